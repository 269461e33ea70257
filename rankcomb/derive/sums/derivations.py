"""Closed forms and recurrences of sums: a candidate is found, then proved like any other claim."""

import contextlib
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from rankcomb.derive.sums.closed_forms import candidates, enclosing_region
from rankcomb.derive.sums.recurrences import Candidate, find_recurrence
from rankcomb.errors import InputError
from rankcomb.progress import waiting
from rankcomb.prover.claims import Statement, read_statement, restricted, sympy_symbols
from rankcomb.prover.kernel.refusals import OutOfTime, Rejected, time_limit
from rankcomb.prover.kernel.region import Region
from rankcomb.prover.kernel.values import Undefined
from rankcomb.prover.points import is_nonzero_at, quick_value, tightest
from rankcomb.prover.proving import DEFAULT_TIMEOUT, require_timeout, search_proof
from rankcomb.prover.search.formulas import with_formulas
from rankcomb.prover.search.induction import limits_first
from rankcomb.prover.search.tactics import FalseAt, Stuck
from rankcomb.prover.summation.closed_sums import close_ranges
from rankcomb.prover.summation.rebuilding import simplified
from rankcomb.prover.verdict import Verdict
from rankcomb.prover.wording.narration import comparison
from rankcomb.prover.wording.typesetting import prose_latex
from rankcomb.symbolic.algebra import add, mul, sub, substitute
from rankcomb.symbolic.conversion import to_sympy
from rankcomb.symbolic.polynomial import Polynomial, as_polynomial
from rankcomb.symbolic.terms import RANGES, ZERO, Term, fresh_name, subterms, sym

SAMPLE_POINTS = 12


@dataclass(frozen=True, repr=False)
class Derivation:
    """A proved closed form or recurrence; or, falsy and with `expr` None, the `reason` that none was found.

    `kind` is "closed form", "recurrence" or "none". A recurrence is an `Eq` in an undefined function,
    and `initial_values` maps the arguments at which it does not determine that function to the values.
    """

    kind: str
    source: sp.Expr
    expr: sp.Basic | None = None
    verdict: Verdict | None = None
    initial_values: dict[Any, sp.Expr] = field(default_factory=dict, hash=False)
    reason: str | None = None
    function: sp.Expr | None = None  # S(n), the name that a recurrence gives to `source`

    def __bool__(self) -> bool:
        return self.expr is not None

    def _equations(self) -> list[tuple[Any, Any]]:
        if self.function is None or self.expr is None:
            return [(self.source, self.expr)]
        starts = [(self.function.func(at), value) for at, value in self.initial_values.items()]
        return [(self.function, self.source), self.expr.args, *starts]

    def __repr__(self) -> str:
        if self.verdict is None:
            return f"none found for {self.source}: {self.reason}"
        lines = [f"no closed form found: {self.reason}"] if self.reason else []
        for left, right in self._equations():
            if isinstance(right, sp.Piecewise):
                lines.append(f"{left} =")
                lines += [f"  {value}   {_in_words(condition)}" for value, condition in right.args]
            else:
                lines.append(f"{left} = {right}")
        return "\n".join([*lines, f"proved for {self.verdict.domain}" if self.verdict.domain else "proved"])

    def to_latex(self) -> str:
        """The equations as LaTeX, without delimiters."""
        if self.verdict is None:
            return rf"{sp.latex(self.source)}: \text{{none found}}"
        rows = [f"{sp.latex(left)} = {sp.latex(right)}" for left, right in self._equations()]
        return (
            rows[0] if len(rows) == 1 else "\\begin{gathered}\n" + " \\\\\n".join(rows) + "\n\\end{gathered}"
        )

    def _repr_latex_(self) -> str:
        standing = prose_latex(repr(self).splitlines()[-1]) if self else ""
        return rf"$\displaystyle {self.to_latex()} \qquad {standing}$"


def _in_words(condition: sp.Basic) -> str:
    if condition == sp.true:
        return "otherwise"
    return f"for {condition.lhs} = {condition.rhs}" if isinstance(condition, sp.Eq) else f"for {condition}"


