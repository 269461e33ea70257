"""The functions that are defined by an equation. These equations are trusted, not proved."""

from rankcomb.symbolic.algebra import substitute_verbatim, tidy
from rankcomb.symbolic.parser import parse_term
from rankcomb.symbolic.terms import Term


def _equations(*texts: str) -> dict[str, Term]:
    equations = map(parse_term, texts)
    return {equation.args[0].op: equation for equation in equations}


# f: rank n is in the subset, or it is not. g: rank N goes to the first class, or to one of the k-1 others.
RECURSIONS = _equations(
    "f(n, k, a) = If(n >= 1, f(n-1, k, a) + a^n*f(n-1, k-1, a), If(n = 0, If(k = 0, 1, 0), 0))",
    "g(N, k, x) = If(N >= 1, (1 + (k-1)*x^N)*g(N-1, k, x), 1)",
)

ABBREVIATIONS = _equations(
    "h(N, k, x) = g(N, k, x)/(1 - x)",
    "ff(x, n) = rf(x - n + 1, n)",
    "ceiling(x) = -floor(-x)",
    "Mod(a, b) = a - b*floor(a/b)",
    "min(a, b) = If(a <= b, a, b)",
    "max(a, b) = If(a >= b, a, b)",
    "abs(a) = If(a >= 0, a, -a)",
)


def apply_equation(equation: Term, term: Term) -> Term:
    """The right side of `equation`, at the arguments of `term`. Untidied, so that its poles show."""
    left, right = equation.args
    return substitute_verbatim(
        right, {name.value: arg for name, arg in zip(left.args, term.args, strict=True)}
    )


def unabbreviated(term: Term) -> Term:
    return tidy(apply_equation(ABBREVIATIONS[term.op], term))
