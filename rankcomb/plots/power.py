"""Power curves."""

import heapq
import math
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from rankcomb.counting.costs import rates
from rankcomb.errors import InputError
from rankcomb.limits import require_within_limit
from rankcomb.orders.notation import read_size
from rankcomb.orders.probabilities.alternatives import Alternative, lehmann, normal_shift
from rankcomb.orders.probabilities.estimates import QUADRATURE
from rankcomb.orders.probabilities.probabilities import order_table
from rankcomb.orders.regions.region import Region
from rankcomb.plots.canvas import GREY, axes_for, line_style, require_matplotlib
from rankcomb.progress import track

if TYPE_CHECKING:
    from matplotlib.axes import Axes

AXIS_NAMES: dict[Any, str] = {normal_shift: "shift δ, in standard deviations", lehmann: "θ, in G = F^θ"}


def power_curves(
    regions: Region | Mapping[str, Region],
    family: Callable[[float], Alternative],
    values: Iterable[float],
    envelope: bool = False,
    ax: "Axes | None" = None,
) -> "Axes":
    """The power of each named region under `family(value)`, such as `normal_shift` or `lehmann`.

    `envelope` adds, at each value, the power of the most powerful region as large as the largest of these.

    >>> from rankcomb import orders
    >>> wilcoxon = orders.rejection_region(sum, (4, 4), 0.05)
    >>> power_curves({"rank sum": wilcoxon}, normal_shift, [0, 1, 2]).get_legend_handles_labels()[1]
    ['rank sum, level 0.0286']
    """
    require_matplotlib()
    named = regions if isinstance(regions, Mapping) else {"the region": regions}
    if not named or not all(isinstance(region, Region) for region in named.values()):
        raise InputError("regions must be an orders.Region, or map names to such regions")
    if not callable(family):
        raise InputError(f"family makes an alternative from a number, as normal_shift does; got {family!r}")
    try:
        points = sorted(map(float, values))
    except (TypeError, ValueError):
        points = []
    if not points:
        raise InputError(f"values must be one or more numbers, not {values!r}")
    sizes = {region.size for region in named.values()}
    if envelope and len(sizes) > 1:
        raise InputError("the envelope needs regions for one size")
    orders_in_all = sum(read_size(size).rough_count for size in sizes)
    each = rates.POWER_POINT_SECONDS + orders_in_all * rates.POWER_ORDER_SECONDS
    require_within_limit(f"the power at {len(points)} values", seconds=len(points) * each)

    curves: dict[str, list[float]] = {name: [] for name in named}
    largest, best = max(named.values(), key=len), []
    for value in track(points, "Computing power"):
        tables = {size: order_table(size, family(value), method=QUADRATURE) for size in sizes}
        for name, region in named.items():
            curves[name].append(tables[region.size].total(region))
        if envelope:
            best.append(math.fsum(heapq.nlargest(len(largest), tables[largest.size].values())))

    ax = axes_for(ax)
    others, earlier = ax.get_legend_handles_labels()[0], len(ax.lines)
    if envelope:
        label = f"most powerful at each value, level {float(largest.level):.3g}"
        ax.plot(points, best, color=GREY, alpha=0.5, linewidth=5, label=label)
    for i, (name, region) in enumerate(named.items()):
        ax.plot(points, curves[name], label=f"{name}, level {float(region.level):.3g}", **line_style(i))
    title = f"Power with {read_size(largest.size)}" if len(sizes) == 1 else "Power"
    ax.set(xlabel=AXIS_NAMES.get(family, "parameter"), ylabel="power", ylim=(0, 1.02), title=title)
    handles = [*others, *ax.lines[earlier:]]
    # Named outright, since matplotlib skips a label that starts with an underscore.
    for text in ax.legend(
        handles, [str(each.get_label()) for each in handles], frameon=False, fontsize=9
    ).get_texts():
        text.set_parse_math(False)
    return ax
