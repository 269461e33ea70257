"""Switzer's bounds as a test on data."""

from fractions import Fraction
from math import comb
from typing import Any, Literal

import numpy as np

from rankcomb.arguments import require_choice
from rankcomb.counting.costs import rates
from rankcomb.inference.categories import require_numbers
from rankcomb.inference.pvalues import Event, Method, Null, Settings, find_pvalue
from rankcomb.inference.ranking import rank
from rankcomb.inference.resampling import Resampling, shuffled
from rankcomb.inference.result import TestResult
from rankcomb.inference.rows import along_axis
from rankcomb.inference.samples import NanPolicy, Sample, read_groups
from rankcomb.orders.lattices import bounds_from_data


@along_axis()
def switzer_test(
    x: Sample,
    y: Sample | None = None,
    *,
    alternative: Literal["less", "greater"] = "less",
    method: Method = "auto",
    n_resamples: int | None = None,
    seed: int = 0,
    nan_policy: NanPolicy = "raise",
) -> TestResult:
    """Switzer's bounds on what every admissible rank test makes of x against y, or of x against 0.

    No such test of size below `details["lower"]` rejects, and each of size above `details["upper"]`
    does. With ties these hold however the ties are broken. The p-value is the largest that an admissible
    test can give: the upper bound plus the chance of the observed order itself. Monte Carlo estimates
    only that. The statistic is the rank sum of x, or of its positive values.

    >>> result = switzer_test([1.2, 3.4, 3.9], [2.0, 4.1, 5.5, 6.0])
    >>> result.details["lower"], result.details["upper"], result.exact_pvalue
    (Fraction(3, 35), Fraction(1, 7), Fraction(6, 35))
    """
    require_choice("alternative", alternative, ("less", "greater"))
    if y is None:
        require_numbers(x, "a test of one sample")
    values, sizes = read_groups([x] if y is None else [x, y], "x" if y is None else "xy", nan_policy)
    ranking, N, sign = (
        rank(np.abs(values) if y is None else values),
        len(values),
        1 if alternative == "less" else -1,
    )
    first = values > 0 if y is None else np.arange(N) < sizes[0]
    if y is None:
        levels = ranking.levels
        marked = sign * values >= 0
        samples = [(levels + 1) * ((values > 0).astype(int) - (values < 0)) * sign]
    else:
        levels, marked = sign * ranking.levels, first
        samples = np.split(levels, sizes[:1])
    # The order least in favour of the alternative, from the top down: within ties the marked come first.
    highest = marked[np.lexsort((marked, levels))[::-1]].astype(np.int64)
    details: dict[str, Any] = {}
    notes = []

    def exact() -> Fraction:
        bounds = bounds_from_data(*(sample.tolist() for sample in samples))
        details.update(lower=bounds.lower, upper=bounds.upper)
        if not bounds.decided:
            notes.append("Ties leave the order undecided; the bounds hold however they are broken.")
        return bounds.upper + Fraction(1, 2**N if y is None else comb(N, sizes[0]))

    def draw(rng: np.random.Generator, count: int) -> np.ndarray:
        orders = rng.integers(2, size=(count, N)) if y is None else shuffled(highest, rng, count)
        lead = np.cumsum(orders - highest, axis=1)
        return (lead.min(axis=1) < 0) | (lead.max(axis=1) == 0)

    null = Null(Event(1), exact, Resampling(draw, rates.SUMMED_SHUFFLE_WORK * N), asymptotic=None)
    pvalue = find_pvalue(null, Settings(method, n_resamples, seed))
    if not details:
        notes.append('The bounds themselves need method="exact".')
    statistic = "rank sum", int(ranking.doubled[first].sum()) / 2
    return pvalue.result("Switzer's significance bounds", statistic, alternative, sizes, *notes, **details)
