"""Terms as text that the parser reads back."""

from collections.abc import Sequence

from flint import fmpz

from rankcomb.symbolic.terms import RELATIONS, Number, Term, num, sym

_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def show(term: Term) -> str:
    return _show(term)[0]


def _within(term: Term, level: int) -> str:
    text, binding = _show(term)
    return text if binding >= level else f"({text})"


def _show(term: Term) -> tuple[str, int]:
    """The text, and how tightly it binds."""
    if term.op == "sym":
        return term.value, _ATOM
    if term.is_integer and term.value >= 0:
        return str(fmpz(term.value)), _ATOM  # str(int) refuses more than 4,300 digits
    if term.op == "add":
        first, *rest = [_within(arg, _PRODUCT if arg.op == "add" else _SUM) for arg in term.args]
        return first + "".join(f" - {text[1:]}" if text[0] == "-" else f" + {text}" for text in rest), _SUM
    if (fraction := as_fraction(term)) is not None:
        negative, *sides = fraction
        above, below = ("*".join(_within(factor, _POWER) for factor in side) for side in sides)
        text = above if not below else f"{above}/{below}" if len(sides[1]) == 1 else f"{above}/({below})"
        if negative and text.startswith("1^"):  # -1^n would be taken for (-1)^n
            text = f"({text})"
        return (f"-{text}", _SUM) if negative else (text, _PRODUCT)
    if term.op == "pow":
        return f"{_within(term.args[0], _ATOM)}^{_within(term.args[1], _ATOM)}", _POWER
    if term.op == "factorial":
        return f"{_within(term.args[0], _ATOM)}!", _POWER
    if term.op in RELATIONS:
        return f"{show(term.args[0])} {term.op} {show(term.args[1])}", _SUM
    if term.op == "for":
        relation, *guards = term.args
        chain = "".join(f" {guard.op} {show(guard.args[1])}" for guard in guards)
        scope = show(guards[0].args[0]) + chain if guards else f"all {term.value[0]}"
        return f"{show(relation)} for {scope}", _SUM
    if term.op == "call":
        return f"{term.value.name}({'; '.join(map(_listed, shown_arguments(term)))})", _ATOM
    if term.op == "entry":
        return f"{term.value.name}[{_listed(term.args)}]", _ATOM
    return f"{term.op}({_listed(term.args)})", _ATOM


def _listed(terms: Sequence[Term]) -> str:
    return ", ".join(map(show, terms))


def shown_arguments(call: Term) -> list[tuple[Term, ...]]:
    """The arguments; then the values of the function's parameters, unless each stands for itself."""
    own, parameters = call.args[: call.value.arity], call.args[call.value.arity :]
    return [own] if parameters == tuple(map(sym, call.value.parameters)) else [own, parameters]


def _is_reciprocal(term: Term) -> bool:
    return term.op == "pow" and term.args[1].is_integer and term.args[1].value < 0


def _factors(term: Term) -> list[Term]:
    return [factor for arg in term.args for factor in _factors(arg)] if term.op == "mul" else [term]


def as_fraction(term: Term) -> tuple[bool, list[Term], list[Term]] | None:
    """Whether a product is negative, and its factors above and below the line; None for any other term."""
    if not (
        term.op == "mul"
        or _is_reciprocal(term)
        or (term.op == "num" and not (term.is_integer and term.value >= 0))
    ):
        return None
    coefficient: Number = 1
    above, below = [], []
    for factor in _factors(term):
        if factor.op == "num":
            coefficient *= factor.value
        elif not _is_reciprocal(factor):
            above.append(factor)
        else:
            base, times = factor.args[0], -factor.args[1].value
            below.append(base if times == 1 else Term("pow", base, num(times)))
    if abs(coefficient.numerator) != 1 or not above:
        above.insert(0, num(abs(coefficient.numerator)))
    if coefficient.denominator != 1:
        below.insert(0, num(coefficient.denominator))
    return coefficient < 0, above, below
