"""Fisher and Yates's normal scores: the expected order statistics of a standard normal sample."""

import math
from statistics import NormalDist

import numpy as np

from rankcomb.progress import track

# Near the ends of the sample the order statistics are skewed, and need a longer and finer rule.
SKEWED_RANKS = 64
BATCH = 2**13


def expected_order_statistics(N: int) -> np.ndarray:
    """E[X_(1)], ..., E[X_(N)], to about twelve decimals and exactly antisymmetric.

    >>> expected_order_statistics(3).round(6).tolist()
    [-0.846284, 0.0, 0.846284]
    """
    # One grid serves all ranks: each takes the trapezoid rule on every few points about its own centre.
    step = 0.25 / math.sqrt(N + 1)
    reach = math.ceil(12 / step)
    x = np.arange(-reach, reach + 1) * step
    lower = np.array([math.erfc(-point / math.sqrt(2)) / 2 for point in x.tolist()])
    with np.errstate(divide="ignore"):
        log_lower = np.where(x < 0, np.log(lower), np.log1p(-lower[::-1]))
    log_upper = log_lower[::-1]

    half = np.arange(1, N // 2 + 1)
    batches = np.split(half, range(SKEWED_RANKS, len(half), BATCH)) if N > 1 else []
    means = [np.zeros(0)]
    for ranks in track(batches, "Normal scores"):
        share = (ranks - 0.375) / (N + 0.25)
        centres = np.array([NormalDist().inv_cdf(p) for p in share.tolist()])
        spreads = np.sqrt(2 * math.pi * share * (1 - share) / (N + 1)) * np.exp(centres**2 / 2)
        points_per_spread, points = (5, 300) if ranks[0] == 1 else (1.5, 28)
        strides = np.maximum(1, spreads / (points_per_spread * step)).astype(int)
        offsets = np.outer(strides, np.arange(-points, points + 1))
        places = np.clip(np.round(centres / step).astype(int)[:, None] + offsets + reach, 0, 2 * reach)
        logs = (ranks[:, None] - 1) * log_lower[places] + (N - ranks[:, None]) * log_upper[places]
        logs -= x[places] ** 2 / 2
        weights = np.exp(logs - logs.max(axis=1, keepdims=True))
        means.append((weights * x[places]).sum(axis=1) / weights.sum(axis=1))
    below = np.concatenate(means)
    return np.concatenate([below, np.zeros(N % 2), -below[::-1]])
