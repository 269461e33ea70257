"""Monte Carlo estimates of the probabilities of orders."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from rankcomb.counting.costs import clamped, rates
from rankcomb.limits import require_within_limit
from rankcomb.orders.lattices import all_orders
from rankcomb.orders.notation import Size
from rankcomb.orders.probabilities.continuous_laws import ContinuousLaw
from rankcomb.orders.probabilities.error_bars import MONTE_CARLO, Estimate
from rankcomb.progress import track

BATCH_OBSERVATIONS = 500_000


def count_orders(
    laws: Sequence[ContinuousLaw], size: Size, samples: int, generator: np.random.Generator
) -> Counter[str]:
    """How often each word comes up in so many simulated experiments."""
    if size.N == 0:
        return Counter({"": samples})
    require_within_limit(
        f"simulating {samples} experiments with {size}",
        seconds=clamped(samples) * (size.N + rates.EXPERIMENT_OVERHEAD) * rates.DRAW_SECONDS,
        gigabytes=min(samples, size.rough_count) * (size.N + rates.DRAWN_ORDER_BYTES) / rates.GIGABYTE,
    )
    counts: Counter[str] = Counter()
    batch = max(BATCH_OBSERVATIONS // size.N, 1)
    for start in track(range(0, samples, batch), "Simulating"):
        rows = min(batch, samples - start)
        if size.m is None:
            values = laws[0].draw(generator, (rows, size.N))
            ones = np.take_along_axis(values, np.abs(values).argsort(axis=1), axis=1) > 0
        else:
            draws = laws[0].draw(generator, (rows, size.m)), laws[1].draw(generator, (rows, size.N - size.m))
            ones = np.hstack(draws).argsort(axis=1) >= size.m
        words = np.ascontiguousarray(ones + ord("0"), dtype=np.uint8).view(f"S{size.N}").ravel()
        counts.update({word.decode(): count for word, count in Counter(words.tolist()).items()})
    return counts


def insertion_weights(words: Iterable[str], size: Size, larger: Size) -> Mapping[str, Fraction]:
    """The weights w with Σ P(word) = Σ w·P(longer word): Savage's rules, once for each added letter."""
    if size.m is None or larger.m is None:
        steps = [("01", N + 1) for N in range(size.N, larger.N)]
    else:
        steps = [("0", m + 1) for m in range(size.m, larger.m)]
        steps += [("1", n + 1) for n in range(size.N - size.m, larger.N - larger.m)]
    ways: Mapping[str, int] = dict.fromkeys(words, 1)
    for letters, _ in steps:
        longer: dict[str, int] = defaultdict(int)
        for word, count in ways.items():
            for place in range(len(word) + 1):
                for letter in letters:
                    longer[word[:place] + letter + word[place:]] += count
        ways = longer
    divisor = math.prod(divisor for _, divisor in steps)
    return {word: Fraction(count, divisor) for word, count in ways.items()}


@dataclass(frozen=True, eq=False)
class SimulatedEntries(Mapping[str, Estimate]):
    """Estimates for orders of `size`, from experiments of the same size or, by the rules, of a larger one.

    The counts are kept because the entries of a table are correlated: standard errors come from the counts.
    """

    counts: Counter[str]
    samples: int
    simulated_size: Size
    size: Size

    def total(self, words: Iterable[str]) -> Estimate:
        weights = insertion_weights(words, self.size, self.simulated_size)
        mean = Fraction(sum(w * self.counts[word] for word, w in weights.items()), self.samples)
        square = Fraction(sum(w * w * self.counts[word] for word, w in weights.items()), self.samples)
        # With no variation seen the formula says 0, which would claim a certainty that no simulation gives.
        error = math.sqrt((square - mean**2) / self.samples) or 1 / self.samples
        return Estimate(float(mean), error, MONTE_CARLO)

    def __getitem__(self, word: str) -> Estimate:
        return self.total([word])

    def __iter__(self) -> Iterator[str]:
        return map(self.size.word, all_orders(self.size))

    def __len__(self) -> int:
        return self.size.count
