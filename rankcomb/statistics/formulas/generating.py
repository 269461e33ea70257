"""The generating function of a statistic, as a function defined by the recursion that counts the orders."""

import contextlib
import zlib
from typing import Any

import sympy as sp

from rankcomb.arguments import indeterminate
from rankcomb.errors import InputError, UnsupportedError
from rankcomb.statistics.formulas.power_sums import N, m, own_equations, sequences_of
from rankcomb.symbolic.algebra import mul, substitute
from rankcomb.symbolic.face import define, from_sympy, to_sympy
from rankcomb.symbolic.terms import Term, fresh_name, sym

SIZES = {"N", "m", "n"}
TRIAL_SIZES = ((3, 3), (3, 4), (5, 3), (4, 5))
TRIAL_PAIRS = ((2, 2), (2, 3))


def generating_function(kind: str, combine: str, score: Term | None, a: Any, name: str | None) -> sp.Expr:
    if score is None:
        raise UnsupportedError(
            "a Python function has no generating function in symbolic sizes; "
            "give the score as text, or use law(...).gf(a)"
        )
    if name is None:  # so that two statistics can stand in one claim
        name = f"gf{zlib.crc32(f'{kind} {combine} {score} {own_equations(score)}'.encode()) >> 12:05x}"
    if not (isinstance(name, str) and name.isidentifier()):
        raise InputError(f"the name of a generating function is a word such as W, not {name!r}")
    a = indeterminate(a)
    if clash := set(map(str, a.free_symbols)) & SIZES:
        raise InputError(f"{min(clash)} is a size; take another variable for the generating function")
    first, second = sp.symbols("m n") if kind in ("linear", "path") else (sp.Symbol("N"), sp.S.Zero)
    scales = [sp.S.One, _denominator(score)]
    if combine != "sum" and not scales[1].subs({s: sp.Dummy(positive=True) for s in SIZES}).is_positive:
        scales.pop()  # it might turn a max into a min
    for scale in dict.fromkeys(scales):
        whole = substitute(mul(from_sympy(scale), score), {"n": N - m})
        function = _defined(kind, combine, whole, name, own_equations(score))
        with contextlib.suppress(InputError):
            for sizes in TRIAL_PAIRS if kind == "permutation" else TRIAL_SIZES:
                _at(function, kind, *sizes, sp.S.One)
            return _at(function, kind, first, second, a ** (1 / scale.subs("N", first + second)))
    raise UnsupportedError(
        f"the exponents of a generating function are integers, and the score {score} is none, even over a "
        "denominator in the sizes; law(...).gf(a) takes fractions, and moment(r) any score"
    )


def _denominator(term: Term) -> sp.Expr:
    """A multiple of the denominators that depend on the sizes alone."""
    if term.op == "num":
        return sp.Integer(term.value.denominator)
    if term.op == "pow" and term.args[1].is_integer:
        base, times = term.args[0], term.args[1].value
        is_common = base.free <= SIZES and to_sympy(base).is_polynomial()
        below = _denominator(base) if times > 0 else sp.numer(sp.together(to_sympy(base))) if is_common else 1
        return sp.S(below) ** abs(times)
    if term.op == "mul":
        return sp.Mul(*map(_denominator, term.args))
    parts = term.args[1:] if term.op == "If" else term.args if term.op in ("add", "abs", "min", "max") else ()
    return sp.factor(sp.lcm_list([sp.S.One, *map(_denominator, parts)]))


def _at(function: Any, kind: str, first: Any, second: Any, a: sp.Expr) -> sp.Expr:
    """At two sample sizes, or at N and 0."""
    size = first + second
    arguments = {
        "linear": (size, first),
        "signed": (size,),
        "path": (first, second),
        "permutation": (size, 0),
    }
    return function(*arguments[kind], a, *map({"N": size, "m": first}.get, function.function.parameters))


def _defined(kind: str, combine: str, score: Term, name: str, own: tuple[str, ...]) -> Any:
    # Beside a symbol a, the text a[i] would be a product.
    taken = set(sequences_of(score))
    if clash := taken & {"i", "j", "N", "m", *["x", "prev"] * (kind == "path")}:
        raise InputError(f"{min(clash)} is a rank or a size here; give the sequence another name")
    a = fresh_name(taken, "a")
    k = fresh_name(taken | {a}, "k")
    functions = define(_equations(kind, combine, score, name, a, k), list(own))
    return functions[0] if isinstance(functions, tuple) else functions


def _equations(kind: str, combine: str, score: Term, W: str, a: str, k: str) -> str:
    if kind == "linear":
        step = f"{W}(i-1, {k}, {a}) + {a}^({score})*{W}(i-1, {k}-1, {a})"
        return f"{W}(i, {k}, {a}) = {step} for i >= 1; {W}(0, 0, {a}) = 1; {W}(i, {k}, {a}) = 0"
    if kind == "signed":
        return f"{W}(i, {a}) = (1 + {a}^({score}))*{W}(i-1, {a}) for i >= 1; {W}(0, {a}) = 1"
    if kind == "permutation":  # the binary digits of k mark the ranks that are taken
        step = f"If(Mod(floor({k}/2^(j-1)), 2) = 0, {a}^({score})*{W}(i-1, {k} + 2^(j-1), {a}), 0)"
        return f"{W}(i, {k}, {a}) = sum({step}, j, 1, N) for i >= 1; {W}(0, {k}, {a}) = 1"
    if combine == "sum" and "prev" not in score.free:
        at_x, at_y = (substitute(score, {"x": x}) for x in (1, 0))
        step = f"If(i >= 1, {a}^({at_x})*{W}(i-1, j, {a}), 0) + If(j >= 1, {a}^({at_y})*{W}(i, j-1, {a}), 0)"
        return f"{W}(0, 0, {a}) = 1; {W}(i, j, {a}) = {step}"
    return _by_last_step(combine, score, W, a, k)


def _by_last_step(combine: str, score: Term, W: str, a: str, k: str) -> str:
    """Through the paths whose last step is x. For a max or a min, k is that of the steps after these."""

    def paths(joined: Term) -> str:
        shorter = f"{W}ending(i-x, j-1+x, prev, {f'{joined}, ' * (combine != 'sum')}{a})"
        step, first = f"{a}^({score})*" * (combine == "sum") + shorter, substitute(joined, {"prev": -1})
        return f"If(i < x, 0, If(j < 1-x, 0, If(i+j = 1, {a}^({first}), sum({step}, prev, 0, 1))))"

    if combine == "sum":
        whole = f"{W}(0, 0, {a}) = 1; {W}(i, j, {a}) = {W}ending(i, j, 1, {a}) + {W}ending(i, j, 0, {a})"
        return f"{whole}; {W}ending(i, j, x, {a}) = {paths(score)} for 0 <= x <= 1"
    ending = f"{W}ending(i, j, x, {k}, {a}) = {paths(Term(combine, sym(k), score))} for 0 <= x <= 1"
    return f"{W}(i, j, {a}) = sum({paths(score)}, x, 0, 1); {ending}"
