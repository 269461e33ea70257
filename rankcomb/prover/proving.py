"""From a claim to its verdict."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

from rankcomb.errors import InputError, TooLargeError
from rankcomb.progress import waiting
from rankcomb.prover.claims import Statement, read_claim, sympy_symbols
from rankcomb.prover.counterexamples import Examiner, Failure
from rankcomb.prover.kernel.certificate import verify_certificate, write_certificate
from rankcomb.prover.kernel.field import Ratio
from rankcomb.prover.kernel.goals import claim_goals
from rankcomb.prover.kernel.refusals import MayFail, OutOfTime, Rejected, time_limit
from rankcomb.prover.kernel.values import Value
from rankcomb.prover.search.strategy import Search
from rankcomb.prover.search.tactics import FalseAt, Stuck
from rankcomb.prover.verdict import Verdict
from rankcomb.prover.wording.narration import narrate

DEFAULT_TIMEOUT = 20.0
# How many small points to try, and for how many seconds: before the proof search, and after it fails.
FIRST_LOOK = (60, 0.25)
SECOND_LOOK = (200, 3.0)


def prove(claim: Any, given: Any = None, timeout: float = DEFAULT_TIMEOUT) -> Verdict:
    """Decide whether two sides are equal, as rational functions, at every integer point of a domain.

    `claim` is text or a sympy `Eq`, and `given` holds conditions on the integer symbols, as text or
    sympy. The verdict is `proved` (the kernel accepted a certificate), `refuted` (with the smallest
    counterexample found) or `checked` (true on a finite range, and no proof in `timeout` seconds).

    >>> prove("sum(binomial(n,k)^2, k, 0, n) = binomial(2n, n)").status
    'proved'
    >>> prove("sum((-1)^k*binomial(n,k), k, 0, n) = 0").counterexample
    {'n': 0}
    """
    require_timeout(timeout)
    statement = read_claim(claim, given)
    with waiting("proving"):
        return decide(statement, timeout, sympy_symbols(claim))


def require_timeout(timeout: float) -> None:
    if not isinstance(timeout, Real) or not timeout > 0:
        raise InputError(f"the timeout must be a positive number of seconds, not {timeout!r}")


def decide(claim: Statement, timeout: float, symbols: Mapping[str, Any] | None = None) -> Verdict:
    examiner = Examiner(claim)
    failure = examiner.small_points(*FIRST_LOOK) or examiner.far_points()
    obstacle = ""
    if failure is None:
        try:
            with time_limit(timeout):
                return search_proof(claim)
        except FalseAt as false:
            failure = examiner.quickly({name: false.point.get(name, 0) for name in claim.integers})
            failure, obstacle = failure and examiner.shrunk(failure), "a case of the proof is false"
        except Stuck as stuck:
            obstacle = str(stuck)
        except OutOfTime:
            obstacle = f"the search ran out of its {float(timeout):g} seconds (raise the timeout to go on)"
    if failure := failure or examiner.small_points(*SECOND_LOOK):
        return _refutation(claim, failure, symbols)
    checked = examiner.checked_range()
    if checked is None:
        raise TooLargeError(f"the claim is too large to evaluate even at its smallest point, and {obstacle}")
    return Verdict("checked", repr(claim.term), claim.domain(), checked=checked, reason=obstacle)


def search_proof(claim: Statement, sample: bool = True) -> Verdict:
    """A `proved` verdict, or one of Stuck, FalseAt and OutOfTime. It looks for no counterexample."""
    try:
        proofs = [
            Search(sample).solve(goal) for goal in claim_goals(claim.term, claim.integers, claim.conditions)
        ]
        steps = [step for proof in proofs for step in proof.steps()]
        certificate = write_certificate(claim.term, claim.integers, claim.conditions, steps)
        verify_certificate(certificate)
    except MayFail as doubt:
        raise Stuck(f"the claim was not shown to be defined everywhere: {doubt}") from None
    except (Rejected, RecursionError, OverflowError) as refusal:
        raise Stuck(str(refusal)) from None
    return Verdict("proved", repr(claim.term), claim.domain(), narrate(proofs), certificate)


def _refutation(claim: Statement, failure: Failure, symbols: Mapping[str, Any] | None) -> Verdict:
    values = tuple(_in_sympy(value, failure.evaluator.names, symbols or {}) for value in failure.values)
    return Verdict(
        "refuted",
        repr(claim.term),
        claim.domain(),
        counterexample=failure.point,
        values=values,
        reason=failure.reason,
    )


def _in_sympy(value: Value | None, names: list[str], symbols: Mapping[str, Any]) -> Any:
    import sympy as sp

    if not isinstance(value, Ratio):
        return None if value is None else sp.Rational(value.numerator, value.denominator)
    variables = [symbols.get(name, sp.Symbol(name)) for name in names]
    numerator, denominator = (
        sp.Add(*[sp.Mul(int(c), *map(sp.Pow, variables, map(int, degrees))) for degrees, c in part.terms()])
        for part in (value.num, value.den)
    )
    return numerator / denominator