def closed_form(expr: Any, given: Any = None, timeout: float = DEFAULT_TIMEOUT) -> Derivation:
    """A proved formula for `expr` without sums and products; failing that, a proved recurrence.

    Where one formula fails at some points, the result is a `Piecewise` that says where each holds.

    >>> closed_form("sum(k*binomial(n,k), k, 0, n)").expr
    2**n*n/2
    >>> closed_form("sum((-1)^k*binomial(n,k), k, 0, n)").expr
    Piecewise((0, n >= 1), (1, True))
    """
    statement, symbols = _read(expr, given, timeout), sympy_symbols(expr)
    source, reasons = to_sympy(statement.term, symbols), list[str]()
    with waiting("deriving"):
        with _attempt(timeout, reasons):
            for formula in candidates(statement):
                with _attempt(timeout, reasons):
                    verdict = search_proof(restricted(statement, Term("=", statement.term, formula)))
                    return Derivation("closed form", source, to_sympy(formula, symbols), verdict)
        reason = reasons[-1] if reasons else "no case of the domain could be reached"
        ranges = [part for part in subterms(statement.term) if part.op in RANGES]
        with _attempt(timeout, reasons):
            for name in limits_first(statement.term.free & set(statement.integers), ranges):
                with contextlib.suppress(Stuck, FalseAt):
                    return replace(_recurrence(statement, name, symbols), reason=reason)
    return Derivation("none", source, reason=f"no closed form ({reason}), and no recurrence")


def recurrence(expr: Any, n: Any, given: Any = None, timeout: float = DEFAULT_TIMEOUT) -> Derivation:
    """A proved linear recurrence in `n` (a symbol or its name) for `expr`, with its initial values.

    >>> found = recurrence("sum(binomial(n,k)^2, k, 0, n)", "n")
    >>> found.expr, found.initial_values
    (Eq((n + 1)*S(n + 1) - 2*(2*n + 1)*S(n), 0), {0: 1})
    """
    if not isinstance(n, str | sp.Symbol):
        raise InputError(f"the variable of a recurrence is a symbol or its name, not {n!r}")
    statement, reasons = _read(expr, given, timeout, str(n)), list[str]()
    symbols = {**sympy_symbols(n), **sympy_symbols(expr)}
    if str(n) not in statement.term.free:
        raise InputError(f"{n} is not a free symbol of {statement.term}")
    with waiting("deriving"), _attempt(timeout, reasons):
        return _recurrence(statement, str(n), symbols)
    return Derivation("none", to_sympy(statement.term, symbols), reason=f"no recurrence ({reasons[-1]})")


def _read(expr: Any, given: Any, timeout: float, *integers: str) -> Statement:
    require_timeout(timeout)
    statement = read_statement(expr, given, integers)
    if statement.term.op == "=":
        raise InputError("this is an equation; give one side of it to derive from, or prove it")
    with contextlib.suppress(OutOfTime, Rejected), time_limit(1):
        for point in itertools.islice(statement.points(), SAMPLE_POINTS):
            try:
                quick_value(statement.term, point)
            except Undefined as undefined:
                where = ", ".join(f"{name} = {value}" for name, value in point.items())
                raise InputError(
                    f"the expression is undefined{f' at {where}' * bool(where)}: {undefined}"
                ) from None
    return statement


@contextlib.contextmanager
def _attempt(timeout: float, reasons: list[str]) -> Iterator[None]:
    """Leave the block, noting why, if its search fails."""
    try:
        with time_limit(timeout):
            yield
    except (Stuck, Rejected) as failure:
        reasons.append(str(failure))
    except FalseAt:
        reasons.append("the candidate that was found is false")
    except OutOfTime:
        reasons.append(f"the search ran out of its {timeout:g} seconds; raise the timeout to go on")


