"""Values for the symbols of a fact that make a part of it look like a part of the goal.

A match is only a suggestion: it overlooks rational factors, and limits that are off by a constant.
"""

import itertools
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from rankcomb.prover.kernel.goals import Fact
from rankcomb.symbolic.algebra import add, div, fingerprint, mul, substitute, substitute_verbatim
from rankcomb.symbolic.polynomial import Monomial, Polynomial, as_polynomial
from rankcomb.symbolic.terms import ONE, RANGES, Term, subterms, sym

MAX_MATCHES = 6
MAX_PERMUTED = 5

Values = dict[str, Term]  # by the name of a symbol, or by an entry such as x[i] for a whole sequence


class _Partial(NamedTuple):
    """Polynomials that must vanish, those that should, and what the other symbols stand for."""

    exact: tuple[Polynomial, ...] = ()
    wished: tuple[Polynomial, ...] = ()
    values: tuple[tuple[Term, Term], ...] = ()


def features(term: Term) -> Iterator[Term]:
    """The parts outside every sum that are more than arithmetic."""
    if term.op in ("add", "mul") or (term.op == "pow" and term.args[1].is_integer):
        for arg in term.args:
            yield from features(arg)
    elif term.args:
        yield term


def matches(fact: Fact, pattern: Term, term: Term, variables: Collection[str]) -> Iterator[Values]:
    """An integer of the fact that the match leaves open keeps its name, if that is among `variables`."""
    if (pattern.op, pattern.value if pattern.op == "call" else None) != (
        term.op,
        term.value if term.op == "call" else None,
    ):
        return
    matcher = _Matcher(fact)
    marked = substitute_verbatim(
        pattern, {name: sym(f"?{name}") for name in pattern.free if not name.endswith("[]")}
    )
    for found in itertools.islice(matcher.match(marked, term, _Partial(), 0), MAX_MATCHES):
        if (integers := _solved(found, fact.region.variables, variables)) is not None:
            values = {name: value.term() for name, value in integers.items()}
            yield values | {
                repr(key).lstrip("?"): value
                for key, value in found.values
                if repr(key).lstrip("?") != repr(value)
            }


def instantiated(fact: Fact, values: Values) -> Term:
    """The fact's expression, as the rule `combine` will make it."""
    replacements = {}
    for name, value in values.items():
        family, _, indices = name.partition("[")
        places = {index: sym(f"#{i}") for i, index in enumerate(indices[:-1].split(", "))} if indices else {}
        replacements[f"{family}[]" if indices else name] = substitute_verbatim(value, places)
    return substitute(fact.expression, replacements)


def _is_bound(name: str) -> bool:
    return name.startswith("%")


