"""`rankcomb plot`: pictures of distributions, approximations and power."""

import functools
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import rankcomb as rc
from rankcomb.cli.options import force_option, limit_options, require_writable, score_options, write_output
from rankcomb.counting.costs import rates
from rankcomb.errors import InputError
from rankcomb.tabulation import LAWS, POWERED, law_list, read_level, read_request, read_statistic

USUAL_TESTS = {2: ("rank-sum", "savage", "median"), 1: ("signed-rank", "sign")}
POINTS_ON_A_CURVE = 31


@click.group()
def command() -> None:
    """Draw a distribution, the approximations to H, or power curves, as SVG, PNG or PDF.

    `rankcomb lattice` draws Hasse diagrams and Switzer's grid.

    \b
    Examples:
      rankcomb plot distribution rank-sum 6 7 --tail two-sided --out law.svg
      rankcomb plot approximations 5 4 3 --out h.png
      rankcomb plot power 6 6 --out power.svg
    """


def picture(draw: Callable[..., Any]) -> Callable[..., None]:
    """Make a command of a function that returns axes: add --out and the limits, and write the file."""

    @functools.wraps(draw)
    def write(out: Path, force: bool, **arguments: Any) -> None:
        from rankcomb.plots.canvas import render, require_picture_path

        require_picture_path(out)
        require_writable(out, force)
        write_output(out, render(lambda: draw(**arguments), out))

    out_option = click.option(
        "--out", type=click.Path(path_type=Path), required=True, help="The .svg, .png or .pdf file to write."
    )
    return out_option(force_option(limit_options(write)))


alpha_option = click.option("--alpha", default="0.05", show_default=True, help="The level: 0.05 or 5%.")


@command.command(epilog="\b\nLaws and their sizes:\n" + law_list())
@click.argument("law", type=click.Choice(list(LAWS), case_sensitive=False), metavar="LAW")
@click.argument("sizes", nargs=-1)
@alpha_option
@click.option(
    "--tail", type=click.Choice(["upper", "lower", "two-sided"]), help="[default: the law's usual tail]"
)
@click.option("--observed", type=float, help="Mark this value of the statistic.")
@click.option("--replicates", type=int, help="As for `rankcomb table`.")
@click.option("--among", type=int, help="As for `rankcomb table`.")
@click.option("--smallest", is_flag=True, default=None, help="As for `rankcomb table`.")
@click.option("--above", type=int, help="As for `rankcomb table`.")
@click.option("--scores", multiple=True, help="As for `rankcomb table`.")
@score_options
@picture
def distribution(
    law: str, sizes: tuple[str, ...], alpha: str, tail: str | None, observed: float | None, **options: Any
) -> Any:
    """An exact null distribution with its rejection region.

    \b
    Example:
      rankcomb plot distribution kruskal-wallis 5 4 3 --observed 5.656 --out h.svg
    """
    request, level = read_request(law, sizes, None, options), read_level(alpha)
    if len(request.cases) > 1:
        raise InputError("a picture shows one law: give single sizes, not ranges")
    return rc.plots.distribution(request.law(request.cases[0]), level, tail or request.usual_tail, observed)


@command.command()
@click.argument("sizes", nargs=-1, type=int, required=True)
@click.option("--linear", is_flag=True, help="Use a linear scale of probability, not a logarithmic one.")
@picture
def approximations(sizes: tuple[int, ...], linear: bool) -> Any:
    """The true tail of H beside its three approximations.

    \b
    Example (Kruskal and Wallis's Figure 6.1):
      rankcomb plot approximations 5 4 3 --out h.svg
    """
    return rc.plots.approximations(sizes, log=not linear)


@command.command()
@click.argument("sizes", nargs=-1)
@picture
def approximation_errors(sizes: tuple[str, ...]) -> Any:
    """The errors of the approximations to H near 1%, 5% and 10%.

    Each size may be a range. The default, 2..5 2..5 2..5, gives Kruskal and Wallis's Figure 6.3.

    \b
    Example:
      rankcomb plot approximation-errors 3..6 3..6 3..6 --out errors.svg
    """
    return rc.plots.approximation_errors(
        read_request("kruskal-wallis", sizes, None, {}).cases if sizes else None
    )


@command.command()
@click.argument("n", type=int, default=8)
@click.option(
    "--below",
    type=float,
    multiple=True,
    default=(0.5, 0.65),
    show_default=True,
    help="The probability that a value of the spread-out sample lies below the other sample. Repeat it.",
)
@picture
def unequal_spreads(n: int, below: tuple[float, ...]) -> Any:
    """H for two samples of N, when one is far more spread out.

    \b
    Example (Kruskal and Wallis's Figure 4.1):
      rankcomb plot unequal-spreads 8 --out spreads.svg
    """
    return rc.plots.unequal_spreads(n, below)


@command.command()
@click.argument("sizes", nargs=-1, type=click.IntRange(1), metavar="M N | N")
@click.option(
    "--test",
    "tests",
    type=click.Choice(POWERED),
    multiple=True,
    help="Repeat it for more curves. [default: rank-sum, savage and median; or signed-rank and sign]",
)
@click.option(
    "--alternative", type=click.Choice(["normal-shift", "lehmann"]), default="normal-shift", show_default=True
)
@click.option("--to", "end", type=float, help="The last shift, or the last theta. [default: 3, or 12]")
@alpha_option
@click.option(
    "--tail",
    type=click.Choice(["upper", "lower", "two-sided"]),
    help="[default: lower with two samples; upper with one, or for a max]",
)
@score_options
@picture
def power(
    sizes: tuple[int, ...],
    tests: tuple[str, ...],
    alternative: str,
    end: float | None,
    alpha: str,
    tail: str | None,
    score: str | None,
    combine: str | None,
) -> Any:
    """The power of rank tests and, up to 10 + 10 or 17 observations, the most that any can have.

    With M N the second sample moves up; with one size, the one sample does. For a score of your own,
    pass --test linear, signed or path with --score.

    \b
    Example:
      rankcomb plot power 6 6 --alternative lehmann --test rank-sum --test savage --out power.svg
    """
    if len(sizes) not in USUAL_TESTS:
        raise InputError("give two sample sizes, as in `rankcomb plot power 6 6`, or one for one sample")
    own = [test for test in tests if test in ("linear", "signed", "path")]
    if (score or combine) and len(own) != 1:
        raise InputError("--score goes with one of --test linear, --test signed and --test path")
    statistics = {}
    for test in tests or USUAL_TESTS[len(sizes)]:
        statistic = read_statistic(test, score, combine) if test in own else read_statistic(test)
        if len(statistic.sizes) != len(sizes):
            raise InputError(f"the test {test} is not for these sizes; it takes {' '.join(statistic.sizes)}")
        rises = len(sizes) == 1 or statistic.combine == "max"
        statistics[score if score and test in own else test] = (
            statistic,
            tail or ("upper" if rises else "lower"),
        )
    family, start, usual_end = (rc.lehmann, 1, 12) if alternative == "lehmann" else (rc.normal_shift, 0, 3)
    end = usual_end if end is None else end
    if not start < end < math.inf:
        raise InputError(f"--to must be a number above {start}, where the curves start")
    values = [start + (end - start) * i / (POINTS_ON_A_CURVE - 1) for i in range(POINTS_ON_A_CURVE)]
    N = sum(sizes)
    is_small = N < 1000 and (math.comb(N, sizes[0]) if sizes[1:] else 2**N) <= rates.ENVELOPE_ORDERS
    return rc.plots.power_curves(statistics, family, values, is_small, size=sizes, alpha=read_level(alpha))
