"""The one p-value routine: it chooses a method, runs it, and says which it was."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple, Protocol, get_args

import numpy as np

from rankcomb.arguments import require_choice, whole_number
from rankcomb.counting.tails.contour import ContourTails
from rankcomb.errors import TooLargeError, UnsupportedError
from rankcomb.inference.resampling import Resampled, Resampling
from rankcomb.inference.result import TestResult, log10, shown
from rankcomb.limits import current_limit, work_limit

Method = Literal["auto", "exact", "contour", "monte-carlo", "asymptotic"]
Alternative = Literal["two-sided", "less", "greater"]
TwoSided = Literal["doubled", "distance"]

# What "auto" lets one method spend, by its estimate.
INTERACTIVE_SECONDS = 2.0
INTERACTIVE_GIGABYTES = 1.0
RESAMPLES = 99_999
FEWEST_RESAMPLES = 19


class Tails(Protocol):
    def cdf(self, x: Fraction | int, /) -> Fraction: ...

    def at_least(self, x: Fraction | int, /) -> Fraction: ...


@dataclass(frozen=True)
class Event:
    """The values of a statistic that are at least as extreme as the observed one."""

    observed: Fraction | int
    alternative: str = "greater"
    two_sided: str = "doubled"
    mean: Fraction | int = 0

    def __post_init__(self) -> None:
        require_choice("alternative", self.alternative, get_args(Alternative))
        require_choice("two_sided", self.two_sided, get_args(TwoSided))

    @property
    def doubles(self) -> bool:
        return self.alternative == "two-sided" and self.two_sided == "doubled"

    def probability(self, law: Tails) -> Fraction:
        if self.alternative != "two-sided":
            return (law.cdf if self.alternative == "less" else law.at_least)(self.observed)
        if self.doubles:
            near, far = (law.cdf, law.at_least) if self.observed <= self.mean else (law.at_least, law.cdf)
            tail = near(self.observed)
            # The two tails overlap, so one that is at most 1/2 is the smaller.
            return 2 * tail if 2 * tail <= 1 else min(Fraction(1), 2 * far(self.observed))
        distance = abs(Fraction(self.observed - self.mean))
        if not distance:
            return Fraction(1)
        return min(Fraction(1), law.cdf(self.mean - distance) + law.at_least(self.mean + distance))


@dataclass(frozen=True)
class Null:
    """An event, and the ways that a test has to find its probability. Each refuses work past the limit."""

    event: Event
    exact: Callable[[], Fraction]
    resampling: Resampling
    asymptotic: Callable[[], Fraction] | None
    contour: Callable[[], ContourTails] | None = None
    constant: bool = False  # the statistic cannot vary, as when all the data are equal
    near_limit: bool = True  # whether "auto" may trust the limit law once the data are large


@dataclass(frozen=True)
class PValue:
    value: Fraction
    method: str
    relative_error: float | None = None
    standard_error: float | None = None
    n_resamples: int | None = None
    seed: int | None = None
    notes: tuple[str, ...] = ()

    def doubled(self) -> "PValue":
        error = None if self.standard_error is None else 2 * self.standard_error
        return replace(self, value=min(Fraction(1), 2 * self.value), standard_error=error)

    def result(
        self,
        test: str,
        statistic: tuple[str, Fraction | float],
        alternative: str | None,
        sizes: tuple[int, ...],
        *notes: str,
        **details: Any,
    ) -> TestResult:
        return TestResult(
            test=test,
            statistic_name=statistic[0],
            statistic=float(statistic[1]),
            pvalue=float(self.value),
            log10_pvalue=log10(self.value),
            method=self.method,
            alternative=alternative,
            sizes=sizes,
            exact_pvalue=self.value if self.method == "exact" else None,
            relative_error=self.relative_error,
            standard_error=self.standard_error,
            n_resamples=self.n_resamples,
            seed=self.seed,
            details=details,
            notes=(*notes, *self.notes),
        )


class Settings(NamedTuple):
    method: str
    n_resamples: int | None
    seed: int


def find_pvalue(null: Null, settings: Settings) -> PValue:
    """The probability of the event by the method asked for; "auto" takes the first that is quick."""
    method, n_resamples, seed = settings = _checked(settings)
    offered = ["auto", "exact", *["contour"] * bool(null.contour), "monte-carlo"]
    offered += ["asymptotic"] * bool(null.asymptotic)
    if method not in offered:
        raise UnsupportedError(f"this test has no method {method!r}; it has {', '.join(map(repr, offered))}")
    if null.constant:
        return PValue(Fraction(1), "exact" if method == "auto" else method)
    if method != "auto":
        return _by_method(null, settings)

    limit = current_limit()
    seconds = min(limit.seconds, INTERACTIVE_SECONDS)
    for method in ("exact", "contour"):
        if method in offered:
            with suppress(TooLargeError), work_limit(seconds, min(limit.gigabytes, INTERACTIVE_GIGABYTES)):
                return _by_method(null, settings._replace(method=method))
    affordable = int(seconds / null.resampling.seconds_each)
    if n_resamples is None and affordable < RESAMPLES:
        if null.asymptotic and null.near_limit:
            return PValue(null.asymptotic(), "asymptotic")
        n_resamples = max(affordable, FEWEST_RESAMPLES)
    return _by_resampling(null, n_resamples or RESAMPLES, seed)


def one_or_both_sides(
    nulls: dict[str, Callable[[], Null]], alternative: str, settings: Settings
) -> tuple[str, PValue]:
    """For tests with a statistic for each side: two-sided doubles the smaller p-value. Returns that side."""
    require_choice("alternative", alternative, ["two-sided", *nulls])
    if alternative != "two-sided":
        return alternative, find_pvalue(nulls[alternative](), settings)
    found = {side: find_pvalue(nulls[side](), settings) for side in ("greater", "less")}
    side = min(found, key=lambda side: found[side].value)
    return side, found[side].doubled()


def _checked(settings: Settings) -> Settings:
    method, n_resamples, seed = settings
    require_choice("method", method, get_args(Method))
    if n_resamples is not None:
        n_resamples = whole_number("n_resamples", n_resamples, 1)
    return Settings(method, n_resamples, whole_number("seed", seed))


def _by_method(null: Null, settings: Settings) -> PValue:
    if settings.method == "exact":
        return PValue(null.exact(), "exact")
    if settings.method == "contour" and null.contour:
        tails = null.contour()
        value = null.event.probability(tails)
        return PValue(value, "contour", relative_error=tails.relative_error)
    if settings.method == "asymptotic" and null.asymptotic:
        return PValue(null.asymptotic(), "asymptotic")
    return _by_resampling(null, settings.n_resamples or RESAMPLES, settings.seed)


def _by_resampling(null: Null, n_resamples: int, seed: int) -> PValue:
    law = Resampled(null.resampling, null.event.observed, n_resamples, np.random.default_rng(seed))
    value = null.event.probability(law)
    times = 2 if null.event.doubles else 1
    share = value / times
    notes = []
    if share == Fraction(1, n_resamples + 1):
        notes.append("No resample was as extreme as the data, so the true p-value may be far smaller.")
        if null.asymptotic:
            notes.append(f"The asymptotic p-value is {shown(null.asymptotic())}.")
    error = times * math.sqrt(share * (1 - share) / n_resamples)
    return PValue(value, "monte-carlo", None, error, n_resamples, seed, tuple(notes))
