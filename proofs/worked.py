"""What several papers share."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from pathlib import Path

TABLES = Path(__file__).parent / "tables"
# Each proof takes seconds, but the search gives an induction only a share of its timeout, by the clock.
TIMEOUT = 600

Row = Mapping[str, str]
Figures = Iterator[tuple[str, str, object]]


def mid_rank(value: Fraction, pooled: Sequence[Fraction]) -> Fraction:
    """The rank of a value among the pooled ones; tied values share the mean of their ranks."""
    return sum(other < value for other in pooled) + Fraction(pooled.count(value) + 1, 2)
