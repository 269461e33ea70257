"""False claims that would follow if a name, or the shape of a term, were taken for what it is not."""

import pytest
from steps import SHAPE, ZERO, certificate, step

import rankcomb as rc
from rankcomb.prover.checking import certified


@pytest.mark.parametrize(
    ("claim", "define"),
    [
        ("catalan(n) = binomial(n, n)/(n + 1)", "binomial(n, k) = 1"),
        ("n!! = 1", "factorial2(n) = 1"),
        (r"\mathrm{H}_n = 1", "harmonic(n) = 1"),
        (r"{n \brace k} = 1", "stirling2(n, k) = 1"),
        ("HarmonicNumber[n] = 1", "harmonic(n) = 1"),
    ],
)
def test_a_named_number_never_takes_its_meaning_from_a_definition(claim, define):
    with pytest.raises(rc.InputError, match="hide"):
        rc.prove(claim, define=define)


def test_parameters_take_their_values_in_the_order_that_a_reader_expects():
    def is_accepted(value, parameters):
        function = {"name": "F", "arguments": ["n"], "parameters": parameters, "body": "x - y", "ends": [[]]}
        proof = [step("unfold", function="F(n)"), ZERO]
        return rc.check_certificate(certificate(f"F(n; 1, 0) = {value}", "", proof, definitions=[function]))

    assert is_accepted(1, ["x", "y"])
    assert not is_accepted(-1, ["y", "x"])


def test_a_rising_factorial_of_negative_length_is_no_integer():
    def is_accepted(length):
        remainder = f"Mod(rf(-1, {length}), 1)"
        proof = [step("congruence", term=remainder, to="0"), SHAPE, ZERO]
        return rc.check_certificate(certificate(f"{remainder} = 0", "n >= 0", proof))

    assert is_accepted("n")
    assert not is_accepted("-n")


def test_a_certified_definition_is_shown_on_one_line():
    function = {"name": "F", "arguments": ["n"], "body": "1 +\r\n n", "ends": [[]]}
    statement = certified(certificate("F(n) = F(n)", "", [ZERO], definitions=[function]))
    assert statement.definitions == ("F(n) = 1 + n",)
