"""The laws that `rankcomb table` offers, and the reading of their sizes and options."""

import itertools
import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import rankcomb as rc
from rankcomb.arguments import exact
from rankcomb.counting.costs import clamped, rates
from rankcomb.display import significant
from rankcomb.errors import InputError
from rankcomb.limits import require_within_limit
from rankcomb.tabulation.named_statistics import read_statistic


class TabledLaw(NamedTuple):
    """A function of rankcomb.null, unless it `is_scored`. Without `parameters` it takes one list of sizes."""

    summary: str
    parameters: tuple[str, ...] = ()
    options: tuple[str, ...] = ("scores",)
    any_order: bool = False
    is_scored: bool = False


LAWS = {
    "rank-sum": TabledLaw("the sum of m of m + n ranks", ("m", "n"), ("replicates", "scores")),
    "signed-rank": TabledLaw("the sum of the positive signed ranks", ("N",)),
    "largest-class-sum": TabledLaw(
        "the largest class sum of N ranks in k classes", ("N", "k"), ("among", "scores")
    ),
    "slippage": TabledLaw(
        "the extreme of p sums of b ranks", ("p", "b"), ("replicates", "smallest", "scores")
    ),
    "kruskal-wallis": TabledLaw("the Kruskal–Wallis H", any_order=True),
    "joint-rank-sums": TabledLaw("the rank sums of all groups"),
    "friedman": TabledLaw("Friedman's statistic", ("treatments", "blocks")),
    "jonckheere": TabledLaw("the Terpstra–Jonckheere statistic", any_order=True),
    "whitney": TabledLaw("Whitney's U and V, for three groups"),
    "mosteller": TabledLaw("Mosteller's slippage statistic", any_order=True),
    "runs": TabledLaw("the number of runs", options=(), any_order=True),
    "median": TabledLaw("the chi-square of the median test", options=("above",), any_order=True),
    "median-count": TabledLaw("the first sample's count above the median", ("m", "n"), ("above",)),
    "haldane-smith": TabledLaw("the sum of the affected birth ranks", options=()),
    "ansari-bradley": TabledLaw("the Ansari–Bradley statistic", ("m", "n"), (), is_scored=True),
    "kolmogorov-smirnov": TabledLaw("the Kolmogorov–Smirnov distance", ("m", "n"), (), is_scored=True),
    "spearman": TabledLaw("the sum of squared rank differences", ("N",), (), is_scored=True),
    "kendall": TabledLaw("the number of concordant pairs", ("N",), ()),
    "linear": TabledLaw("a score summed over the X's ranks", ("m", "n"), ("score",), is_scored=True),
    "signed": TabledLaw("a score summed over the positive ranks", ("N",), ("score",), is_scored=True),
    "path": TabledLaw("a score along Switzer's path", ("m", "n"), ("score", "combine"), is_scored=True),
    "permutation": TabledLaw("a score summed over pairs of ranks", ("N",), ("score",), is_scored=True),
}


class Request(NamedTuple):
    """One law, at each of some tuples of sizes."""

    name: str
    cases: list[tuple[int, ...]]
    options: dict[str, Any]

    @property
    def size_names(self) -> list[str]:
        count = len(self.cases[0])
        if self.name == "haldane-smith":
            return [
                f"{word}{place // 2 + 1}" for place, word in enumerate(["size", "affected"] * (count // 2))
            ]
        return list(LAWS[self.name].parameters) or [f"n{place + 1}" for place in range(count)]

    @property
    def usual_tail(self) -> str:
        is_low = self.name == "runs" or "smallest" in self.options or self.options.get("combine") == "min"
        return "lower" if is_low else "upper"

    def law(self, sizes: tuple[int, ...]) -> Any:
        if LAWS[self.name].is_scored:
            return read_statistic(self.name, **self.options).law(*sizes)
        function = getattr(rc.null, self.name.replace("-", "_"))
        if self.name == "haldane-smith":
            return function(zip(sizes[::2], sizes[1::2], strict=True))
        return function(*(sizes if LAWS[self.name].parameters else [sizes]), **self.options)


def usage(name: str) -> str:
    sizes = "size affected ..." if name == "haldane-smith" else " ".join(LAWS[name].parameters) or "n1 n2 ..."
    return f"{name} {sizes}"


def law_list() -> str:
    return "\n".join(f"  {usage(name):31} {law.summary}" for name, law in LAWS.items())


def read_request(name: str, words: Sequence[str], groups: int | None, given: dict[str, Any]) -> Request:
    law = LAWS[name]
    options = {option: value for option, value in given.items() if value not in (None, ())}
    for option in options.keys() - set(law.options):
        takers = ", ".join(other for other in LAWS if option in LAWS[other].options)
        raise InputError(f"--{option} does not apply to {name}; it is for {takers}")
    if "scores" in options:
        rows = [row.replace(",", " ").split() for row in options["scores"]]
        options["scores"] = rows[0] if len(rows) == 1 else rows
    if groups and len(words) != 1:
        raise InputError(f"--groups repeats one size or range, and {len(words)} are given")
    if groups and law.parameters not in ((), ("m", "n")):
        raise InputError(f"--groups does not apply to {name}, whose sizes are not those of groups")
    count = groups or len(words)
    if not count or count != (len(law.parameters) or count) or (name == "haldane-smith" and count % 2):
        raise InputError(f"give the sizes as in `rankcomb table {usage(name)}`; {count} given")
    choices = [read_sizes(word) for word in words]
    rows_wanted = math.prod(sum(part.stop - part.start for part in parts) for parts in choices)
    require_within_limit(
        "just listing the rows of this table", seconds=clamped(rows_wanted) * rates.TABLE_ROW_SECONDS
    )
    cases: dict[tuple[int, ...], tuple[int, ...]] = {}
    for sizes in itertools.product(*(itertools.chain(*parts) for parts in choices)):
        # Where the order of the groups does not matter, one order is enough.
        cases[tuple(sorted(sizes)) if law.any_order else sizes] = sizes * (groups or 1)
    return Request(name, sorted(cases.values()), options)


def read_sizes(word: str) -> list[range]:
    parts = []
    for part in word.strip(",").split(","):
        match = re.fullmatch(r"\s*(\d+)(?:(?:\.\.|[-–:])(\d+))?\s*", part)
        if not match:
            raise InputError(
                f"a size must be a whole number, a range like 5..10 or a list like 2,3,6, not {word!r}"
            )
        first, last = int(match[1]), int(match[2] or match[1])
        if last < first:
            raise InputError(f"the range {part} is empty; write {last}..{first}")
        parts.append(range(first, last + 1))
    return parts


def read_levels(words: Sequence[str], option: str = "--alpha") -> list[Fraction]:
    levels = []
    for word in " ".join(words).replace(",", " ").split() or [""]:
        level = exact(option, word.removesuffix("%")) / (100 if word.endswith("%") else 1)
        if not 0 < level < 1:
            raise InputError(f"{option} must be between 0 and 1, like 0.05 or 5%, not {word}")
        levels.append(level)
    return list(dict.fromkeys(levels))


def read_level(word: str, option: str = "--alpha") -> Fraction:
    levels = read_levels([word], option)
    if len(levels) != 1:
        raise InputError(f"{option} takes one level here, not {word!r}")
    return levels[0]


def number_label(level: Fraction) -> str:
    digits = next((digits for digits in range(1, 16) if Fraction(significant(level, digits)) == level), None)
    return significant(level, digits) if digits else str(level)
