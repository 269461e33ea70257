"""Theorems, which go to the prover, and finite checks, which run a predicate over cases."""

from __future__ import annotations

import inspect
import itertools
import reprlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from operator import length_hint
from typing import TYPE_CHECKING, Any

import rankcomb.prover as prover
from rankcomb.audit.printed import is_boolean
from rankcomb.audit.results import Figure, Result, Status, counted
from rankcomb.progress import track

if TYPE_CHECKING:
    from rankcomb.prover import Verdict


def prove_all(blank: Result, claims: Sequence[tuple[Any, Any]], options: dict[str, Any]) -> Result:
    """Proved if there is a claim and every claim is proved."""
    verdicts = tuple(prover.prove(claim, given=given, **options) for claim, given in claims)
    problems = [str(verdict) for verdict in verdicts if verdict.status != "proved"]
    if not verdicts:
        problems.append("there is no claim to prove")
    summary = counted(len(verdicts), "claim") if len(verdicts) > 1 else ""
    status: Status = "failed" if problems else "proved"
    return replace(blank, status=status, summary=summary, problems=tuple(problems), verdicts=verdicts)


def correct_formula(
    blank: Result, printed: Any, right: str, cause: str, given: Any, options: dict[str, Any]
) -> Result:
    """A recorded misprint holds if the printed claim is refuted and the corrected one is proved."""
    as_printed = prover.prove(printed, given=given, **options)
    result = prove_all(blank, [(right, given)], options)
    verdicts = (as_printed, *result.verdicts)
    if as_printed.status != "refuted":
        problem = f"recorded as a difference, but the printed claim is {as_printed.status}, not refuted"
        return replace(result, status="failed", problems=(problem, *result.problems), verdicts=verdicts)
    at = _point(as_printed) or blank.where
    figure = Figure(at, str(printed), right, "error", recorded=bool(result), cause=cause)
    summary = "refuted as printed, proved as corrected" if result else "refuted as printed"
    status: Status = "differs" if result else "failed"
    return replace(result, status=status, summary=summary, verdicts=verdicts, figures=(figure,))


def _point(verdict: Verdict) -> str:
    return ", ".join(f"{name}={value}" for name, value in (verdict.counterexample or {}).items())


def _with_arguments(predicate: Callable[..., object], cases: Iterable[Any]) -> Iterator[tuple[Any, tuple]]:
    """A tuple is spread over the parameters. A lone parameter takes it whole, unless all have one entry."""
    kinds = [parameter.kind for parameter in inspect.signature(predicate).parameters.values()]
    spreads = len(kinds) != 1 or kinds == [inspect.Parameter.VAR_POSITIONAL]
    if not spreads:
        ahead, cases = itertools.tee(cases)
        spreads = all(isinstance(case, tuple) and len(case) == 1 for case in ahead)
        del ahead  # or it would keep every case
    for case in cases:
        yield case, case if spreads and isinstance(case, tuple) else (case,)


def check_cases(blank: Result, predicate: Callable[..., object], cases: Iterable[Any], over: str) -> Result:
    """Checked if there is a case and the predicate answers True in every one."""
    count = 0
    for case, arguments in track(_with_arguments(predicate, cases), blank.where, length_hint(cases) or None):
        answer = predicate(*arguments)
        if not is_boolean(answer):
            problem = (
                f"the answer in the case {case!r} is the {type(answer).__name__} {reprlib.repr(answer)}, "
                "neither True nor False; if you mean its truth value, return bool(...)"
            )
            return replace(blank, problems=(problem,))
        if not answer:
            return replace(blank, problems=(f"false in the case {case!r}",))
        count += 1
    if not count:
        return replace(blank, problems=(f"there is no case to check for {over}",))
    return replace(blank, status="checked", summary=f"{counted(count, 'case')}, {over}")
