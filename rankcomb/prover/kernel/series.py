"""What coefficient(G, a, t), moment(G, a, r) and cumulant(G, a, r) mean.

Each is carried through the arithmetic of G, down to its calls. A call becomes one of a companion
function, whose recursion is the function's own with the same reading applied to its right side.
These rules are trusted, as the definitions of f and g are.
"""

import zlib
from collections.abc import Callable, Sequence
from math import comb
from typing import Any

from rankcomb.prover.kernel.built_ins import RECURSIONS, unabbreviated
from rankcomb.prover.kernel.normal import body_at
from rankcomb.prover.kernel.refusals import Rejected
from rankcomb.symbolic.algebra import add, call, div, mul, power, sub, tidy
from rankcomb.symbolic.polynomial import as_polynomial
from rankcomb.symbolic.terms import MINUS_ONE, ONE, ZERO, Term, fresh_name, subterms, sym
from rankcomb.symbolic.vocabulary import UNDEFINED

MAX_ORDER = 8
MAX_WRITTEN_OUT = 6

Jet = list[Term]  # the sums of t^r times the coefficient of a^t, for r = 0, 1, ...


class SeriesReader:
    """`function` gives what a name with so many arguments stands for.

    `companions` are what it must stand for.
    """

    def __init__(self, function: Callable[[str, int], Any]) -> None:
        self.function = function
        self.companions: list[tuple[str, tuple[str, ...], Term]] = []
        self._met: set[tuple[str, Term, str]] = set()

    def read(self, term: Term) -> Term:
        """For a G that is defined; with a moment or a cumulant, defined as it is written at a = 1 too."""
        series, variable, count = map(tidy, term.args)
        if variable.op != "sym":
            raise Rejected(f"the second argument of {term.op} must be the name of its variable")
        if term.op == "coefficient":
            return self._coefficient([series], variable.value, count)
        if not (count.is_integer and int(term.op == "cumulant") <= count.value <= MAX_ORDER):
            raise Rejected(f"the order of a {term.op} must be a number, at most {MAX_ORDER}")
        jet = self._jet(series, variable.value, count.value)
        scaled = jet[-1] if term.op == "moment" else mul(_cumulants(jet)[-1], jet[0])
        return Term("mul", scaled, Term("pow", jet[0], MINUS_ONE))

    def _companion(
        self, name: str, head: Term, a: str, symbols: Sequence[str], body: Callable[[], Term]
    ) -> Any:
        if (name, head, a) not in self._met:
            self._met.add((name, head, a))
            self.companions.append((name, tuple(symbols), body()))
        return self.function(name, len(symbols))

    def _recursion(self, term: Term, a: str) -> tuple[str, Term, Term, str, dict[str, Term]]:
        """A call's name, head and body, the symbol to which it passes `a`, and its other arguments."""
        head, body = (term.value.head, term.value.body) if term.op == "call" else RECURSIONS[term.op].args
        values = {symbol.value: arg for symbol, arg in zip(head.args, term.args, strict=True)}
        own, *more = [name for name, arg in values.items() if a in arg.free]
        if more or values.pop(own) != sym(a):
            raise Rejected(f"{term} must take {a} itself, in one place")
        return f"{term.value.name if term.op == 'call' else term.op}_{own}", head, tidy(body), own, values

    def _jet(self, term: Term, a: str, order: int) -> Jet:
        def of(part: Term) -> Jet:
            return self._jet(part, a, order)

        op, args = (term := _plainer(term, a)).op, term.args
        if term in (sym(a), UNDEFINED):  # a moment rests on only two of the sums, so each keeps a pole
            return [ONE if op == "sym" else term] * (order + 1)
        if a not in term.free:
            return [term, *[ZERO] * order]
        if op == "add":
            return [add(*parts) for parts in zip(*map(of, args), strict=True)]
        if op == "mul":
            left, right = of(args[0]), of(mul(*args[1:]))
            return [
                add(*[mul(comb(r, j), left[j], right[r - j]) for j in range(r + 1)]) for r in range(order + 1)
            ]
        if op == "If":
            return [Term("If", args[0], *parts) for parts in zip(of(args[1]), of(args[2]), strict=True)]
        if op == "sum":
            return [term.with_args([part, *args[1:]]) for part in of(args[0])]
        if op in ("pow", "product"):  # cumulants add up over the factors
            if (factor := of(args[0]))[0] == ZERO:
                raise Rejected(f"{args[0]} vanishes at {a} = 1")
            parts = [
                mul(args[1], c) if op == "pow" else Term("sum", c, *args[1:]) for c in _cumulants(factor)
            ]
            return _with_cumulants(tidy(term.with_args([factor[0], *args[1:]])), parts)
        if op not in ("call", *RECURSIONS):
            raise Rejected(f"there is no rule for the moments of {term}")
        name, head, body, own, values = self._recursion(term, a)

        def power_sum(r: int) -> Term:
            function = self._companion(
                f"{name}_power_sum{r}", head, own, list(values), lambda: self._jet(body, own, r)[r]
            )
            return Term("call", *values.values(), value=function)

        return [power_sum(r) for r in range(order + 1)]

    def _coefficient(self, factors: Sequence[Term], a: str, t: Term) -> Term:
        """In the product of the factors, as a Laurent series in `a`."""
        for position, factor in enumerate(_plainer(each, a) for each in factors):
            op, args, rest = factor.op, factor.args, [*factors[:position], *factors[position + 1 :]]

            def among(*parts: Term, at: Term = t, rest: list[Term] = rest) -> Term:
                return self._coefficient([*parts, *rest], a, at)

            if a not in factor.free:
                return mul(factor, among())
            if sym(a) in (factor, *args[: op == "pow"]):
                return among(at=sub(t, args[1] if args else ONE))
            if op in ("mul", "add"):
                return among(*args) if op == "mul" else add(*map(among, args))
            if op == "If":
                return Term("If", args[0], among(args[1]), among(args[2]))
            if op == "sum":
                index = sym(fresh_name(Term("add", t, sym(a), *factors).free, args[1].value))
                return call("sum", among(body_at(factor, index)), index, *args[2:])
        if len(factors) == 1:
            return self._of_one(_plainer(factors[0], a), a, t)
        if not factors:
            return Term("If", Term("=", t, ZERO), ONE, ZERO)
        if not all(_is_power_series(factor, a) for factor in factors):
            raise Rejected(f"the factors of {mul(*factors)} are not shown to be power series in {a}")
        s = sym(fresh_name(Term("add", t, *factors).free, "s"))
        each = mul(self._coefficient(factors[:1], a, s), self._coefficient(factors[1:], a, sub(t, s)))
        return _if_power_series(call("sum", each, s, 0, t), Term("mul", *factors), a)

    def _of_one(self, term: Term, a: str, t: Term) -> Term:
        if term.op in ("call", *RECURSIONS):
            name, head, body, own, values = self._recursion(term, a)
        else:
            head, body, values = _as_recursion(term, a)
            name, own = f"series{zlib.crc32(repr(head).encode()):x}_{a}", a
        at = sym(fresh_name(head.free, "t"))

        def read_body() -> Term:
            value = self._coefficient([body], own, at)
            if not _is_inverse(head):
                return value
            # It has no negative powers, unless its constant term vanishes.
            return Term(
                "If", Term(">=", at, ZERO), value, Term("mul", ZERO, power(_constant(head.args[0], a), -1))
            )

        function = self._companion(f"{name}_coefficient", head, own, [*values, at.value], read_body)
        return Term("call", *values.values(), t, value=function)


