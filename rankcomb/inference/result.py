"""What every test returns."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, Self

from rankcomb.display import as_html
from rankcomb.errors import UnsupportedError

# Below this a float starts to lose digits.
SMALLEST_FULL_FLOAT = 1e-300
# A fraction with a longer denominator tells a reader nothing.
LONGEST_SHOWN_DENOMINATOR = 10**24


class ConfidenceInterval(tuple[Any, Any]):
    """The pair `(low, high)`. Its true `level` is at least the one asked for, since the law is discrete.

    `method` says how the level was found, as for a p-value; if "exact", `exact_level` is the fraction.
    """

    level: Any
    exact_level: Fraction | None
    method: str

    @classmethod
    def of(cls, low: Any, high: Any, level: Any, method: str) -> Self:
        interval = cls((low, high))
        interval.level = float(level) if isinstance(level, Fraction) else level
        interval.exact_level = level if isinstance(level, Fraction) and method == "exact" else None
        interval.method = method
        return interval

    @property
    def low(self) -> Any:
        return self[0]

    @property
    def high(self) -> Any:
        return self[1]

    def __repr__(self) -> str:
        return f"ConfidenceInterval(low={self.low!r}, high={self.high!r}, level={shown(self.level)})"


class Location(Protocol):
    """The data of a test, kept for the estimates that cost too much to make unasked."""

    @property
    def estimate(self) -> float | None: ...

    def interval(self, level: Any, alternative: str | None) -> ConfidenceInterval: ...


class Comparison(NamedTuple):
    """A two-sided test of two of the samples, which are named by position, with Holm's adjustment."""

    first: Any
    second: Any
    pvalue: float
    adjusted_pvalue: float
    log10_adjusted_pvalue: float
    exact_adjusted_pvalue: Fraction | None
    result: "TestResult"


@dataclass(frozen=True, repr=False)
class TestResult:
    """The outcome of a test. It unpacks as `(statistic, pvalue)`.

    `method` is the one that was used: "exact", "contour", "monte-carlo" or "asymptotic". They fill in,
    in that order, `exact_pvalue`; `relative_error`, a bound; `standard_error`, `n_resamples` and `seed`;
    and the deviate `z` or the degrees of freedom `df`. `log10_pvalue` stays right where `pvalue` has
    underflowed to 0. `effect_name` says what `effect_size` is, for the tests that have one.

    >>> import rankcomb as rc
    >>> result = rc.rank_sum_test([0, 11, 12, 20], [16, 19, 22, 24, 29])
    >>> result.exact_pvalue, result.method
    (Fraction(4, 63), 'exact')
    >>> statistic, pvalue = result
    """

    __test__ = False  # pytest would take the class for a test, in a user's suite too

    test: str
    statistic_name: str
    statistic: float
    pvalue: float
    log10_pvalue: float
    method: str
    alternative: str | None
    sizes: tuple[int, ...]
    exact_pvalue: Fraction | None = None
    relative_error: float | None = None
    standard_error: float | None = None
    n_resamples: int | None = None
    seed: int | None = None
    details: Mapping[str, Any] = field(default_factory=dict, hash=False)
    notes: tuple[str, ...] = ()
    z: float | None = None
    df: int | None = None
    effect_name: str | None = None
    effect_size: float | None = None
    pairwise: tuple[Comparison, ...] = ()
    _location: Location | None = field(default=None, compare=False)

    @property
    def estimate(self) -> float | None:
        """Hodges and Lehmann's estimate, for the two Wilcoxon tests on finite numbers; otherwise None.

        It is the median of the differences x_i − y_j, or for signed ranks of the means of two differences.
        """
        return self._location.estimate if self._location else None

    def confidence_interval(self, level: float = 0.95) -> ConfidenceInterval:
        """The shifts that a Wilcoxon test does not reject; one-sided if the test is.

        The ends belong to it, and with ties it covers the true shift at least as often as its `level` says.
        Where the samples are too small to reach the level, it is the whole line.

        >>> import rankcomb as rc
        >>> rc.rank_sum_test([16, 19, 22, 24, 29], [0, 11, 12, 20]).confidence_interval(0.9)
        ConfidenceInterval(low=2.0, high=22.0, level=0.936508)
        """
        if self._location is None:
            raise UnsupportedError("only rank_sum_test and signed_rank_test, on numbers, give an interval")
        return self._location.interval(level, self.alternative)

    def __iter__(self) -> Iterator[float]:
        return iter((self.statistic, self.pvalue))

    def __len__(self) -> int:
        return 2

    def __getitem__(self, index: int) -> float:
        return (self.statistic, self.pvalue)[index]

    def __repr__(self) -> str:
        return report(self.test, [("sizes", shown(self.sizes)), *findings(self)])

    def _repr_html_(self) -> str:
        return as_html(self.test, [("sizes", shown(self.sizes)), *findings(self)], header=False)


