from collections import Counter
from itertools import combinations
from math import comb

import pytest

from rankcomb.counting.paths import count_below, rank_sums_below, switzer_recursion
from rankcomb.errors import TooLargeError

SUBSETS = [c for m in range(8) for c in combinations(range(1, 8), m)]


@pytest.mark.parametrize("one_sample", [False, True])
def test_counts_and_rank_sums_match_enumeration(one_sample):
    for c in SUBSETS:
        sums = Counter(
            sum(d)
            for d in SUBSETS
            if (len(d) <= len(c) if one_sample else len(d) == len(c))
            and all(low <= high for low, high in zip(d[::-1], c[::-1], strict=False))
        )
        assert count_below(c, one_sample) == sums.total()
        assert rank_sums_below(c, one_sample) == [sums[s] for s in range(sum(c) + 1)]


def test_switzer_recursion_matches_the_running_sums():
    assert all(switzer_recursion(c, comb)[0] == count_below(c) for c in SUBSETS)


def test_the_staircase_of_2000_gives_a_catalan_number():
    assert count_below(range(1, 4000, 2)) == comb(4000, 2000) // 2001


def test_a_few_huge_ranks():
    top = 10**30
    assert count_below((top - 1, top)) == comb(top, 2)
    assert count_below((1, top), one_sample=True) == 2 * top


@pytest.mark.parametrize("ranks", [range(2, 400_000, 2), range(10**400, 10**400 + 200)])
def test_hopeless_counts_are_refused(ranks):
    with pytest.raises(TooLargeError):
        count_below(ranks)