def _plainer(term: Term, a: str) -> Term:
    """An equal term in fewer kinds of function, where it holds `a`."""
    op, args = term.op, term.args
    if a not in term.free:
        return term
    if op == "h":
        return unabbreviated(term)
    if op == "qbinomial":
        return mul(power(args[2], div(mul(args[1], add(args[1], 1)), -2)), Term("f", *args))
    if op == "qpochhammer":
        j = sym(fresh_name(term.free, "j"))
        factors = call("product", sub(1, mul(args[0], power(args[1], j))), j, 0, sub(args[2], 1))
        return Term("If", Term(">=", args[2], ZERO), factors, UNDEFINED)
    if op == "pow" and args[0] != sym(a) and args[1].is_integer and 1 < abs(args[1].value) <= MAX_WRITTEN_OUT:
        return Term("mul", *[power(args[0], 1 if args[1].value > 0 else -1)] * abs(args[1].value))
    return term


def _constant(base: Term, a: str) -> Term:
    return add(*[part for part in base.args if a not in part.free])


def _is_inverse(term: Term) -> bool:
    """Whether this is a power whose exponent is negative where its symbols are large."""
    exponent = as_polynomial(term.args[1]) if term.op == "pow" else None
    return exponent is not None and all(c < 0 for m, c in exponent.terms.items() if m or not exponent.degree)


