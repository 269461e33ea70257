"""Binomial probabilities in floats."""

import math
from functools import lru_cache

import numpy as np


def binomial_pmf(trials: int, chances: np.ndarray) -> np.ndarray:
    """A last axis is added, for the number of successes."""
    k, p = np.arange(trials + 1), chances.clip(1e-300, 1)[..., None]
    return np.exp(_log_binomials(trials) + k * np.log(p) + k[::-1] * np.log(np.maximum(1 - p, 1e-300)))


@lru_cache(maxsize=8)
def _log_binomials(trials: int) -> np.ndarray:
    log_factorials = np.array([math.lgamma(count + 1) for count in range(trials + 1)])
    return log_factorials[-1] - log_factorials - log_factorials[::-1]
