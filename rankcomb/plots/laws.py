"""Pictures of null distributions: rejection regions, and Kruskal and Wallis's figures of H."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate, combinations_with_replacement
from typing import TYPE_CHECKING, Any

import numpy as np

from rankcomb.arguments import exact, listed, require_choice
from rankcomb.display import listing
from rankcomb.errors import InputError
from rankcomb.null.approximations import beta_approximation, chi_square_approximation, gamma_approximation
from rankcomb.null.design_checks import group_sizes, read_count
from rankcomb.null.distribution import Distribution, probability
from rankcomb.null.quadratic import kruskal_wallis
from rankcomb.plots.canvas import BLUE, GREEN, GREY, RED, axes_for, line_style, require_matplotlib

if TYPE_CHECKING:
    from matplotlib.axes import Axes

APPROXIMATIONS = {
    "χ²": (chi_square_approximation, RED, "--"),
    "Γ": (gamma_approximation, BLUE, "-."),
    "B": (beta_approximation, GREEN, ":"),
}
MOST_BARS = 2000
LONGEST_WHOLE_SUPPORT = 200
LOWEST_VISIBLE_SHARE = 1e-3


def distribution(
    law: Distribution, alpha: Any = 0.05, tail: str = "upper", observed: Any = None, ax: "Axes | None" = None
) -> "Axes":
    """The probabilities of a law from `rankcomb.null`, with the largest rejection region of level ≤ alpha.

    `tail` is "upper", "lower" or "two-sided", which gives each tail alpha/2. alpha=None marks none.

    >>> from rankcomb import null
    >>> distribution(null.rank_sum(4, 5), tail="lower").get_legend_handles_labels()[1]
    ['reject at ≤ 12: level 0.0317']
    """
    require_matplotlib()
    if not isinstance(law, Distribution):
        raise InputError(f"the law must be one statistic's, from rankcomb.null, not a {type(law).__name__}")
    require_choice("tail", tail, ("upper", "lower", "two-sided"))
    sides = ("lower", "upper") if tail == "two-sided" else (tail,)
    marked = None if observed is None else float(exact("observed", observed))
    cuts: dict[str, Any] = {}
    if alpha is not None:
        share = probability("alpha", alpha) / len(sides)
        cuts = {
            side: law.critical_value(float(share) if isinstance(alpha, float) else share, side)
            for side in sides
        }
    low, high = cuts.get("lower"), cuts.get("upper")
    rejected = np.array(
        [(low is not None and x <= low) or (high is not None and x >= high) for x in law.support]
    )
    values = np.array([float(x) for x in law.support])
    heights = np.array([count / law.total for count in law.counts])

    label = f"no region has level ≤ {alpha}"
    if rejected.any():
        level = sum(count for count, is_in in zip(law.counts, rejected, strict=True) if is_in) / law.total
        where = " or ".join(
            f"{sign} {float(x):.6g}" for sign, x in (("≤", low), ("≥", high)) if x is not None
        )
        label = f"reject at {where}: level {level:.3g}"
    ax = axes_for(ax)
    window = _in_sight(values, heights, [float(x) for x in (low, high, marked) if x is not None])
    values, heights, rejected = values[window], heights[window], rejected[window]
    steps = np.diff(values)
    width = float(np.clip(250 * steps.min() / np.ptp(values), 0.8, 14)) if len(steps) else 14
    shown = _tallest(values, heights)
    for chosen, colour, name in ((~rejected, GREY, ""), (rejected, RED, label if cuts else "")):
        ax.vlines(values[chosen & shown], 0, heights[chosen & shown], colour, linewidth=width, label=name)
    for cut, end in ((low, values[0]), (high, values[-1])):
        if cut is not None:
            ax.axvspan(float(cut), end, color=RED, alpha=0.08, linewidth=0)
    if marked is not None:
        ax.axvline(marked, color="black", linestyle="--", linewidth=1, label=f"observed {marked:.6g}")
    ax.set(xlabel="value", ylabel="probability", ylim=(0, heights.max() * 1.22))
    ax.set_title(textwrap.fill(f"Null distribution of {law.name}", 70), parse_math=False, fontsize=10)
    if cuts or marked is not None:
        legend = ax.legend(edgecolor="none", framealpha=0.9, fontsize=9, loc="upper right")
        for line in legend.get_lines():
            line.set_linewidth(min(line.get_linewidth(), 5))
    return ax


def _in_sight(values: np.ndarray, heights: np.ndarray, marks: list[float]) -> slice:
    """The part of a long support that holds the marks and the visible bars, with a margin."""
    if len(values) <= LONGEST_WHOLE_SUPPORT:
        return slice(None)
    wanted = [*values[heights > heights.max() * LOWEST_VISIBLE_SHARE][[0, -1]], *marks]
    margin = (max(wanted) - min(wanted)) / 10
    first = np.searchsorted(values, min(wanted) - margin)
    return slice(first, np.searchsorted(values, max(wanted) + margin, "right"))


def _tallest(values: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Where many bars fall on one spot, the tallest hides the rest: keep only that one."""
    if len(values) <= MOST_BARS:
        return np.ones(len(values), dtype=bool)
    spots = ((values - values[0]) / np.ptp(values) * MOST_BARS).astype(int)
    ranked = np.lexsort((-heights, spots))
    keep = np.zeros(len(values), dtype=bool)
    keep[ranked[np.unique(spots[ranked], return_index=True)[1]]] = True
    return keep


