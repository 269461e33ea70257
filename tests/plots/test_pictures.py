import math
import sys

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from scipy import stats

import rankcomb as rc
from rankcomb import orders, plots
from rankcomb.orders.lattices.export import COLOURS


@pytest.fixture
def ax():
    return Figure().subplots()


def curves(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def test_hasse_has_layers_by_rank_sum_and_marks_the_two_sets(ax):
    assert plots.hasse(rc.dominance_lattice(3, 4), mark="0100111", ax=ax) is ax
    coloured = {role: set() for role in COLOURS}
    for text in ax.texts:
        assert text.get_position()[1] == sum(map(int, text.get_text()))
        (role,) = (role for role in COLOURS if COLOURS[role] == to_hex(text.get_bbox_patch().get_facecolor()))
        coloured[role].add(text.get_text())
    assert coloured["observed"] == {"134"}
    assert coloured["below"] == {"123", "124"}
    assert coloured["unrelated"] == {"125", "126", "127"}
    assert len(coloured["above"]) == 29
    assert len(ax.collections[0].get_segments()) == 60


@pytest.mark.parametrize("size", [(3, 4), (5, 5), 6, (1, 12), (0, 0)])
def test_labels_never_overlap(size):
    from matplotlib import pyplot

    ax = plots.hasse(size)
    ax.figure.draw_without_rendering()
    boxes = [text.get_bbox_patch().get_window_extent() for text in ax.texts]
    pyplot.close(ax.figure)
    assert len(boxes) == len(list(orders.all_orders(size)))
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_a_crowded_lattice_gets_dots_and_a_part_of_it_labels(ax):
    lattice = rc.dominance_lattice(6, 6)
    plots.hasse(lattice, ax=ax)
    assert not ax.texts
    assert sum(len(dots.get_offsets()) for dots in ax.collections[1:]) == 924
    ax.clear()
    plots.hasse(lattice.subgraph(orders.down_set((1, 2, 3, 4, 7, 8))), labels="strings", ax=ax)
    assert len(ax.texts) == 6


def test_grid_shows_the_path_and_the_points_of_figure_one(ax):
    plots.switzer_grid((2, 3, 5, 7, 10), 11, ax=ax)
    assert orders.from_path(curves(ax)["path of c"].tolist()) == (2, 3, 5, 7, 10)
    assert ax.collections[-1].get_offsets().tolist() == [[0, 2], [1, 2], [2, 3], [3, 4]]


def test_distribution_colours_the_rejection_region(ax):
    law = rc.null.signed_rank(8)
    plots.distribution(law, 0.05, "two-sided", observed=30, ax=ax)
    kept, rejected = ({top[0]: top[1] for _, top in bars.get_segments()} for bars in ax.collections)
    assert sorted(rejected) == [0, 1, 2, 3, 33, 34, 35, 36]
    assert kept | rejected == {value: law.pmf(value) for value in law.support}
    assert ax.get_legend_handles_labels()[1] == ["reject at ≤ 3 or ≥ 33: level 0.0391", "observed 30"]


def test_distribution_with_no_region_one_value_or_very_many(ax):
    plots.distribution(rc.null.Distribution({1: 1}, "a $\\broken$ name"), ax=ax)
    ax.figure.draw_without_rendering()
    assert ax.get_legend_handles_labels()[1] == ["no region has level ≤ 0.05"]
    law = rc.null.signed_rank(120)
    bars = plots.distribution(law, None, ax=ax).collections[-2].get_segments()
    assert len(bars) <= 2001
    assert max(top[1] for _, top in bars) == max(law.counts) / law.total


def test_approximations_show_the_true_tail_and_chi_square(ax):
    drawn = curves(plots.approximations([5, 4, 3], ax=ax))
    law = rc.null.kruskal_wallis([5, 4, 3])
    assert drawn["true"][1:-1, 1] == pytest.approx([float(law.at_least(h)) for h in law.support])
    assert drawn["χ²"][:, 1] == pytest.approx(stats.chi2.sf(drawn["χ²"][:, 0], 2))


def test_errors_are_those_of_table_6_1(ax):
    drawn = curves(plots.approximation_errors([(5, 4, 3)], [0.05], ax=ax))
    assert drawn["χ², smallest sample > 2"].round(3).tolist() == [[0.05, 0.01], [0.049, 0.01]]


def test_unequal_spreads_give_the_papers_seven_and_seventeen_per_cent(ax):
    drawn = curves(plots.unequal_spreads(ax=ax)).values()
    at_6353 = [points[np.isclose(points[:, 0], 6.353, atol=1e-3), 1].round(2).item() for points in drawn]
    assert at_6353 == [0.01, 0.07, 0.17]


def test_power_curves_are_the_exact_powers_under_their_envelope(ax):
    region = orders.rejection_region(sum, (4, 5), 0.1)
    best, drawn = curves(plots.power_curves(region, rc.lehmann, [1, 2, 9], envelope=True, ax=ax)).values()
    assert drawn[:, 1] == pytest.approx([float(orders.power(region, rc.lehmann(t))) for t in (1, 2, 9)])
    most_powerful = orders.most_powerful_region((4, 5), rc.lehmann(9), region.level)
    assert best[-1, 1] == pytest.approx(float(orders.power(most_powerful, rc.lehmann(9))))


def test_without_matplotlib_the_error_gives_the_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    for name in plots.__all__:
        arguments = [None] * (3 if name == "power_curves" else 1)
        if callable(picture := getattr(plots, name)):
            with pytest.raises(ImportError, match=r'pip install "rankcomb\[plot\]"'):
                picture(*arguments)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: plots.hasse((3, 4), mark=(1, 2)), "m is 3"),
        (lambda: plots.hasse((12, 12)), "limit"),
        (lambda: plots.hasse((2, 2), ax="left"), "Axes"),
        (lambda: plots.switzer_grid((1, 9), 5), "too large"),
        (lambda: plots.distribution([1, 2]), "rankcomb.null"),
        (lambda: plots.distribution(rc.null.signed_rank(4), 2), "probability"),
        (lambda: plots.distribution(rc.null.signed_rank(4), observed=math.nan), "observed"),
        (lambda: plots.power_curves({"a": [(1,)]}, rc.lehmann, [1]), "Region"),
        (lambda: plots.power_curves(orders.Region([], 2), rc.lehmann, []), "numbers"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(rc.InputError, match=cause):
        call()


def test_a_long_law_fills_its_axes_and_keeps_its_marks_in_sight():
    law = rc.null.rank_sum(2, 2, replicates=300)
    low, high = rc.plots.distribution(law, 1e-9).get_xlim()
    assert 1380 < low < 1450
    assert law.critical_value(1e-9) < high < 1700
    assert rc.plots.distribution(law, observed=1000).get_xlim()[0] < 1000


def test_every_power_curve_is_in_the_legend(ax):
    ax.plot([1, 2], [0, 1], label="mine")
    plots.power_curves({"_w": orders.rejection_region(sum, (2, 2), 0.2)}, rc.lehmann, [1, 2], ax=ax)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["mine", "_w, level 0.167"]