def _as_recursion(term: Term, a: str) -> tuple[Term, Term, dict[str, Term]]:
    """A power, product or reciprocal of symbolic length; what that equals; and its symbols' values."""
    base = term.args[0]
    count = sym(fresh_name(Term("add", *term.args[:-1]).free, "n"))
    length = term.args[-1]
    if term.op == "pow":
        head, step = Term("pow", base, count), mul(base, Term("pow", base, sub(count, 1)))
        if _is_inverse(term):  # from base * head = the power before, solved for head
            if not _is_power_series(Term("pow", base, MINUS_ONE), a):
                raise Rejected(f"there is no rule for the coefficients of {term}")
            head, length = term if length == MINUS_ONE else Term("pow", base, sub(0, count)), sub(0, length)
            rest = add(*[part for part in base.args if a in part.free])
            step = div(sub(power(base, add(head.args[1], 1)), mul(rest, head)), _constant(base, a))
        body = Term("If", Term(">=", count, ONE), step, Term("If", Term("=", count, ZERO), ONE, UNDEFINED))
        body = body if count.value in head.free else step
    elif term.op == "product":
        head, step = term.with_args([*term.args[:3], count]), term.with_args([*term.args[:3], sub(count, 1)])
        body = Term("If", Term(">=", count, term.args[2]), mul(body_at(term, count), step), ONE)
    else:
        raise Rejected(f"there is no rule for the coefficients of {term}")
    names = sorted(name for name in head.free - {a} if not name.endswith("[]"))
    return head, body, {name: length if name == count.value else sym(name) for name in names}


def _is_power_series(term: Term, a: str) -> bool:
    """By its shape. A reciprocal must be that of a constant plus multiples of a, a^2, ...."""
    op, args = term.op, term.args
    if a not in term.free or op == "sym":
        return True
    if op == "pow" and args[1] == MINUS_ONE:
        rest = [part for part in args[0].args if a in part.free] if args[0].op == "add" else []
        factors = [f for part in rest for f in (part.args if part.op == "mul" else [part]) if a in f.free]
        is_monomial = [
            f.op == "sym"
            or (f.op == "pow" and f.args[0].op == "sym" and f.args[1].is_integer and f.args[1].value > 0)
            for f in factors
        ]
        return 0 < len(rest) < len(args[0].args) and all(is_monomial)
    if op == "pow":
        return (args[0] != sym(a) and _is_power_series(args[0], a)) or (
            args[0] == sym(a) and args[1].is_integer and args[1].value >= 0
        )
    return op in ("add", "mul", *RECURSIONS) and all(_is_power_series(arg, a) for arg in args)


def _if_power_series(value: Term, series: Term, a: str) -> Term:
    """`value`, made undefined where `series` may have a pole at 0: by an exponent, or by a constant term."""
    for base, exponent in (part.args for part in subterms(series) if part.op == "pow" and a in part.free):
        if exponent == MINUS_ONE:
            constant = _constant(base, a)
            value = UNDEFINED if constant == ZERO else mul(constant, value, power(constant, -1))
        elif not (exponent.is_integer and exponent.value >= 0):
            value = Term("If", Term(">=", exponent, ZERO), value, UNDEFINED)
    return value


def _cumulants(jet: Jet) -> list[Term]:
    """From the first on."""
    found: list[Term] = []
    for r in range(1, len(jet)):
        lower = [mul(comb(r - 1, j - 1), found[j - 1], jet[r - j]) for j in range(1, r)]
        found.append(div(sub(jet[r], add(*lower)), jet[0]))
    return found


def _with_cumulants(total: Term, cumulants: list[Term]) -> Jet:
    moments = [ONE]
    for r in range(1, len(cumulants) + 1):
        moments.append(
            add(*[mul(comb(r - 1, j - 1), cumulants[j - 1], moments[r - j]) for j in range(1, r + 1)])
        )
    return [mul(total, moment) for moment in moments]