def _tail_steps(ax: "Axes", values: Iterable[Any], shares: Iterable[float], **style: Any) -> None:
    """P(H ≥ h): the top of the riser at a possible value is the probability at that value."""
    xs, tails = [float(value) for value in values], list(accumulate(reversed(list(shares))))[::-1]
    ax.plot([0, *xs, xs[-1]], [1, *tails, 0], drawstyle="steps-pre", **style)
    ax.set(xlabel="h", ylabel="P(H ≥ h)")


def _null_steps(ax: "Axes", law: Distribution, label: str) -> None:
    shares = (count / law.total for count in law.counts)
    _tail_steps(ax, law.support, shares, color="black", linewidth=1.1, label=label)


def approximations(sizes: Iterable[int], log: bool = True, ax: "Axes | None" = None) -> "Axes":
    """The true P(H ≥ h) beside its χ², Γ and B approximations: Kruskal and Wallis's Figures 6.1 and 6.2.

    >>> approximations([5, 4, 3]).get_legend_handles_labels()[1]
    ['true', 'χ²', 'Γ', 'B']
    """
    require_matplotlib()
    sizes = group_sizes(sizes)
    law = kruskal_wallis(sizes)
    # On a log scale, stop where the tail is too thin to matter to a test.
    end = law.ppf(Fraction(99_999, 100_000) if log else Fraction(999, 1000))
    grid = np.linspace(0, float(end), 200)
    curves = {name: [tail(sizes, h).pvalue for h in grid] for name, (tail, *_) in APPROXIMATIONS.items()}
    ax = axes_for(ax)
    _null_steps(ax, law, "true")
    for name, (_, colour, dashes) in APPROXIMATIONS.items():
        ax.plot(grid, curves[name], color=colour, linestyle=dashes, label=name)
    if log:
        ax.set_yscale("log")
    ax.set(xlim=(0, float(end) * 1.02), ylim=(float(law.at_least(end)) / 2 if log else 0, 1.05))
    ax.set_title(f"H for sizes {listing(sizes)}, and its approximations")
    ax.legend(frameon=False)
    return ax


def approximation_errors(
    sizes: Iterable[Iterable[int]] | None = None,
    levels: Iterable[Any] = (0.01, 0.05, 0.1),
    ax: "Axes | None" = None,
) -> "Axes":
    """Approximate minus true P(H ≥ h), at the values h next to each level: Kruskal and Wallis's Figure 6.3.

    `sizes` lists the designs, by default all of three samples of 2 to 5. A cross marks a design whose
    smallest sample exceeds 2, and a circle the others.

    >>> approximation_errors([(5, 4, 3), (2, 3, 4)]).get_ylabel()
    'approximate minus true probability'
    """
    require_matplotlib()
    designs = combinations_with_replacement(range(2, 6), 3) if sizes is None else listed("sizes", sizes)
    alphas = [probability("each level", level) for level in listed("levels", levels)]
    points = defaultdict(list)
    for design in map(group_sizes, designs):
        law = kruskal_wallis(design)
        sides = {
            h for alpha in alphas for h in (law.critical_value(alpha), law.ppf(1 - alpha)) if h is not None
        }
        for h in sorted(sides):
            true = float(law.at_least(h))
            for name, (tail, *_) in APPROXIMATIONS.items():
                points[name, min(design) > 2].append((true, tail(design, h).pvalue - true))
    if not points:
        raise InputError("give at least one design and one level")
    ax = axes_for(ax, (6.4, 4.6))
    ax.axhline(0, color="black", linewidth=0.7)
    for name, (_, colour, _) in APPROXIMATIONS.items():
        for is_cross in (True, False):
            if pairs := points[name, is_cross]:
                label = f"{name}, smallest sample {'> 2' if is_cross else '≤ 2'}"
                style: dict[str, Any] = {
                    "color": colour,
                    "fillstyle": "none",
                    "markersize": 4,
                    "label": label,
                }
                ax.plot(*zip(*pairs, strict=True), "x" if is_cross else "o", **style)
    ax.set(xlabel="true probability", ylabel="approximate minus true probability")
    ax.set_title("Errors of the approximations to H")
    ax.legend(frameon=False, fontsize=8, ncols=3, loc="upper center", bbox_to_anchor=(0.5, -0.15))
    return ax


def unequal_spreads(n: int = 8, below: Iterable[Any] = (0.5, 0.65), ax: "Axes | None" = None) -> "Axes":
    """P(H ≥ h) for two samples of n, when one is far more spread out: Kruskal and Wallis's Figure 4.1.

    Each observation of that sample lies below all of the other with a probability in `below`, or else above.

    >>> unequal_spreads().get_legend_handles_labels()[1]
    ['identical populations', 'below with probability 0.5', 'below with probability 0.65']
    """
    require_matplotlib()
    n = read_count("n", n, 1)
    chances = [probability("each of below", chance) for chance in listed("below", below)]
    law = kruskal_wallis([n, n])
    ax = axes_for(ax)
    _null_steps(ax, law, "identical populations")
    for i, p in enumerate(chances):
        shares: dict[Fraction, float] = defaultdict(float)
        for k in range(n + 1):
            # With k below, the close sample's rank sum is n(k − n/2) from its mean.
            shares[Fraction(3 * (2 * k - n) ** 2, 2 * n + 1)] += float(
                math.comb(n, k) * p**k * (1 - p) ** (n - k)
            )
        values = sorted(shares)
        style = line_style(i) | {"label": f"below with probability {float(p):g}"}
        _tail_steps(ax, values, map(shares.__getitem__, values), **style)
    ax.set(xlim=(0, None), ylim=(0, 1.05), title=f"H for two samples of {n} with very unequal spreads")
    ax.legend(frameon=False)
    return ax
