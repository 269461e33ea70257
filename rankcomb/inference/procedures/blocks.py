"""Tests that rank within blocks: Friedman's, and Haldane and Smith's within sibships."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from rankcomb.errors import InputError
from rankcomb.inference.asymptotics import Normal, chi_square_tail
from rankcomb.inference.pvalues import Alternative, Event, Method, Null, Settings, TwoSided, find_pvalue
from rankcomb.inference.ranking import rank_within_rows
from rankcomb.inference.resampling import Resampling, shuffled
from rankcomb.inference.result import TestResult
from rankcomb.inference.samples import NanPolicy, Sample, as_list, numbered, read_blocks, read_column
from rankcomb.inference.score_sums import sum_of_squares
from rankcomb.null.linear import haldane_smith
from rankcomb.null.quadratic import friedman

LATEST_BIRTH_RANK = 10**6


def friedman_test(
    *treatments: Sample,
    method: Method = "auto",
    n_resamples: int | None = None,
    seed: int = 0,
    nan_policy: NanPolicy = "raise",
) -> TestResult:
    """Friedman's test. Each treatment has one value for each block, and values are ranked within blocks.

    The statistic is χ²_r, adjusted for ties. `nan_policy="omit"` leaves out incomplete blocks.

    >>> friedman_test([1, 1, 2, 1], [2, 3, 3, 2], [3, 4, 5, 6]).exact_pvalue
    Fraction(1, 216)
    """
    doubled = rank_within_rows(read_blocks(treatments, numbered(treatments, "treatments"), nan_policy))
    blocks, k = doubled.shape
    centred = doubled - (k + 1)
    # A block of equal values adds the same to every treatment.
    centred = centred[centred.any(axis=1)]
    within = int((centred * centred).sum())
    statistic = (k - 1) * sum_of_squares(centred.sum(axis=0)) / (within or 1)

    def draw(rng: np.random.Generator, count: int) -> np.ndarray:
        return (shuffled(centred, rng, count).sum(axis=1).astype(float) ** 2).sum(axis=1) * (k - 1) / within

    def exact() -> Fraction:
        tied = within < len(centred) * k * (k * k - 1) // 3
        return friedman(k, len(centred), scores=centred.tolist() if tied else None).at_least(statistic)

    null = Null(
        Event(statistic),
        exact,
        Resampling(draw, 2 * centred.size, float(statistic)),
        lambda: chi_square_tail(statistic, k - 1),
        constant=not within,
    )
    rank_sums = tuple((doubled.sum(axis=0) / 2).tolist())
    return find_pvalue(null, Settings(method, n_resamples, seed)).result(
        "Friedman test", ("chi-square", statistic), None, (blocks,) * k, rank_sums=rank_sums
    )


def haldane_smith_test(
    sibships: Iterable[Sample],
    birth_ranks: Iterable[Sample] | None = None,
    *,
    alternative: Alternative = "two-sided",
    two_sided: TwoSided = "doubled",
    method: Method = "auto",
    n_resamples: int | None = None,
    seed: int = 0,
    nan_policy: NanPolicy = "raise",
) -> TestResult:
    """Haldane and Smith's test of birth order: the sum, over sibships, of the birth ranks of the affected.

    A sibship lists its members from the first born, with 1 for affected and 0 for not. `birth_ranks`
    gives each member's rank in the same shape; twins share one. An omitted member keeps its place in
    the order. "greater" is the alternative that later births are affected more.

    >>> haldane_smith_test([[0, 0, 1], [0, 1], [0, 0, 1, 1]], alternative="greater").exact_pvalue
    Fraction(1, 36)
    """
    families = as_list(sibships, "sibships", "sibships, each a sequence of 0s and 1s")
    orders = (
        [None] * len(families) if birth_ranks is None else as_list(birth_ranks, "birth_ranks", "sequences")
    )
    if len(orders) != len(families):
        raise InputError(f"there are {len(families)} sibships, but birth_ranks for {len(orders)}")
    kinds: dict[tuple[tuple[int, ...], int], int] = defaultdict(int)
    observed, sizes = 0, []
    for position, (family, order) in enumerate(zip(families, orders, strict=True)):
        affected, ranks = _read_sibship(family, order, position, nan_policy)
        if len(ranks):
            kinds[tuple(sorted(ranks.tolist())), int(affected.sum())] += 1
            observed += int(ranks[affected].sum())
            sizes.append(len(ranks))
    if not sizes:
        raise InputError("sibships has no members")
    null = _sibships_null(kinds, observed, alternative, two_sided)
    return find_pvalue(null, Settings(method, n_resamples, seed)).result(
        "Haldane–Smith birth-order test",
        ("sum of birth ranks", observed),
        alternative,
        tuple(sizes),
        expected=float(null.event.mean),
    )


def _read_sibship(
    family: Sample, order: Sample | None, position: int, nan_policy: NanPolicy
) -> tuple[np.ndarray, np.ndarray]:
    name = f"sibships[{position}]"
    states, missing = read_column(family, name, nan_policy)
    ranks = np.arange(1, len(states) + 1)
    if order is not None:
        ranks, unranked = read_column(order, f"birth_ranks[{position}]", nan_policy)
        if len(ranks) != len(states):
            raise InputError(f"{name} has {len(states)} members, but {len(ranks)} birth ranks")
        missing = missing | unranked
        if not all(0 < rank <= LATEST_BIRTH_RANK and rank % 1 == 0 for rank in ranks[~missing].tolist()):
            raise InputError(
                f"birth_ranks[{position}] must hold whole numbers from 1 to {LATEST_BIRTH_RANK:,}"
            )
    if (wrong := ~missing & (states != 0) & (states != 1)).any():
        place = int(wrong.argmax())
        raise InputError(f"{name}[{place}] must be 1 for affected or 0 for not, and is {states[place]}")
    return states[~missing] == 1, ranks[~missing].astype(np.int64)


def _sibships_null(
    kinds: dict[tuple[tuple[int, ...], int], int], observed: int, alternative: str, two_sided: str
) -> Null:
    """`kinds` counts the sibships by their birth ranks and their number of affected."""
    mean = variance = Fraction(0)
    for (ranks, affected), times in kinds.items():
        size = len(ranks)
        mean += Fraction(times * affected * sum(ranks), size)
        variance += (
            times * affected * (size - affected) * sum_of_squares(np.array(ranks)) / (size**2 - size or 1)
        )
    event = Event(observed, alternative, two_sided, mean)

    def draw(rng: np.random.Generator, count: int) -> np.ndarray:
        total = np.zeros(count)
        for (ranks, affected), times in kinds.items():
            total += shuffled(np.tile(ranks, (times, 1)), rng, count)[:, :, :affected].sum(axis=(1, 2))
        return total

    return Null(
        event,
        lambda: event.probability(
            haldane_smith([kind for kind, times in kinds.items() for _ in range(times)])
        ),
        Resampling(draw, 2 * sum(len(ranks) * times for (ranks, _), times in kinds.items())),
        lambda: event.probability(Normal(mean, variance, continuity=Fraction(1, 2))),
        constant=not variance,
    )