class _Matcher:
    def __init__(self, fact: Fact) -> None:
        self.integers = {f"?{name}" for name in fact.region.variables}
        in_calls = frozenset().union(
            *[p.value.sequences for p in subterms(fact.expression) if p.op == "call"]
        )
        self.sequences = {name for name in fact.expression.free - in_calls if name.endswith("[]")}

    def match(self, pattern: Term, term: Term, found: _Partial, depth: int) -> Iterator[_Partial]:
        if (gap := self._gap(pattern, term)) is not None:
            yield found._replace(exact=(*found.exact, gap))
        elif pattern.op == "sym" and pattern.value not in self.integers and not _is_bound(pattern.value):
            if not any(map(_is_bound, term.free)):
                yield from self._standing_for(pattern, term, found)
        elif "mul" in (pattern.op, term.op):
            yield from self._factors(_factors(pattern), _factors(term), found, depth)
        else:
            if (pattern.op, pattern.value, len(pattern.args)) == (term.op, term.value, len(term.args)):
                yield from self._parts(pattern, term, found, depth)
            yield from self._absorbing(pattern, term, found, depth)
            yield from self._sequence(pattern, term, found)

    def _gap(self, pattern: Term, term: Term) -> Polynomial | None:
        if not all(name in self.integers or _is_bound(name) for name in pattern.free):
            return None
        mine, theirs = as_polynomial(pattern), as_polynomial(term)
        if (
            mine is None
            or theirs is None
            or (mine.entries and (pattern.op == "entry" or len(mine.terms) > 1))
        ):
            return None
        return mine - theirs

    def _standing_for(self, key: Term, value: Term, found: _Partial) -> Iterator[_Partial]:
        known = dict(found.values).get(key)
        if known is None:
            yield found._replace(values=(*found.values, (key, value)))
        elif fingerprint(known) == fingerprint(value):
            yield found

    def _absorbing(self, pattern: Term, term: Term, found: _Partial, depth: int) -> Iterator[_Partial]:
        """In x[i] - u, the indeterminate u takes all the terms that are free of the indices."""
        if pattern.op != "add":
            return
        (mine, loose), (theirs, rest) = _by_movement(pattern), _by_movement(term)
        *weight, symbol = _factors(loose) or [ONE]
        is_open = symbol.op == "sym" and symbol.value not in self.integers and not mul(*weight).free
        if is_open and mine.free and theirs.free:
            for further in self._standing_for(symbol, div(rest, mul(*weight)), found):
                yield from self.match(mine, theirs, further, depth)

    def _sequence(self, pattern: Term, term: Term, found: _Partial) -> Iterator[_Partial]:
        """x[i], for a bound i, matches any term in i. Other entries of x are left to agree or not."""
        if pattern.op != "entry" or pattern.value.key not in self.sequences:
            return
        names = [index.value for index in pattern.args if index.op == "sym" and _is_bound(index.value)]
        if len(set(names)) < len(pattern.args):
            yield found
        elif all(name in names for name in term.free if _is_bound(name)):
            plain = {name: sym(f"index{position}") for position, name in enumerate(names)}
            yield from self._standing_for(substitute(pattern, plain), substitute(term, plain), found)

    def _parts(self, pattern: Term, term: Term, found: _Partial, depth: int) -> Iterator[_Partial]:
        if pattern.op in RANGES:
            bodies = [
                substitute_verbatim(t.args[0], {t.args[1].value: sym(f"%{depth}")}) for t in (pattern, term)
            ]
            gaps = [self._gap(*limits) for limits in zip(pattern.args[2:], term.args[2:], strict=True)]
            yield from self.match(
                bodies[0], bodies[1], found._replace(wished=(*found.wished, *filter(None, gaps))), depth + 1
            )
            return
        is_loose = pattern.op == "add" and len(term.args) <= MAX_PERMUTED
        for order in itertools.permutations(term.args) if is_loose else [term.args]:
            yield from self._each(list(zip(pattern.args, order, strict=True)), found, depth)

    def _each(self, pairs: Sequence[tuple[Term, Term]], found: _Partial, depth: int) -> Iterator[_Partial]:
        if not pairs:
            yield found
            return
        for further in self.match(*pairs[0], found, depth):
            yield from self._each(pairs[1:], further, depth)

    def _factors(
        self, patterns: list[Term], terms: list[Term], found: _Partial, depth: int
    ) -> Iterator[_Partial]:
        """Each factor that is not rational needs a partner. A sequence may take all the rest."""
        needy = [p for p in patterns if next(features(p), None) is not None]
        if not needy:
            if len(patterns) == len(terms) == 1:
                yield from itertools.islice(self.match(patterns[0], terms[0], found, depth), 1)
            yield found
            return
        first = min(needy, key=lambda p: p.op == "entry")
        others = [p for p in patterns if p is not first]
        for position, term in enumerate(terms):
            rest = terms[:position] + terms[position + 1 :]
            if len(needy) > 1 or not any(_is_bound(n) for t in rest for f in features(t) for n in f.free):
                for further in self.match(first, term, found, depth):
                    yield from self._factors(others, rest, further, depth)
        if len(needy) == 1 and all(map(_is_bound, mul(*others).free)):
            yield from self._sequence(first, div(mul(*terms), mul(*others)), found)


def _by_movement(term: Term) -> tuple[Term, Term]:
    """The terms of a sum that hold a bound index, and the others."""
    parts = term.args if term.op == "add" else (term,)
    moving = [part for part in parts if any(map(_is_bound, part.free))]
    return add(*moving), add(*[part for part in parts if part not in moving])


def _factors(term: Term) -> list[Term]:
    return [factor for factor in (term.args if term.op == "mul" else [term]) if factor != ONE]


def _solved(
    found: _Partial, names: Collection[str], variables: Collection[str]
) -> dict[str, Polynomial] | None:
    values = {f"?{name}": Polynomial.of(f"?{name}") for name in names}
    exact = [part for gap in found.exact for part in _by_indices(gap)]
    wished = [part for gap in found.wished for part in _by_indices(gap)]

    def settle(name: str, value: Polynomial) -> None:
        for key in values:
            values[key] = values[key].substitute({name: value})

    for gap in [*sorted(exact, key=lambda p: p.degree), *exact, *reversed(wished)]:
        gap = gap.substitute(values)
        # A name that the goal has too is solved for last, since it can stay as it is.
        for name in sorted(gap.variables & values.keys(), key=lambda name: (name[1:] in variables, name)):
            if (slope := gap.slope(name)) and (
                value := Polynomial.of(name) - gap / slope
            ).is_integer_valued():
                settle(name, value)
                break
    for name in sorted(frozenset().union(*[value.variables for value in values.values()]) & values.keys()):
        if name[1:] not in variables:
            return None
        settle(name, Polynomial.of(name[1:]))
    if any(gap.substitute(values).terms for gap in exact) or any(
        not v.variables <= set(variables) for v in values.values()
    ):
        return None
    return {name[1:]: value for name, value in values.items()}


def _by_indices(gap: Polynomial) -> list[Polynomial]:
    """The coefficients of the monomials in the bound indices."""
    parts: dict[Monomial, dict[Monomial, object]] = {}
    for monomial, c in gap.terms.items():
        own = tuple(name for name in monomial if not _is_bound(name))
        parts.setdefault(tuple(filter(_is_bound, monomial)), {})[own] = c
    return [Polynomial(terms) for terms in parts.values()]  # type: ignore[arg-type]
