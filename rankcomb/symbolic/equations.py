"""From the equations that define a function to one equation, in which the first that matches applies."""

from collections.abc import Sequence
from typing import NamedTuple

from rankcomb.errors import InputError
from rankcomb.symbolic.algebra import call, substitute_verbatim
from rankcomb.symbolic.polynomial import Polynomial, as_polynomial
from rankcomb.symbolic.terms import ZERO, Term, fresh_name, subterms, sym
from rankcomb.symbolic.vocabulary import UNDEFINED


class Equation(NamedTuple):
    left: Term
    right: Term
    guards: tuple[Term, ...]

    def __repr__(self) -> str:
        guards = " and ".join(map(repr, self.guards))
        return f"{self.left} = {self.right}" + (f" for {guards}" if guards else "")

    @property
    def variables(self) -> frozenset[str]:
        return self.left.free


def checked_equation(left: Term, right: Term, *guards: Term) -> Equation:
    found = Equation(left, right, guards)
    if any(part.op in ("call", "entry") for pattern in left.args for part in subterms(pattern)):
        raise InputError(f"the arguments on the left of {found} must be symbols, numbers or such as n + 1")
    return found


def joined(equations: Sequence[Equation]) -> tuple[tuple[str, ...], Term]:
    """Names for the arguments, and the value in them, which is undefined where no equation matches."""
    names = _argument_names(equations)
    branches = [_branch(equation, names) for equation in equations]
    body = UNDEFINED
    for position, (conditions, value) in reversed(list(enumerate(branches))):
        if not conditions and position < len(branches) - 1:
            raise InputError(
                f"{equations[position + 1]} never applies, since {equations[position]} matches first; "
                "put the special cases before the general one"
            )
        for condition in reversed(conditions):
            value = Term("If", condition, value, body)
        body = value
    return names, body


def _argument_names(equations: Sequence[Equation]) -> tuple[str, ...]:
    """The user's own letters where they can serve."""
    outside = frozenset().union(*[Term("add", e.right, *e.guards).free - e.variables for e in equations])
    names: list[str] = []
    for patterns in zip(*[equation.left.args for equation in reversed(equations)], strict=True):
        preferred = next((min(pattern.free) for pattern in patterns if len(pattern.free) == 1), "n")
        names.append(fresh_name(outside | set(names), preferred))
    return tuple(names)


def _branch(equation: Equation, names: Sequence[str]) -> tuple[list[Term], Term]:
    """When the equation matches, and its value then."""
    values: dict[str, Term] = {}
    conditions = []
    pairs = zip(names, equation.left.args, strict=True)
    for name, pattern in sorted(pairs, key=lambda pair: pair[1].op != "sym"):
        unknown = pattern.free - set(values)
        if not unknown:
            conditions.append(Term("=", sym(name), substitute_verbatim(pattern, values)))
            continue
        variable, linear = min(unknown), as_polynomial(pattern)
        slope = linear.slope(variable) if linear and linear.cleared() == linear else None
        if linear is None or not slope or len(linear.variables) > 1:
            raise InputError(
                f"{pattern} on the left of {equation} cannot be matched; use such as n + 1 or 2*n"
            )
        multiple = Polynomial.of(name) - linear.constant
        if slope not in (1, -1):
            conditions.append(Term("=", call("Mod", multiple, abs(int(slope))), ZERO))
        values[variable] = (multiple / slope).term()
    conditions += [substitute_verbatim(guard, values) for guard in equation.guards]
    return conditions, substitute_verbatim(equation.right, values)
