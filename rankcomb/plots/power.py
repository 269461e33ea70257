"""Power curves."""

import heapq
import math
import time
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from rankcomb.counting.costs import rates
from rankcomb.errors import InputError
from rankcomb.limits import require_within_limit
from rankcomb.orders import OrderTable, TailRegion
from rankcomb.orders.notation import Size
from rankcomb.orders.probabilities import QUADRATURE, Alternative, lehmann, normal_shift, order_table
from rankcomb.orders.regions import (
    ROUGH_TOLERANCE,
    Operating,
    Region,
    checked_method,
    numeric_power,
    read_region,
)
from rankcomb.plots.canvas import GREY, axes_for, line_style, require_matplotlib
from rankcomb.progress import track
from rankcomb.statistics import Statistic

if TYPE_CHECKING:
    from matplotlib.axes import Axes

AXIS_NAMES: dict[Any, str] = {normal_shift: "shift δ, in standard deviations", lehmann: "θ, in G = F^θ"}
NO_TEST = "regions must be an orders.Region, a Statistic with size=, or map names to such"


def power_curves(
    regions: Any,
    family: Callable[[float], Alternative],
    values: Iterable[float],
    envelope: bool = False,
    ax: "Axes | None" = None,
    *,
    size: Any = None,
    alpha: Any = 0.05,
) -> "Axes":
    """The power of each named test under `family(value)`, such as `normal_shift` or `lehmann`.

    A test is a region. With `size` it is a `rankcomb.Statistic`, or a pair of one and its tail, at the level
    `alpha`. `envelope` adds, at each value, the power of the most powerful region as large as the largest of
    these; it lists all orders.

    >>> from rankcomb import orders
    >>> wilcoxon = orders.rejection_region(sum, (4, 4), 0.05)
    >>> power_curves({"rank sum": wilcoxon}, normal_shift, [0, 1, 2]).get_legend_handles_labels()[1]
    ['rank sum, level 0.0286']
    """
    require_matplotlib()
    given = (
        regions
        if isinstance(regions, Mapping)
        else {"the region" if isinstance(regions, Region) else "the test": regions}
    )
    tests = {name: _read_test(test, size, alpha, envelope) for name, test in given.items()}
    if not tests:
        raise InputError(NO_TEST)
    if not callable(family):
        raise InputError(f"family makes an alternative from a number, as normal_shift does; got {family!r}")
    try:
        points = sorted(map(float, values))
    except (TypeError, ValueError):
        points = []
    if not points:
        raise InputError(f"values must be one or more numbers, not {values!r}")
    sizes = {test.size for test in tests.values()}
    if envelope and len(sizes) > 1:
        raise InputError("the envelope needs regions for one size")
    listed = {test.size for test in tests.values() if envelope or test.is_listed}
    each = rates.POWER_POINT_SECONDS + sum(size.rough_count for size in listed) * rates.POWER_ORDER_SECONDS
    what, started = f"the power at {len(points)} values", time.process_time()
    require_within_limit(what, seconds=len(points) * each)

    curves: dict[str, list[float]] = {name: [] for name in tests}
    levels, best, first = {}, [], next(iter(sizes))
    for done, value in enumerate(track(points, "Computing power"), 1):
        alternative = family(value)
        tables = {size: order_table(size, alternative, method=QUADRATURE) for size in listed}
        for name, test in tests.items():
            levels[name], power = test.operating(alternative, tables.get(test.size))
            curves[name].append(power)
        if envelope:
            best.append(
                math.fsum(heapq.nlargest(round(max(levels.values()) * first.count), tables[first].values()))
            )
        if done == 2:
            require_within_limit(what, seconds=(time.process_time() - started) * len(points) / 2)

    ax = axes_for(ax)
    others, earlier = ax.get_legend_handles_labels()[0], len(ax.lines)
    if envelope:
        label = f"most powerful at each value, level {float(max(levels.values())):.3g}"
        ax.plot(points, best, color=GREY, alpha=0.5, linewidth=5, label=label)
    for i, (name, curve) in enumerate(curves.items()):
        ax.plot(points, curve, label=f"{name}, level {float(levels[name]):.3g}", **line_style(i))
    title = f"Power with {first}" if len(sizes) == 1 else "Power"
    ax.set(xlabel=AXIS_NAMES.get(family, "parameter"), ylabel="power", ylim=(0, 1.02), title=title)
    handles = [*others, *ax.lines[earlier:]]
    # Named outright, since matplotlib skips a label that starts with an underscore.
    for text in ax.legend(
        handles, [str(each.get_label()) for each in handles], frameon=False, fontsize=9
    ).get_texts():
        text.set_parse_math(False)
    return ax


def _read_test(test: Any, size: Any, alpha: Any, envelope: bool) -> "_Test":
    if isinstance(test, Region):
        return _Test(test, read_region(test, size)[1])
    statistic, tail = test if isinstance(test, tuple) and len(test) == 2 else (test, None)
    if not isinstance(statistic, Statistic) or size is None:
        raise InputError(NO_TEST)
    checked = statistic._size(size)
    if envelope:
        return _Test(statistic.region(checked, alpha, tail), checked)
    return _Test(
        partial(statistic.level_and_power, size=checked, alpha=alpha, tail=tail, rough=True), checked
    )


class _Test(NamedTuple):
    subject: Region | Callable[[Alternative], Operating]
    size: Size

    @property
    def is_listed(self) -> bool:
        return isinstance(self.subject, Region) and not isinstance(self.subject, TailRegion)

    def operating(self, alternative: Alternative, table: OrderTable | None) -> Operating:
        if not isinstance(self.subject, Region):
            return self.subject(alternative)
        if table is not None:
            return Operating(self.subject.level, table.total(self.subject))
        checked_method(alternative, QUADRATURE, None)
        return Operating(
            self.subject.level, numeric_power(self.subject, alternative, tolerance=ROUGH_TOLERANCE)
        )