def report(title: str, rows: list[tuple[str, str]]) -> str:
    width = max(len(name) for name, _ in rows)
    return "\n".join([title, *(f"  {name:<{width}}  {text}" for name, text in rows)])


def findings(result: TestResult) -> list[tuple[str, str]]:
    """The result as (name, text) rows for people."""
    pvalue = _probability(result.pvalue, result.log10_pvalue)
    exact = result.exact_pvalue
    if exact is not None and 1 < exact.denominator < LONGEST_SHOWN_DENOMINATOR:
        pvalue += f" ({exact})"
    rows = [
        ("alternative", result.alternative),
        (result.statistic_name, result.statistic),
        *((name.replace("_", " "), value) for name, value in result.details.items()),
        ("p-value", pvalue),
        ("method", _method(result)),
        (result.effect_name or "", result.effect_size),
        ("estimate", result.estimate),
        *(("pairwise", _comparison(pair)) for pair in result.pairwise),
        *(("note", note) for note in result.notes),
    ]
    return [(name, shown(value)) for name, value in rows if value is not None]


def _method(result: TestResult) -> str:
    if result.relative_error is not None:
        return f"{result.method}, relative error at most {1.05 * result.relative_error:.1e}"
    if result.standard_error is not None:
        resamples = f"{result.n_resamples:,} resamples, seed {result.seed}"
        return f"{result.method}, standard error {result.standard_error:.2g} ({resamples})"
    if result.df is not None:
        return f"{result.method}, chi-square on {result.df} degree{'s' * (result.df > 1)} of freedom"
    return result.method if result.z is None else f"{result.method}, z = {result.z:.6g}"


def _comparison(pair: Comparison) -> str:
    adjusted = _probability(pair.adjusted_pvalue, pair.log10_adjusted_pvalue)
    alone = _probability(pair.pvalue, pair.result.log10_pvalue)
    return f"{pair.first} and {pair.second}: p = {adjusted} by Holm ({alone} alone, {pair.result.method})"


def shown(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join([*map(shown, value[:12]), *([f"... ({len(value)} in all)"] if value[12:] else [])])
    if isinstance(value, Fraction):
        return _probability(float(value), log10(value)) if value else "0"
    if isinstance(value, float):
        # Sums of mid-ranks are halves, and are shown in full.
        return f"{value:.16g}" if (2 * value).is_integer() else f"{value:.6g}"
    return str(value)


def log10(probability: Fraction) -> float:
    if probability > SMALLEST_FULL_FLOAT:
        return math.log10(probability)
    return math.log10(probability.numerator) - math.log10(probability.denominator)


def _probability(value: float, logarithm: float) -> str:
    if value > SMALLEST_FULL_FLOAT:
        return f"{value:.6g}"
    exponent = math.floor(logarithm + 1e-7)
    return f"{10 ** (logarithm - exponent):.6g}e{exponent}"
