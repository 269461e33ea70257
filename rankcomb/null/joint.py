"""The joint law of several statistics."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from rankcomb import display
from rankcomb.arguments import exact, indeterminate, is_collection, require_function
from rankcomb.errors import InputError
from rankcomb.null.design_checks import Exact, Number
from rankcomb.null.distribution import Distribution


class JointDistribution(display.Tabulated):
    """The joint law of statistics over equally likely outcomes: `counts[i]` give the tuple `support[i]`.

    >>> from rankcomb.null import joint_rank_sums
    >>> law = joint_rank_sums([2, 2, 1])
    >>> law.pmf(3, 7, 5), law.probability(lambda first, second, third: first > second)
    (Fraction(1, 30), Fraction(2, 5))
    """

    def __init__(self, counts: Mapping[tuple[Exact, ...], int], name: str, variables: Iterable[str]) -> None:
        self.name, self.variables = name, tuple(variables)
        points = counts if isinstance(counts, Mapping) else ()
        if not points or any(not isinstance(p, tuple) or len(p) != len(self.variables) for p in points):
            raise InputError(f"counts must map tuples of {len(self.variables)} values to their counts")
        self._counts_at = dict(sorted(counts.items()))
        self.support, self.counts = tuple(self._counts_at), tuple(self._counts_at.values())
        self.total = sum(self.counts)

    def pmf(self, *values: Number | Iterable[Number]) -> Fraction:
        """The probability of these values, given one by one or as a tuple."""
        point: tuple[Any, ...] = tuple(
            exact("each value", value) for value in self._one_each("values", values)
        )
        return Fraction(self._counts_at.get(point, 0), self.total)

    def probability(self, event: Callable[..., object]) -> Fraction:
        """The probability that `event(*values)` is true."""
        require_function("event", event, ", ".join(self.variables))
        return Fraction(sum(count for values, count in self._counts_at.items() if event(*values)), self.total)

    def map(self, statistic: Callable[..., Number], name: str = "a statistic") -> Distribution:
        """The law of `statistic(*values)`. Return integers or fractions, so that equal values merge."""
        require_function("statistic", statistic, ", ".join(self.variables))
        counts: Counter[Number] = Counter()
        for values, count in self._counts_at.items():
            counts[statistic(*values)] += count
        return Distribution(counts, name)

    def marginal(self, variable: int | str) -> Distribution:
        """The law of one statistic, by its name or its index from 0."""
        places: dict[int | str, int] = {key: i for i, name in enumerate(self.variables) for key in (i, name)}
        if is_collection(variable) or variable not in places:
            raise InputError(f"variable must be one of {list(places)}, not {variable!r}")
        index = places[variable]
        return self.map(lambda *values: values[index], f"{self.variables[index]} in {self.name}")

    def gf(self, *symbols: Any) -> Any:
        """The sum of count · x^(first value) · y^(second value) ⋯, in sympy."""
        import sympy

        bases = [indeterminate(symbol) for symbol in self._one_each("symbols", symbols)]
        return sympy.Add(
            *(
                count * math.prod(x ** sympy.Rational(value) for x, value in zip(bases, values, strict=True))
                for values, count in self._counts_at.items()
            )
        )

    def __repr__(self) -> str:
        return f"<JointDistribution of {self.name}: {display.summary(len(self.counts), self.total)}>"

    def _table(self) -> tuple[str, list[list[str]]]:
        def row(index: int) -> list[str]:
            count = self.counts[index]
            share = display.significant(Fraction(count, self.total))
            return [*(str(value) for value in self.support[index]), display.integer(count), share]

        title = f"Joint distribution of {self.name}: {display.summary(len(self.counts), self.total)}"
        return title, [[*self.variables, "count", "probability"], *display.abridged(len(self.counts), row)]

    def _one_each(self, what: str, given: tuple[Any, ...]) -> tuple[Any, ...]:
        if len(given) == 1 and is_collection(given[0]):
            given = tuple(given[0])
        if len(given) != len(self.variables):
            raise InputError(
                f"give {len(self.variables)} {what}, for {', '.join(self.variables)}, not {len(given)}"
            )
        return given
