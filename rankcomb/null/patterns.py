"""Statistics of the labels along the pooled order: Mosteller's top run, runs, and the median split."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction

from flint import fmpz, fmpz_poly

from rankcomb.arguments import is_collection
from rankcomb.counting import Tally, from_coefficients, multinomial, product
from rankcomb.counting.costs import (
    Cost,
    binomial_bits,
    exp,
    listing_cost,
    log_binomial,
    multinomial_bits,
    product_cost,
)
from rankcomb.display import described, listing
from rankcomb.errors import InputError
from rankcomb.null.design_checks import GivenScores, group_sizes, read_count, scaled_scores
from rankcomb.null.distribution import Distribution
from rankcomb.progress import track


def mosteller(sizes: Iterable[int], *, scores: GivenScores | None = None) -> Distribution:
    """How many values of the sample with the largest one exceed every value of the other samples.

    `scores` are the pooled observations or their mid-ranks. If samples share the largest, the count is 0.

    >>> mosteller([3, 3, 3]).at_least(3)
    Fraction(1, 28)
    """
    sizes = group_sizes(sizes)
    N, longest = sum(sizes), max(sizes)
    name = described(f"Mosteller's statistic for sizes {listing(sizes)}", scores)
    pooled = scaled_scores(scores, N).scores
    listing_cost(sum(set(sizes)), multinomial_bits(sizes)).require(name)
    # reaching[r] arrangements have their r largest values in one sample.
    total = multinomial(sizes)
    reaching = [total] + [0] * (longest + 1)
    for size, groups in Counter(sizes).items():
        ways = total * groups
        for run in track(range(1, size + 1), "Counting"):
            ways = ways * (size - run + 1) // (N - run + 1)
            reaching[run] += ways
    possible = [0, *(run for run in range(1, longest + 1) if pooled[-run] > pooled[-run - 1]), longest + 1]
    counts = [0] * (longest + 1)
    for run, following in itertools.pairwise(possible):
        counts[run] = reaching[run] - reaching[following]
    return Distribution._of(name, from_coefficients(counts))


def runs(m: int | Iterable[int], n: int | None = None, *more: int) -> Distribution:
    """The number of runs of equal labels, when samples of sizes m, n, … are pooled in random order.

    The sizes may also come as one list.

    >>> runs(3, 3).counts
    (2, 4, 8, 4, 2)
    >>> runs(2, 2, 2).pmf(6)
    Fraction(1, 3)
    """
    given: list = [m] if n is None else [m, n, *more]
    sizes = group_sizes(given[0] if n is None and is_collection(m) else given)
    name = f"the number of runs for sizes {listing(sizes)}"
    if len(sizes) == 2:
        return Distribution._of(name, _runs_of_two(name, *sizes))
    N = sum(sizes)
    product_cost(N, N * (math.log2(N) + 4)).require(name)
    # Cut each sample into j pieces in C(size-1, j-1) ways, and shuffle the pieces. The exponential
    # generating functions are scaled by size! to stay in integers.
    cuts = [
        fmpz_poly(
            [
                0,
                *(
                    ways * fmpz.rising(fmpz(j + 1), size - j)
                    for j, ways in enumerate(_binomials(size - 1, size), 1)
                ),
            ]
        )
        for size in sizes
    ]
    scale = math.prod(map(fmpz.fac_ui, sizes))
    by_pieces = [fmpz.fac_ui(pieces) * ways // scale for pieces, ways in enumerate(product(cuts))]
    # That marks any subset of the equal neighbours as glued; y -> y - 1 counts them exactly.
    by_neighbours = fmpz_poly(by_pieces[::-1])(fmpz_poly([-1, 1])).coeffs()
    counts = [int(count) for count in reversed(by_neighbours)]
    return Distribution._of(name, from_coefficients(counts, N + 1 - len(counts)))


def _runs_of_two(what: str, m: int, n: int) -> Tally:
    shorter = min(m, n)
    listing_cost(3 * shorter, binomial_bits(m + n, m), multiplies=True).require(what)
    first, second = _binomials(m - 1, shorter + 1), _binomials(n - 1, shorter + 1)
    counts = []
    for i in track(range(shorter), "Counting"):
        counts += [2 * first[i] * second[i], first[i] * second[i + 1] + first[i + 1] * second[i]]
    return from_coefficients(counts, 2)


def median_count(m: int, n: int, above: int | None = None) -> Distribution:
    """How many of the first sample's m values are above the pooled median: a hypergeometric law.

    `above` is how many of all m + n values are; by default half, rounded down.

    >>> median_count(3, 3).counts
    (1, 9, 9, 1)
    """
    m, n = read_count("m", m, 1), read_count("n", n, 1)
    above = _number_above(above, m + n)
    name = f"the first sample's count among the top {above} for sizes {m}, {n}"
    return Distribution._of(name, _hypergeometric(name, m, n, above))


def _hypergeometric(what: str, m: int, n: int, above: int) -> Tally:
    values = range(max(0, above - n), min(m, above) + 1)
    listing_cost(len(values), binomial_bits(m + n, above)).require(what)
    counts = [int(fmpz.bin_uiui(m, values[0]) * fmpz.bin_uiui(n, above - values[0]))]
    for a in track(values[:-1], "Counting"):
        counts.append(counts[-1] * ((m - a) * (above - a)) // ((a + 1) * (n - above + a + 1)))
    return Tally(values, counts)


def median(sizes: Iterable[int], above: int | None = None) -> Distribution:
    """Pearson's χ², without continuity adjustment, of the samples' counts above and not above the median.

    This is the Mood–Brown median test. `above` is how many of all N values are above the median;
    by default N/2, rounded down.

    >>> median([3, 3]).at_least(6)
    Fraction(1, 10)
    """
    sizes = sorted(group_sizes(sizes))
    N, multiple = sum(sizes), math.lcm(*sizes)
    above = _number_above(above, N)
    name = f"the median test's χ² for sizes {listing(sizes)} with {above} above"
    if above in (0, N):
        return Distribution._of(name, Tally([0], [1]))
    # χ² is the same for the values below, which may be fewer.
    above = min(above, N - above)
    _median_cost(sizes, above, multiple).require(name)
    # A state is how many of the values above are placed; it holds counts by Σ a_i² · multiple/n_i.
    states: dict[int, dict[int, int]] = {0: {0: 1}}
    for size, room in zip(sizes, (N - placed for placed in itertools.accumulate(sizes)), strict=True):
        following: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        binomials = _binomials(size, min(size, above) + 1)
        for placed, counts in track(states.items(), "Merging states"):
            for a in range(max(0, above - placed - room), min(size, above - placed) + 1):
                target, square = following[placed + a], a * a * (multiple // size)
                for squares, count in counts.items():
                    target[squares + square] += count * binomials[a]
        states = following
    values = sorted(states[above])
    factor = Fraction(N * N, above * (N - above))
    tally = Tally(values, [states[above][value] for value in values])
    return Distribution._of(name, tally, -factor * Fraction(above * above, N), factor / multiple)


def _median_cost(sizes: list[int], above: int, multiple: int) -> Cost:
    moves = states = widest = 1.0
    log_vectors, placed = 0.0, 0
    seen: Counter[int] = Counter()
    for size in sizes[:-1]:
        choices = min(size, above) + 1
        moves += states * choices
        # Equal samples commute, and the sums of squares cannot outnumber their range.
        seen[size] += 1
        log_vectors += math.log((choices + seen[size] - 1) / seen[size])
        placed += size
        log_cells = math.log((min(placed, above) + 1) * (placed * math.lcm(*seen) // 12 + 1))
        states = exp(min(log_vectors, log_cells, log_binomial(above + seen.total(), above)))
        widest = max(widest, states)
    bits = binomial_bits(sum(sizes), above)
    listed = listing_cost(moves + 2 * states, bits, multiplies=True)
    return Cost(listed.seconds, listing_cost(2 * widest + above, bits).gigabytes)


def _number_above(above: int | None, N: int) -> int:
    above = N // 2 if above is None else read_count("above", above)
    if above > N:
        raise InputError(f"above must be at most the {N} observations, not {above}")
    return above


def _binomials(n: int, length: int) -> list[int]:
    """C(n, 0), C(n, 1), … : so many of them."""
    return list(itertools.accumulate(range(1, length), lambda ways, k: ways * (n - k + 1) // k, initial=1))
