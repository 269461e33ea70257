import itertools
import math
from collections import Counter

import pytest
from flint import fmpz_poly

from rankcomb.counting.polynomials import gaussian_binomial, partition_counts
from rankcomb.errors import TooLargeError


@pytest.mark.parametrize("n", range(11))
def test_gaussian_binomial_counts_subsets_by_sum(n):
    for k in range(n + 1):
        sums = Counter(sum(subset) - k * (k - 1) // 2 for subset in itertools.combinations(range(n), k))
        assert dict(enumerate(gaussian_binomial(n, k))) == sums


@pytest.mark.parametrize(("n", "k"), [(3, 4), (3, -1), (-1, 0), (-2, -3)])
def test_gaussian_binomial_is_empty_outside_its_range(n, k):
    assert gaussian_binomial(n, k) == []


@pytest.mark.parametrize(
    ("n", "k"), [(64, 32), (66, 33), (67, 33), (99, 50), (171, 80), (1030, 15), (12818, 6), (70001, 5)]
)
def test_gaussian_binomial_past_a_machine_word_equals_the_quotient(n, k):
    x = fmpz_poly([0, 1])
    quotient = fmpz_poly([1])
    for j in range(1, k + 1):
        quotient = (quotient - quotient.left_shift(n - k + j)) // (1 - x**j)
    coefficients = gaussian_binomial(n, k)
    assert coefficients == [int(c) for c in quotient.coeffs()]
    assert sum(coefficients) == math.comb(n, k)


@pytest.mark.parametrize(("N", "k"), [(0, 3), (1, 2), (4, 1), (6, 2), (6, 3), (5, 6)])
def test_partition_counts_count_the_sum_outside_one_class(N, k):
    sums = Counter(
        sum(rank for rank, label in enumerate(labels, 1) if label)
        for labels in itertools.product(range(k), repeat=N)
    )
    assert dict(enumerate(partition_counts(N, k))) == sums


@pytest.mark.parametrize("size", [10**5, 10**400])
def test_oversize_polynomials_are_refused(size):
    with pytest.raises(TooLargeError, match="work_limit"):
        gaussian_binomial(2 * size, size)
    with pytest.raises(TooLargeError, match="work_limit"):
        partition_counts(size, 3)