def _recurrence(statement: Statement, name: str, symbols: Mapping[str, Any]) -> Derivation:
    region, n = enclosing_region(statement), Polynomial.of(name)
    found = find_recurrence(statement.term, region, name)
    order = len(found.weights) - 1
    shifted = [substitute(statement.term, {name: n + j}) for j in range(order + 1)]
    claim = Term("=", add(*reversed(list(map(mul, found.weights, shifted)))), found.right)
    verdict, conditions = _proved_widely(statement, claim, found, name)
    function = sp.Function(fresh_name(statement.term.free, "S"))
    at = to_sympy(sym(name), symbols)
    parts = [sp.Mul(*_factors(weight, symbols), function(at + j)) for j, weight in enumerate(found.weights)]
    equation = sp.Eq(sp.Add(*parts), to_sympy(found.right, symbols), evaluate=False)
    initial = {
        int(start.constant) if not start.degree else to_sympy(start.term(), symbols): to_sympy(value, symbols)
        for start, value in _initial_values(statement, region, conditions, found, name)
    }
    return Derivation(
        "recurrence", to_sympy(statement.term, symbols), equation, verdict, initial, None, function(at)
    )


def _factors(term: Term, symbols: Mapping[str, Any]) -> list[sp.Expr]:
    """Kept apart, since sympy would multiply a number into a lone sum."""
    return [to_sympy(factor, symbols) for factor in (term.args if term.op == "mul" else [term])]


def _proved_widely(
    statement: Statement, claim: Term, found: Candidate, name: str
) -> tuple[Verdict, list[Polynomial]]:
    """Prove the recurrence on as much of the domain as it seems to hold on; also the conditions added."""
    region, last = enclosing_region(statement), {name: Polynomial.of(name) + len(found.weights) - 1}
    needed = [c.substitute(last) for c in region.constraints if not region.holds(c.substitute(last))]
    assumed = [c for c in found.region.constraints if not region.where(*needed).holds(c)]

    def claim_with(conditions: list[Polynomial]) -> Statement:
        kept = [c for c in conditions if not region.holds(c)]
        return restricted(statement, claim, [comparison(c) for c in kept])

    def seems_true(conditions: list[Polynomial]) -> bool:
        points = itertools.islice(claim_with(needed + conditions).points(), SAMPLE_POINTS)
        return not any(
            is_nonzero_at(Term("add", claim.args[0], sub(0, claim.args[1])), point) for point in points
        )

    loosened = list(assumed)
    for position, condition in enumerate(assumed):
        options = ([Polynomial.of(0)], *([condition + slack] for slack in (3, 2, 1)))
        trials = ([*loosened[:position], *option, *loosened[position + 1 :]] for option in options)
        loosened = next(filter(seems_true, trials), loosened)
    if loosened != assumed:
        with contextlib.suppress(Stuck, FalseAt):
            return search_proof(claim_with(needed + loosened)), loosened
    return search_proof(claim_with(needed + assumed)), assumed


def _initial_values(
    statement: Statement, region: Region, conditions: list[Polynomial], found: Candidate, name: str
) -> Iterator[tuple[Polynomial, Term]]:
    """The values before the recurrence starts, and those that it skips for a zero coefficient."""
    n, order, leading = Polynomial.of(name), len(found.weights) - 1, found.weights[-1]
    lower = [c for c in region.constraints if c.slope(name) == 1]
    lower = tightest(region, lower) or lower or [n]
    gaps = [lower[0] - c for c in conditions if c.slope(name) == 1]
    delay = max([0, *[int(gap.constant) for gap in gaps if not gap.degree]])
    places = [n - bound + offset for bound in lower for offset in range(order + delay)]
    for part in subterms(leading):
        if (linear := as_polynomial(part)) is not None and (slope := linear.slope(name)):
            root = n - linear / slope
            if root.variables <= region.variables and root.is_integer_valued():
                places += [root + order] if substitute(leading, {name: root}) == ZERO else []
    for at in dict.fromkeys(places):
        place = region.substitute({name: at})
        if not place.is_empty():
            value = with_formulas(substitute(statement.term, {name: at}))
            with contextlib.suppress(Rejected):
                value = close_ranges(value, place)
            yield at, simplified(value, place)
