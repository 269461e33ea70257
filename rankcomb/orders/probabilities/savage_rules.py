"""Savage's back-recursive rules, and the variance that they save in a simulation."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from rankcomb.arguments import listed, require_choice, whole_number
from rankcomb.counting.costs import clamped, rates
from rankcomb.errors import InputError
from rankcomb.limits import require_within_limit
from rankcomb.orders.lattices import all_orders
from rankcomb.orders.notation import Order, Size, read_size, read_sized
from rankcomb.orders.probabilities.alternatives import Alternative
from rankcomb.orders.probabilities.error_bars import MONTE_CARLO, QUADRATURE
from rankcomb.orders.probabilities.methods import choose_method, order_table, require_listable
from rankcomb.orders.probabilities.order_tables import OrderTable, entry, read_order_table
from rankcomb.orders.probabilities.simulation import SimulatedEntries, count_orders, insertion_weights
from rankcomb.orders.probabilities.weighted_sums import weighted_sum
from rankcomb.progress import track


def rule_one(table: Mapping[Any, Any], orders: Iterable[Order] | None = None) -> Mapping[str, Any]:
    """Rule I: from one-sample probabilities for N + 1 observations, those for N.

    P(z) is the sum over the 2(N + 1) ways to insert a 0 or a 1 in z, divided by N + 1. The table is an
    `OrderTable` or any mapping from strings of 0s and 1s. Name the `orders` wanted if it is incomplete.

    >>> rule_one({"00": 0.1, "01": 0.3, "10": 0.1, "11": 0.5})
    {'0': 0.3, '1': 0.7}
    """
    size, entries = read_order_table(table, one_sample=True)
    if not size.one_sample:
        raise InputError(f"Rule I is for one sample, and this table is for {size}; use rule_two")
    if size.N == 0:
        raise InputError("the table has no observation to drop")
    return _reduced(table, entries, size, Size(size.N - 1, None), orders)


def rule_two(
    table: Mapping[Any, Any], drop: str = "x", orders: Iterable[Order] | None = None
) -> Mapping[str, Any]:
    """Rule II: from two-sample probabilities, those with one X fewer (drop="x") or one Y fewer (drop="y").

    P(z) is the sum over the m + n + 1 ways to insert a 0 in z, divided by m + 1; or a 1, and n + 1. The table
    is an `OrderTable` or any mapping from strings of 0s and 1s. Name the `orders` wanted if it is incomplete.

    >>> from rankcomb.orders import lehmann, order_table
    >>> dict(rule_two(order_table((2, 1), lehmann(2))))
    {'01': 2/3, '10': 1/3}
    """
    require_choice("drop", drop, ("x", "y"))
    size, entries = read_order_table(table, one_sample=False)
    if size.m is None:
        raise InputError(f"Rule II is for two samples, and this table is for {size}; use rule_one")
    m = size.m - (drop == "x")
    if not 0 <= m < size.N:
        raise InputError(f"a table for {size} has no {drop.upper()} to drop")
    return _reduced(table, entries, size, Size(size.N - 1, m), orders)


def _reduced(
    table: Any, entries: Mapping[str, Any], size: Size, smaller: Size, orders: Iterable[Order] | None
) -> Mapping[str, Any]:
    if orders is not None:
        orders = [orders] if isinstance(orders, str) else listed("orders", orders)
    words = map(smaller.word, all_orders(smaller) if orders is None else map(smaller.read, orders))
    reduced: Mapping[str, Any]
    if isinstance(entries, SimulatedEntries):
        lazy = replace(entries, size=smaller)
        reduced = lazy if orders is None else {word: lazy[word] for word in words}
    else:
        reduced = {
            word: weighted_sum(
                (weight, entry(entries, longer))
                for longer, weight in insertion_weights([word], smaller, size).items()
            )
            for word in track(words, "Applying the rule", smaller.count if orders is None else None)
        }
    is_whole = isinstance(table, OrderTable) and orders is None
    return OrderTable(smaller, reduced, table.method) if is_whole else reduced


def rule_weights(z: Order, larger: Any) -> dict[str, Fraction]:
    """The weights w with P(z) = Σ w·P(z′) over the orders z′ of a larger size, under every alternative.

    The size is (m, n) for Rule II and N for Rule I. One observation more gives the rule as Savage states it.

    >>> rule_weights("01", (2, 1))
    {'001': Fraction(1, 1), '010': Fraction(1, 2)}
    """
    larger = read_size(larger)
    ranks, size = read_sized(z, None, larger.one_sample)
    _require_smaller(size, larger)
    reached = min(larger.rough_count, (2.0 * larger.N) ** min(larger.N - size.N, 30))
    require_within_limit(
        f"the weights of the orders of {larger}", seconds=reached * larger.N * rates.INSERTION_SECONDS
    )
    return dict(insertion_weights([size.word(ranks)], size, larger))


def _require_smaller(size: Size, larger: Size) -> None:
    m, larger_m = size.m or 0, larger.m or 0
    if size.one_sample != larger.one_sample or m > larger_m or size.N - m > larger.N - larger_m:
        raise InputError(f"the rules drop observations, so they cannot lead from {larger} to {size}")


@dataclass(frozen=True)
class VarianceSaved:
    """The variances of a simulated table, summed over its entries: simulated directly, and by the rules.

    `direct` and `by_rules` are measured. `expected_saving` follows from the true probabilities.
    """

    direct: float
    by_rules: float
    expected_saving: float

    @property
    def saving(self) -> float:
        """The share of the variance that the rules removed."""
        return 1 - self.by_rules / self.direct if self.direct else 0.0

    def __repr__(self) -> str:
        return (
            f"variance {self.direct:.3g} direct, {self.by_rules:.3g} by the rules: "
            f"{self.saving:.1%} saved ({self.expected_saving:.1%} expected)"
        )


def variance_saved(
    size: Any, larger: Any, alternative: Alternative, samples: int = 2000, repeats: int = 200, seed: int = 0
) -> VarianceSaved:
    """Simulate the table for `size` many times, directly and by the rules from `larger`, and compare.

    Each table has `samples` experiments either way. An experiment of the larger size draws more observations.

    >>> from rankcomb import normal_shift
    >>> round(variance_saved((3, 2), (3, 3), normal_shift(-0.5), samples=200, repeats=20).expected_saving, 2)
    0.43
    """
    size, larger = read_size(size), read_size(larger)
    _require_smaller(size, larger)
    samples, repeats = whole_number("samples", samples, 1), whole_number("repeats", repeats, 2)
    choose_method(alternative, MONTE_CARLO, samples)
    require_listable(larger)
    cells = size.rough_count * larger.rough_count
    draws, tables = clamped(samples) * (larger.N + rates.EXPERIMENT_OVERHEAD), clamped(repeats)
    # Each table is drawn at both sizes.
    each = 2 * draws * rates.DRAW_SECONDS + larger.rough_count * rates.SIMULATED_ENTRY_SECONDS
    require_within_limit(
        f"{repeats} simulated tables for {larger}",
        seconds=tables * each + cells * rates.WEIGHT_SECONDS,
        gigabytes=(cells + tables * larger.rough_count) * rates.WEIGHT_BYTES / rates.GIGABYTE,
    )
    generator = np.random.default_rng(whole_number("seed", seed))
    laws = alternative.laws(size.one_sample)
    measured, expected = [], []
    for source in (size, larger):
        truth = order_table(source, alternative, method=QUADRATURE)
        column = {word: i for i, word in enumerate(truth)}
        weights = np.zeros((size.count, source.count))
        for row, c in zip(weights, track(all_orders(size), "Weighing", size.count), strict=True):
            for word, weight in insertion_weights([size.word(c)], size, source).items():
                row[column[word]] = weight
        shares = np.zeros((repeats, source.count))
        for row in track(shares, "Simulating tables"):
            for word, count in count_orders(laws, source, samples, generator).items():
                row[column[word]] = count / samples
        measured.append(float((shares @ weights.T).var(axis=0, ddof=1).sum()))
        p = np.array(list(truth.values()))
        expected.append(float((weights**2 @ p - (weights @ p) ** 2).sum()))
    return VarianceSaved(
        measured[0], measured[1], 1 - expected[1] / expected[0] if expected[0] > 1e-12 else 0.0
    )
