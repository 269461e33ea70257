"""What every test returns."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from rankcomb.display import as_html

# Below this a float starts to lose digits.
SMALLEST_FULL_FLOAT = 1e-300
# A fraction with a longer denominator tells a reader nothing.
LONGEST_SHOWN_DENOMINATOR = 10**24


@dataclass(frozen=True, repr=False)
class TestResult:
    """The outcome of a test. It unpacks as `(statistic, pvalue)`.

    `method` is the one that was used: "exact", "contour", "monte-carlo" or "asymptotic". They fill in,
    in that order, `exact_pvalue`; `relative_error`, a bound; `standard_error`, `n_resamples` and `seed`;
    and nothing. `log10_pvalue` stays right where `pvalue` has underflowed to 0.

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
    method, details = result.method, result.details.items()
    if result.relative_error is not None:
        method += f", relative error at most {1.05 * result.relative_error:.1e}"
    if result.standard_error is not None:
        method += (
            f", standard error {result.standard_error:.2g}"
            f" ({result.n_resamples:,} resamples, seed {result.seed})"
        )
    return [
        *([("alternative", result.alternative)] if result.alternative else []),
        (result.statistic_name, shown(result.statistic)),
        *((name.replace("_", " "), shown(value)) for name, value in details if value is not None),
        ("p-value", pvalue),
        ("method", method),
        *(("note", note) for note in result.notes),
    ]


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
