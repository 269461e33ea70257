"""The routes to one count against each other, so that those which small laws never take are tested too."""

import itertools
import random
from collections import Counter

import pytest

from rankcomb.counting.costs.state_counts import Block
from rankcomb.counting.dense_states import deal_by_grids
from rankcomb.counting.polynomials import gaussian_binomial, multinomial
from rankcomb.counting.sparse_states import deal_by_states
from rankcomb.counting.sums import _subset_sums_by_halves, routes
from rankcomb.counting.tallies import integer_array, tally


def table(outcomes, sizes, exchangeable):
    counts = Counter()
    for sums, count in zip(outcomes.sums.T.tolist(), outcomes.counts.tolist(), strict=True):
        pairs = list(zip(sizes, sums, strict=True))
        counts[tuple(sorted(pairs) if exchangeable else pairs)] += count
    return counts


@pytest.mark.parametrize("exchangeable", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_every_route_equals_enumeration(seed, exchangeable):
    generator = random.Random(seed)
    sizes = generator.choice(
        [[2, 2, 2], [1, 3, 3], [2, 2, 3], [1, 2, 4], [1, 2, 2, 2], [1, 1, 1, 1, 2], [3, 4]]
    )
    scores = sorted(generator.randrange(generator.choice([1, 3, 9])) for _ in range(sum(sizes)))
    labels = [group for group, size in enumerate(sizes) for _ in range(size)]
    expected = Counter()
    for order in set(itertools.permutations(labels)):
        pairs = [
            (size, sum(score for score, label in zip(scores, order, strict=True) if label == group))
            for group, size in enumerate(sizes)
        ]
        expected[tuple(sorted(pairs) if exchangeable else pairs)] += 1
    for route in routes("a test", [Block(scores)], sizes, exchangeable):
        assert table(route.run(), sizes, exchangeable) == expected


def test_the_routes_agree_past_a_machine_word():
    sizes, scores = [17, 18, 18], [0] * 20 + [1] * 18 + [3] * 15
    first, *others = (
        table(route.run(), sizes, True) for route in routes("a test", [Block(scores)], sizes, True)
    )
    assert others == [first, first]
    assert first.total() == multinomial(sizes)
    assert max(first.values()) > 2**64


def test_a_margin_of_a_grid_of_several_limbs_is_a_gaussian_binomial():
    sums, counts = deal_by_grids(range(51), [17, 17, 17])
    assert counts.max() > 2**52
    for row in sums:
        assert tally(row, counts).counts == [c * multinomial([17, 17]) for c in gaussian_binomial(51, 17)]


def test_states_too_wide_for_one_key():
    sums, counts = deal_by_states("a test", [Block([10**5 * i * i for i in range(12)])], [1] * 10 + [2], True)
    assert counts.tolist() == [multinomial([1] * 10)] * 66
    assert sorted(sums[-1]) == sorted(
        10**5 * (i * i + j * j) for i, j in itertools.combinations(range(12), 2)
    )


@pytest.mark.parametrize("seed", range(20))
def test_subset_sums_by_halves(seed):
    generator = random.Random(seed)
    scores = sorted(generator.randrange(20) for _ in range(generator.randint(2, 12)))
    size = generator.randint(1, len(scores) // 2)
    sums = Counter(map(sum, itertools.combinations(scores, size)))
    assert dict(zip(*_subset_sums_by_halves(scores, size), strict=True)) == sums


def test_subset_sums_by_halves_past_a_machine_word():
    assert _subset_sums_by_halves(list(range(91)), 40).counts == gaussian_binomial(91, 40)


def test_merged_counts_do_not_wrap_around():
    assert tally(integer_array([5, 1, 5, 5]), integer_array([2**62] * 4)) == ([1, 5], [2**62, 3 * 2**62])
