"""A sum of scores under Lehmann's alternative, where an order's probability is a product over its steps.

A step that reaches u 0s and v 1s has the factor 1/(u + vθ). With one sample it has also θ·positive at a 1,
and 1 − positive at a 0. All other factors are the same for every order.
"""

import bisect
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
import sympy

from rankcomb.arguments import exact
from rankcomb.counting.costs import Cost, clamped, rates
from rankcomb.counting.walks import Layer, count_totals
from rankcomb.orders.probabilities import EPSILON, RECURSION, Estimate, Lehmann
from rankcomb.orders.walks.chains import chain_law
from rankcomb.orders.walks.scoring import Scoring


def _oriented(scoring: Scoring, alternative: Lehmann) -> Scoring:
    """With `survival` the product runs from the largest observation down."""
    reverses = alternative.survival and scoring.size.one_sample
    return scoring.with_scores(scoring.scores[::-1]) if reverses else scoring


def _letters(scoring: Scoring, alternative: Lehmann) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For each layer and move: the u and the v of its factor, and whether it is a 1."""
    size, moves = scoring.size, scoring.moves
    for level, (placed, is_x) in enumerate(zip(moves.placed, moves.is_x, strict=True)):
        xs, ys = placed + is_x, level + 1 - placed - is_x
        if size.m is None:
            yield ys, xs, is_x
        elif alternative.survival:
            yield size.m - placed, size.N - size.m - (level - placed), 1 - is_x
        else:
            yield xs, ys, 1 - is_x


def lehmann_cdf(
    scoring: Scoring, cuts: Sequence[int], alternative: Lehmann, tolerance: float
) -> list[Estimate]:
    """P(sum ≤ cut) for each cut, in floats."""
    scoring = _oriented(scoring, alternative)
    walk, log_theta = scoring.tight, float(sympy.log(alternative.theta))
    odds = alternative.theta * alternative.positive / (1 - alternative.positive)
    log_odds = float(sympy.log(odds)) * scoring.size.one_sample
    # From the end backwards: a move's weight is its factor times the weight of all ways to go on.
    weights, onward, rounding = [], np.zeros(1), 0.0
    for layer, (u, v, is_one) in reversed(
        list(zip(walk.layers, _letters(scoring, alternative), strict=True))
    ):
        with np.errstate(divide="ignore"):
            logs = onward[layer.target] + is_one * log_odds - np.logaddexp(np.log(u), np.log(v) + log_theta)
        onward = np.full(layer.source[-1] + 1, -np.inf)
        np.logaddexp.at(onward, layer.source, logs)
        weights.append(np.exp(logs - onward[layer.source]))
        rounding += EPSILON * (8 + 2 * np.abs(logs).max())
        onward -= onward.max()
    places = [min((cut - walk.least) // walk.unit, walk.span) for cut in cuts]
    negligible = tolerance / (1 + scoring.size.N) ** 2
    law, dropped = chain_law(scoring.name, walk, weights[::-1], max(0, *places), negligible)
    shares = [float(law[: max(0, place + 1)].sum()) for place in places]
    return [Estimate(share, dropped + share * rounding, RECURSION) for share in shares]


def exact_lehmann_cdf(scoring: Scoring, cuts: Sequence[int], alternative: Lehmann) -> list[Fraction]:
    """P(sum ≤ cut) for each cut, for a rational θ = p/q.

    Along a path the integers d = qu + pv only rise, or only fall. So their product divides the factorial of
    the largest, and a step may weigh the product of the integers that it skips.
    """
    scoring = _oriented(scoring, alternative)
    size, positive = scoring.size, exact("positive", alternative.positive)
    p, q = exact("theta", alternative.theta).as_integer_ratio()
    top = clamped(max(p, q) * size.N + 1)
    Cost.of(size.N**2 * rates.LEHMANN_WEIGHT_SECONDS + top * size.N * rates.INTEGER_SECONDS, 0).require(
        scoring.name
    )
    letter = (q * (positive.denominator - positive.numerator), p * positive.numerator)
    layers: list[Layer] = []
    for layer, (u, v, is_one) in zip(scoring.moves.layers, _letters(scoring, alternative), strict=True):
        ways = []
        for d, one in zip((q * u + p * v).tolist(), is_one.tolist(), strict=True):
            weight = math.perm(d - 1, (p if one else q) - 1)
            if size.one_sample:
                # These paths end at different d, and skip the rest up to a common one.
                rest = max(p, q) * size.N - d if len(layers) == size.N - 1 else 0
                weight *= letter[one] * math.perm(d + rest, rest)
            ways.append(weight)
        layers.append(layer._replace(ways=np.array(ways, object)))
    values, weights = count_totals(scoring.name, layers)
    return [Fraction(sum(weights[: bisect.bisect_right(values, cut)]), sum(weights)) for cut in cuts]
