"""A claim as the user gave it, with the kind of each symbol and the domain made explicit."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from rankcomb.errors import InputError, TooLargeError, UnsupportedError
from rankcomb.prover.kernel.refusals import OutOfTime, Rejected, TooBig, time_limit
from rankcomb.prover.kernel.region import negation
from rankcomb.prover.kernel.values import Evaluator
from rankcomb.prover.points import stand_in_values
from rankcomb.prover.statements import Statement
from rankcomb.prover.termination import refuse_if_endless, with_statements
from rankcomb.symbolic.definitions import Definitions, bound, with_integer_arguments
from rankcomb.symbolic.parser import Scope, parse_conditions, parse_term
from rankcomb.symbolic.polynomial import as_polynomial
from rankcomb.symbolic.terms import (
    RANGES,
    RELATIONS,
    Term,
    fresh_name,
    integer_symbols,
    may_divide,
    mentions,
    names_in,
    num,
    subterms,
    sym,
)
from rankcomb.symbolic.vocabulary import CERTIFICATE_LIMITS, Vocabulary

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


class Printed(NamedTuple):
    """A claim with its domain as a certificate holds them, where nothing goes without saying."""

    part: Mapping[str, Any]


class _Draft(NamedTuple):
    """What was read, before the definitions say which places take integers."""

    term: Term
    conditions: list[Term]
    declared: dict[str, str]  # a name, and "integer" or "indeterminate"
    symbols: dict[str, Any]  # sympy's, with their assumptions
    integers: tuple[str, ...] | None = None  # if they are settled already


def read_claim(claim: Any, given: Any, define: Any = None) -> Statement:
    return read_claims([(claim, given)], define)[0]


def read_claims(claims: Sequence[tuple[Any, Any]], define: Any = None) -> list[Statement]:
    """Claims with their conditions, in one vocabulary."""
    for claim, _ in claims:
        if isinstance(claim, bool) or type(claim).__name__ in ("BooleanTrue", "BooleanFalse"):
            raise InputError(
                f"the claim is just {claim}: sympy or Python has already compared its sides. "
                "Write it as text, or as Eq(left, right, evaluate=False)"
            )
    statements = read_statements(claims, define)
    for statement in statements:
        if statement.term.op not in RELATIONS or statement.term.op == "!=":
            raise InputError(
                "a claim is an equation or an inequality: it needs two sides and an '=' between them"
            )
        if statement.term.op != "=" and (names := sorted(statement.indeterminates)):
            name = names[0].removesuffix("[]")
            raise InputError(
                f"an inequality takes integer symbols only, and nothing here makes {name} an integer. "
                f"If it is one, say so with a condition on it, or with given='{name} integer'"
            )
    return statements


def read_statement(
    source: Any,
    given: Any,
    also_integer: Iterable[str] = (),
    define: Any = None,
    also_call: Iterable[str] = (),
) -> Statement:
    """Read text or sympy. An integer is >= 0 unless the conditions or its assumptions bound it otherwise.

    The vocabulary also gets the functions that the texts in `also_call` call, for an answer to use.
    """
    return read_statements([(source, given)], define, also_integer, also_call)[0]


def read_statements(
    sources: Sequence[tuple[Any, Any]],
    define: Any,
    also_integer: Iterable[str] = (),
    also_call: Iterable[str] = (),
) -> list[Statement]:
    definitions = Definitions(*listed(define), *_carried_definitions(sources))
    drafts = [_draft(source, given, definitions) for source, given in sources]
    terms = [draft.term for draft in drafts] + [
        parse_term(text, scope=definitions.scope) for text in also_call
    ]
    integral = [condition for draft in drafts for condition in draft.conditions]
    integral += [
        part
        for draft in drafts
        for part in subterms(draft.term)
        if part.op == "entry" and draft.declared.get(part.value.name) == "integer"
    ]
    vocabulary = definitions.vocabulary(terms, integral)
    statements = [_settled(draft, vocabulary, tuple(also_integer)) for draft in drafts]
    if vocabulary.functions:
        vocabulary = _with_statements(vocabulary, statements)
    for position, statement in enumerate(statements):
        parts = [statement.term, *statement.conditions]
        term, *conditions = [bound(part, vocabulary) for part in parts]
        statements[position] = statement = replace(
            statement,
            term=term,
            conditions=tuple(conditions),
            vocabulary=vocabulary,
            definitions=definitions.written(parts),
        )
        for part in (term, *conditions):
            _require_moderate(part, statement)
        _require_a_point(statement)
    return statements


def _carried_definitions(sources: Sequence[tuple[Any, Any]]) -> list[Any]:
    """Each function from `define` that stands in a sympy expression."""
    sympy = sys.modules.get("sympy")
    parts = [part for source, given in sources for part in (source, *listed(given))]
    expressions = [part for part in parts if sympy and isinstance(part, sympy.Basic)]
    functions = {call.func for part in expressions if sympy for call in part.atoms(sympy.Function)}
    return sorted((function for function in functions if hasattr(function, "equations")), key=str)


def _draft(source: Any, given: Any, definitions: Definitions) -> _Draft:
    scope = definitions.scope
    if isinstance(source, Printed):
        return _printed_draft(source.part, scope._replace(printed=True))
    comparisons = listed(given)
    term = parse_term(source, scope=scope) if isinstance(source, str) else _from_sympy(source, definitions)
    if any(part.op in RELATIONS for arg in term.args for part in _outside_conditions(arg)):
        raise InputError("a comparison stands where a value is needed")
    conditions, declared = [], dict[str, str]()
    for condition in (condition for part in comparisons for condition in _read_conditions(part, definitions)):
        if condition.op not in ("integer", "indeterminate"):
            conditions.append(condition)
        elif declared.setdefault(condition.args[0].value, condition.op) != condition.op:
            raise InputError(f"{condition.args[0]} cannot be both an integer and an indeterminate")
    symbols = sympy_symbols(source, *comparisons)
    for name, count in {
        part.value.name: len(part.args) for part in subterms(term) if part.op == "entry"
    }.items():
        if name in symbols and symbols[name].is_integer:  # an IndexedBase: that holds of each entry
            declared[name] = "integer"
            entry = f"{name}[{', '.join([fresh_name(term.free, 'i')] * count)}]"
            if (assumed := _assumed(entry, symbols[name])) and count > 1:
                raise UnsupportedError(f"state the assumptions on {name} in `given`, for a range of indices")
            conditions += assumed
    return _Draft(term, conditions, declared, symbols)


def _printed_draft(part: Mapping[str, Any], scope: Scope) -> _Draft:
    term = parse_term(part["claim"], CERTIFICATE_LIMITS, scope)
    conditions = [
        c for text in part["domain"]["conditions"] for c in parse_conditions(text, CERTIFICATE_LIMITS, scope)
    ]
    return _Draft(term, conditions, {}, {}, tuple(part["domain"]["integers"]))


def _settled(draft: _Draft, vocabulary: Vocabulary, also_integer: tuple[str, ...]) -> Statement:
    """The statement, with the kind of each symbol and the bounds that go without saying."""
    term = bound(draft.term, vocabulary)
    if draft.integers is not None:
        return Statement(
            term, draft.integers, tuple(bound(c, vocabulary) for c in draft.conditions), vocabulary
        )
    conditions = [_quantified(bound(condition, vocabulary), term) for condition in draft.conditions]
    in_conditions = frozenset().union(*[condition.free for condition in conditions])
    known = names_in(term) | in_conditions | {f"{name}[]" for name in vocabulary.integer_sequences}
    if stray := [name for name in draft.declared if not {name, f"{name}[]"} & known]:
        raise InputError(
            f"{stray[0]} is said to be an {draft.declared[stray[0]]}, but the claim has no {stray[0]}"
        )
    kinds = {
        kind: {name for name in draft.declared if draft.declared[name] == kind}
        for kind in ("integer", "indeterminate")
    }
    assumed = [
        name
        for name, symbol in draft.symbols.items()
        if symbol.is_integer and name in term.free | in_conditions
    ]
    needed = integer_symbols(term, "ic").union(
        assumed, also_integer, in_conditions, kinds["integer"] & term.free
    )
    if clash := kinds["indeterminate"] & (needed | vocabulary.integer_sequences):
        raise InputError(
            f"{min(clash)} is said to be an indeterminate, but stands where an integer is needed"
        )
    integers = needed | (integer_symbols(term) - kinds["indeterminate"])
    if len(integers | term.free) > MAX_SYMBOLS:
        raise TooLargeError(f"the claim has {len(integers | term.free)} symbols; the limit is {MAX_SYMBOLS}")
    for name in sorted(integers & set(draft.symbols)):
        conditions += [c for c in _assumed(name, draft.symbols[name]) if c not in conditions]
    unbounded = [
        name for name in sorted(integers - kinds["integer"]) if not any(_bounds(c, name) for c in conditions)
    ]
    defaults = tuple(Term(">=", sym(name), num(0)) for name in unbounded)
    return Statement(term, tuple(sorted(integers)), (*conditions, *defaults), vocabulary, defaults)


def _quantified(condition: Term, claim: Term) -> Term:
    """n[i] >= 1 is for all i, if the claim has no free i."""
    indices = [index for part in subterms(condition) if part.op == "entry" for index in part.args]
    loose = sorted(condition.free & frozenset().union(*[index.free for index in indices]) - claim.free)
    if loose and (condition.op == "for" or len(loose) > 1):
        raise InputError(
            f"in {condition}, {loose[-1]} is neither a symbol of the claim nor given a range; "
            "write such as c[i] < c[j] for 1 <= i < j <= m"
        )
    return Term("for", condition, value=tuple(loose)) if loose else condition


def _with_statements(vocabulary: Vocabulary, statements: list[Statement]) -> Vocabulary:
    """With all that the kernel must know of the functions to see that these statements are defined."""
    vocabulary = with_integer_arguments(vocabulary, [(s.term, s.integers) for s in statements])
    terms = [*[statement.term for statement in statements], *[f.body for f in vocabulary.functions]]
    parts = [part for term in terms for part in subterms(term)]
    counted = any(
        kind in "it" and mentions(arg, "call")
        for part in parts
        for kind, arg in zip(part.kinds, part.args, strict=True)
    )
    divisors = [part.args[0] for part in parts if may_divide(part)]
    signed = (
        counted
        or any(s.term.op in ("<", "<=", ">", ">=") for s in statements)
        or any(mentions(d, "call") for d in divisors)
    )
    regions = statements[0].regions
    return with_statements(vocabulary, regions[0].closed_assumptions if regions else (), signed, counted)


def _outside_conditions(term: Term) -> Iterator[Term]:
    yield term
    for arg in (*term.args[0].args, *term.args[1:]) if term.op == "If" else term.args:
        yield from _outside_conditions(arg)


def _from_sympy(source: Any, definitions: Definitions) -> Term:
    from rankcomb.symbolic.conversion import from_sympy

    return from_sympy(source, definitions)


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


def listed(given: Any) -> list[Any]:
    if isinstance(given, list | tuple) or type(given).__name__ == "And":
        return [item for part in getattr(given, "args", given) for item in listed(part)]
    return [] if given is None or given is True or type(given).__name__ == "BooleanTrue" else [given]


def _read_conditions(given: Any, definitions: Definitions) -> list[Term]:
    if isinstance(given, str):
        return parse_conditions(given, scope=definitions.scope)
    if given is False or type(given).__name__ == "BooleanFalse":
        raise InputError("the conditions are contradictory: one of them is False")
    if isinstance(given, Mapping) or (condition := _from_sympy(given, definitions)).op not in RELATIONS:
        raise InputError(f"`given` takes comparisons such as 'n >= 1', not {given!r}")
    return [condition]


def _assumed(name: str, symbol: Any) -> list[Term]:
    if symbol.is_integer is False:
        raise InputError(f"{name} stands where an integer is needed, but is assumed not to be one")
    if symbol.is_integer is None and (symbol.is_extended_real or symbol.is_complex):
        raise InputError(
            f"{name} stands where an integer is needed, but its assumptions let it be any such number; "
            f"declare it with integer=True if {name} is an integer"
        )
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
    if condition.op in ("!=", "for"):
        return False
    larger, smaller = condition.args[::-1] if condition.op[0] == "<" else condition.args
    sides = [(larger, smaller), (smaller, larger)] if condition.op == "=" else [(larger, smaller)]
    if any(_is_positive_multiple(big, name) and name not in small.free for big, small in sides):
        return True
    big, small = as_polynomial(larger), as_polynomial(smaller)
    if big is None or small is None or (big - small).variables != {name}:
        return False
    gap = negation(small - big) if condition.op in "<>" else big - small
    slope = gap.slope(name)
    return bool(slope) and (condition.op == "=" or (slope or 0) > 0 or gap.constant + (slope or 0) < 0)


def _is_positive_multiple(term: Term, name: str) -> bool:
    polynomial = as_polynomial(term)
    return polynomial is not None and set(polynomial.terms) == {(name,)} and polynomial.terms[name,] > 0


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
                Evaluator(()).value(part, stand_ins)
        except TooBig as size:
            refuse_if_endless(size)
            raise TooLargeError(str(size)) from None
        except OutOfTime:
            raise TooLargeError(
                f"{part} is too large: its value takes over {MAX_CONSTANT_SECONDS} seconds"
            ) from None
        except Rejected:
            continue  # the counterexample search reports it, if it is ever reached


def _fixed_parts(term: Term, varying: frozenset[str]) -> Iterator[Term]:
    if term.op == "for":
        return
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
    if not statement.has_a_point():
        raise InputError(f"the conditions seem contradictory: no integers were found that satisfy {listed}")


def restricted(statement: Statement, term: Term, conditions: Sequence[Term] = ()) -> Statement:
    """Another term over the same symbols, on the same domain or a part of it."""
    return replace(statement, term=term, conditions=(*statement.conditions, *conditions))
