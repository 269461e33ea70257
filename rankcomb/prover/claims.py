"""A claim as the user gave it, with the kind of each symbol and the domain made explicit."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rankcomb.errors import InputError, TooLargeError, UnsupportedError
from rankcomb.prover.kernel.goals import domain_regions
from rankcomb.prover.kernel.refusals import OutOfTime, TooBig, time_limit
from rankcomb.prover.kernel.region import Region, negation
from rankcomb.prover.kernel.values import Evaluator, Undefined
from rankcomb.prover.points import Point, points_by_size, stand_in_values
from rankcomb.symbolic.parser import parse_conditions, parse_term
from rankcomb.symbolic.polynomial import as_polynomial
from rankcomb.symbolic.terms import RANGES, RELATIONS, Term, integer_symbols, num, subterms, sym

MAX_CONSTANT_SECONDS = 3
MAX_SYMBOLS = 40

# What each sympy assumption says of an integer. Of the bounds, the first that applies is the sharpest.
_BOUNDS = {
    "zero": "= 0",
    "positive": ">= 1",
    "negative": "<= -1",
    "nonnegative": ">= 0",
    "nonpositive": "<= 0",
}
_PROPERTIES = {"even": "even", "odd": "odd"}


@dataclass(frozen=True)
class Statement:
    """An equation or an expression, over the integer points that satisfy the conditions."""

    term: Term
    integers: tuple[str, ...]
    conditions: tuple[Term, ...]

    @property
    def indeterminates(self) -> frozenset[str]:
        return self.term.free - set(self.integers)

    @cached_property
    def regions(self) -> list[Region]:
        regions = domain_regions(self.integers, self.conditions, self.term.free)
        return [region for region in regions if not region.is_empty()]

    def contains(self, point: Point) -> bool:
        try:
            return all(_NUMBERS.holds(condition, point) for condition in self.conditions)
        except (Undefined, TooBig):
            return False

    def points(self) -> Iterator[Point]:
        return points_by_size(self.integers, self.regions, self.contains)

    def domain(self) -> str:
        parts = []
        if self.integers:
            parts.append(
                f"{'all integers' if len(self.integers) > 1 else 'every integer'} {', '.join(self.integers)}"
            )
        if self.conditions:
            parts.append(f"with {', '.join(map(repr, self.conditions))}")
        if names := sorted(self.indeterminates):
            kind = f"the indeterminate{'s' * (len(names) > 1)} {', '.join(names)}"
            return f"{' '.join(parts)}, and {kind}" if parts else kind
        return " ".join(parts)


_NUMBERS = Evaluator(())


def read_claim(claim: Any, given: Any) -> Statement:
    if isinstance(claim, bool) or type(claim).__name__ in ("BooleanTrue", "BooleanFalse"):
        raise InputError(
            f"the claim is just {claim}: sympy or Python has already compared its sides. "
            "Write it as text, or as Eq(left, right, evaluate=False)"
        )
    statement = read_statement(claim, given)
    if statement.term.op != "=":
        raise InputError("a claim is an equation: it needs two sides and an '=' between them")
    return statement


def read_statement(source: Any, given: Any, also_integer: Iterable[str] = ()) -> Statement:
    """Read text or sympy. An integer is >= 0 unless the conditions or its assumptions bound it otherwise."""
    comparisons = _listed(given)
    symbols = sympy_symbols(source, *comparisons)
    term = parse_term(source) if isinstance(source, str) else _from_sympy(source)
    if any(part.op in RELATIONS for arg in term.args for part in _outside_conditions(arg)):
        raise InputError("a comparison stands where a value is needed")
    conditions = [condition for part in comparisons for condition in _read_conditions(part)]
    declared = [name for name, symbol in symbols.items() if symbol.is_integer]
    integers = integer_symbols(term).union(declared, also_integer, *[c.free for c in conditions])
    if len(integers | term.free) > MAX_SYMBOLS:
        raise TooLargeError(f"the claim has {len(integers | term.free)} symbols; the limit is {MAX_SYMBOLS}")
    for name in sorted(integers & set(symbols)):
        conditions += [c for c in _assumed(name, symbols[name]) if c not in conditions]
    for name in sorted(integers):
        if not any(_bounds(condition, name) for condition in conditions):
            conditions.append(Term(">=", sym(name), num(0)))
    statement = Statement(term, tuple(sorted(integers)), tuple(conditions))
    for part in (term, *conditions):
        _require_moderate(part, statement)
    _require_a_point(statement)
    return statement


def _outside_conditions(term: Term) -> Iterator[Term]:
    yield term
    for arg in (*term.args[0].args, *term.args[1:]) if term.op == "If" else term.args:
        yield from _outside_conditions(arg)


def _from_sympy(source: Any) -> Term:
    from rankcomb.symbolic.conversion import from_sympy

    return from_sympy(source)


def sympy_symbols(*sources: Any) -> dict[str, Any]:
    """The free sympy symbols of the sources, by name. Text alone does not load sympy."""
    sympy = sys.modules.get("sympy")
    expressions = [source for source in sources if sympy and isinstance(source, sympy.Basic)]
    symbols: dict[str, Any] = {}
    for symbol in (symbol for expression in expressions for symbol in expression.free_symbols):
        known = symbols.setdefault(getattr(symbol, "name", str(symbol)), symbol)
        if known != symbol and (known.is_Dummy or symbol.is_Dummy):
            raise InputError(f"two different symbols are named {symbol.name}")
    return symbols


def _listed(given: Any) -> list[Any]:
    if isinstance(given, list | tuple) or type(given).__name__ == "And":
        return [item for part in getattr(given, "args", given) for item in _listed(part)]
    return [] if given is None or given is True or type(given).__name__ == "BooleanTrue" else [given]


def _read_conditions(given: Any) -> list[Term]:
    if isinstance(given, str):
        return parse_conditions(given)
    if given is False or type(given).__name__ == "BooleanFalse":
        raise InputError("the conditions are contradictory: one of them is False")
    if isinstance(given, Mapping) or (condition := _from_sympy(given)).op not in RELATIONS:
        raise InputError(f"`given` takes comparisons such as 'n >= 1', not {given!r}")
    return [condition]


def _assumed(name: str, symbol: Any) -> list[Term]:
    if symbol.is_integer is False:
        raise InputError(f"{name} stands where an integer is needed, but is assumed not to be one")
    if symbol.is_prime or symbol.is_composite:
        raise UnsupportedError(
            f"{name} is assumed prime or composite; only bounds and congruences are supported"
        )
    texts = [text for key, text in _BOUNDS.items() if getattr(symbol, f"is_{key}")][:1]
    texts += [text for key, text in _PROPERTIES.items() if getattr(symbol, f"is_{key}")]
    if symbol.is_nonzero and not (symbol.is_positive or symbol.is_negative):
        texts.append("!= 0")
    return [condition for text in texts for condition in parse_conditions(f"{name} {text}")]


def _bounds(condition: Term, name: str) -> bool:
    """Whether a condition bounds `name` from below, or keeps it from being positive."""
    if condition.op == "!=":
        return False
    larger, smaller = condition.args[::-1] if condition.op[0] == "<" else condition.args
    sides = [(larger, smaller), (smaller, larger)] if condition.op == "=" else [(larger, smaller)]
    if any(big == sym(name) and name not in small.free for big, small in sides):
        return True
    big, small = as_polynomial(larger), as_polynomial(smaller)
    if big is None or small is None or (big - small).variables != {name}:
        return False
    gap = negation(small - big) if condition.op in "<>" else big - small
    slope = gap.slope(name)
    return bool(slope) and (condition.op == "=" or (slope or 0) > 0 or gap.constant + (slope or 0) < 0)


def _require_moderate(term: Term, statement: Statement) -> None:
    """Refuse a part that is too large whatever the integer symbols are, or that is no rational function."""
    for part in subterms(term):
        exponent = as_polynomial(part.args[1]) if part.op == "pow" else None
        if exponent is not None and not exponent.degree and exponent.constant.denominator != 1:
            raise UnsupportedError(f"{part} is a root; exponents must be integers")
    stand_ins = stand_in_values(statement.indeterminates)
    for part in _fixed_parts(term, frozenset(statement.integers)):
        try:
            with time_limit(MAX_CONSTANT_SECONDS):
                _NUMBERS.value(part, stand_ins)
        except TooBig as size:
            raise TooLargeError(str(size)) from None
        except OutOfTime:
            raise TooLargeError(
                f"{part} is too large: its value takes over {MAX_CONSTANT_SECONDS} seconds"
            ) from None
        except Undefined:
            continue  # the counterexample search reports it, if it is ever reached


def _fixed_parts(term: Term, varying: frozenset[str]) -> Iterator[Term]:
    if term.args and not term.free & varying and term.op not in RELATIONS:
        yield term
    else:
        for position, arg in enumerate(term.args):
            yield from _fixed_parts(
                arg, varying | term.args[1].free if term.op in RANGES and not position else varying
            )


def _require_a_point(statement: Statement) -> None:
    listed = ", ".join(map(repr, statement.conditions))
    if not statement.regions:
        raise InputError(f"the conditions are contradictory: no integers satisfy {listed}")
    if next(statement.points(), None) is None:
        raise InputError(f"the conditions seem contradictory: no integers were found that satisfy {listed}")


def restricted(statement: Statement, term: Term, conditions: Sequence[Term] = ()) -> Statement:
    """Another term over the same symbols, on the same domain or a part of it."""
    return Statement(term, statement.integers, (*statement.conditions, *conditions))
