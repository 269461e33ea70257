"""Guessing a formula or a recurrence from the first terms of a sequence."""

import dataclasses
from collections.abc import Iterable, Mapping, Set

import sympy as sp

from rankcomb.arguments import whole_number
from rankcomb.derive.guessing.conjectures import TERM, Guess
from rankcomb.derive.guessing.number_sequences import NumberGuesser
from rankcomb.derive.guessing.q_sequences import QGuesser
from rankcomb.derive.inputs import Expression, Variable, read_expressions, require_symbol
from rankcomb.errors import InputError, UnsupportedError
from rankcomb.numerics.rational_functions import cancelled, is_quotient, to_fmpq, to_quotient
from rankcomb.symbolic.ranges import evaluated


def guess(
    terms: Iterable[Expression], n: Variable = "n", start: int = 0, confirm: int | None = None
) -> Guess | None:
    """A conjecture for the sequence u(start), u(start + 1), ..., or None if nothing is confirmed.

    From rational numbers: a polynomial, quasi-polynomial, rational, hypergeometric or exponential
    formula, or else a linear recurrence with polynomial coefficients. From polynomials or rational
    functions in one symbol: a q-product, or else a q-recurrence.

    A guess must predict terms that played no part in finding it: at least `confirm` of them. The default
    is 2 polynomials or 3 numbers, and more numbers where they are small enough to hit by chance.

    >>> guess([1, 1, 2, 5, 14, 42, 132, 429])
    conjecture (hypergeometric), confirmed by 4 spare terms
      u(n) = factorial(2*n)/(factorial(n)*factorial(n + 1))  for n >= 0
    >>> guess([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37]) is None
    True
    """
    start = whole_number("start", start, least=None)
    confirm = None if confirm is None else whole_number("confirm", confirm, least=1)
    index, values = _read_terms(terms, n)
    symbols = set().union(*(value.free_symbols for value in values))
    zeros = next((i for i, value in enumerate(values) if value != 0), 0)
    if symbols:
        (q,) = symbols
        quotients = [to_quotient(value, q) for value in values[zeros:]]
        found = QGuesser(quotients, q, index, start + zeros, confirm).recurrence()
    else:
        numbers = [to_fmpq(value) for value in values]
        if found := NumberGuesser(numbers, index, start, confirm).formula():
            return found
        later = NumberGuesser(numbers[zeros:], index, start + zeros, confirm)
        found = (later.formula() if zeros else None) or later.recurrence()
    return found and _over_leading_zeros(found, start)


def _read_terms(terms: Iterable[Expression], n: Variable) -> tuple[sp.Symbol, list[sp.Expr]]:
    if isinstance(terms, str | bytes | Mapping | Set) or not isinstance(terms, Iterable):
        raise InputError(f"terms must be a list of numbers or of polynomials, not {terms!r}")
    index, *values = read_expressions(n=n, **{f"term {i}": term for i, term in enumerate(terms, 1)})
    require_symbol(index, "the index n")
    if not values:
        raise InputError("there are no terms to guess from")
    values = [evaluated(value) for value in values]
    symbols = set().union(*(value.free_symbols for value in values))
    if index in symbols:
        raise InputError(f"the terms contain {index}, the name of the index; choose another index")
    for value in values:
        if len(symbols) > 1 or not is_quotient(value, *symbols):
            culprit = (
                f"they have the symbols {sorted(map(str, symbols))}"
                if len(symbols) > 1
                else f"one is {value}"
            )
            raise UnsupportedError(
                f"the terms must be rational numbers, or rational functions of one symbol, but {culprit}"
            )
    return index, [cancelled(value) for value in values]


def _over_leading_zeros(found: Guess, start: int) -> Guess:
    """The guess was made from the first term that is not 0; start it as early as it holds."""
    while found.start > start and not found.expr.has(sp.Product):
        earlier = found.start - 1
        if found.initial_values:
            known = {earlier: sp.S.Zero} | found.initial_values
            left, right = (side.subs(found.n, earlier) for side in found.expr.args)
            gap = (left - right).replace(TERM, known.get)
            if left != 0:
                del known[left.atoms(TERM).pop().args[0]]
            found_earlier = dataclasses.replace(found, start=earlier, initial_values=known)
        else:
            gap = found.expr.subs(found.n, earlier)
            found_earlier = dataclasses.replace(found, start=earlier)
        factorials = found.expr.atoms(sp.factorial)
        if any(factorial.args[0].subs(found.n, earlier) < 0 for factorial in factorials):
            break
        if gap.has(sp.zoo, sp.nan) or not gap.is_rational_function() or cancelled(gap) != 0:
            break
        found = found_earlier
    return found
