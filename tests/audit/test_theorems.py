import dataclasses

import pytest
import sympy

import rankcomb as rc
from rankcomb import prover

TRIANGLE = "sum(i, i, 1, n) = n*(n+1)/2"
MISPRINT = "sum(i, i, 1, n) = n*(n-1)/2"


def result_of(*arguments, **keywords):
    paper = rc.Paper("test")
    paper.theorem("here", *arguments, **keywords)
    return paper.verify().results[0]


def test_a_theorem_carries_a_certificate_that_checks():
    result = result_of(TRIANGLE, given="n >= 1")
    assert result.status == "proved"
    assert rc.check_certificate(result.verdicts[0].certificate)


def test_a_theorem_may_be_a_sympy_equation():
    x = sympy.Symbol("x")
    assert result_of(sympy.Eq((x + 1) ** 2, x**2 + 2 * x + 1)).status == "proved"


def test_each_claim_of_a_list_may_have_its_own_domain():
    alternating = "sum((-1)^k*binomial(n,k), k, 0, n) = 0"
    assert result_of([TRIANGLE, (alternating, "n >= 1")], given="n >= 0").status == "proved"
    assert result_of([TRIANGLE, alternating], given="n >= 0").status == "failed"


@pytest.mark.parametrize(
    ("claim", "problem"), [(MISPRINT, "refuted"), ([], "no claim"), ("sum(i, i, 1 = n", "column")]
)
def test_what_is_not_proved_fails(claim, problem):
    result = result_of(claim)
    assert result.status == "failed"
    assert problem in result.problems[0].lower()


def test_a_claim_that_is_only_checked_fails(monkeypatch):
    proved = rc.prove(TRIANGLE)
    checked = dataclasses.replace(proved, status="checked", certificate=None, reason="no proof found")
    monkeypatch.setattr(prover, "prove", lambda *arguments, **keywords: checked)
    assert result_of(TRIANGLE).status == "failed"


def test_a_misprinted_formula_differs_at_its_counterexample():
    result = result_of(MISPRINT, differs=TRIANGLE)
    assert result.status == "differs"
    assert result.to_json()["differences"] == [{"at": "n=1", "printed": MISPRINT, "computed": TRIANGLE}]


@pytest.mark.parametrize(("printed", "right"), [(TRIANGLE, TRIANGLE), (MISPRINT, MISPRINT)])
def test_a_misprint_needs_both_a_refutation_and_a_proof(printed, right):
    assert result_of(printed, differs=right).status == "failed"
