"""`rankcomb table`: a null distribution, or its critical values over a range of sizes."""

from pathlib import Path
from typing import Any

import click

from rankcomb import tabulation
from rankcomb.cli.options import (
    limit_options,
    print_table,
    require_writable,
    score_options,
    table_options,
)


@click.command(epilog="\b\nLaws and their sizes:\n" + tabulation.law_list())
@click.argument("law", type=click.Choice(list(tabulation.LAWS), case_sensitive=False), metavar="LAW")
@click.argument("sizes", nargs=-1)
@click.option(
    "--alpha", "alphas", multiple=True, help="Print critical values at these levels: 0.05,0.01 or 5%."
)
@click.option(
    "--rule",
    type=click.Choice(["conservative", "nearest"]),
    help="The largest true level not above alpha (the default), or the level nearest to it.",
)
@click.option(
    "--tail",
    type=click.Choice(["upper", "lower", "two-sided"]),
    help="Two-sided gives each tail alpha/2. [default: upper; lower for runs and --smallest]",
)
@click.option("--groups", type=click.IntRange(2, 1000), help="Use the one size given for this many groups.")
@click.option("--replicates", type=int, help="Independent replicates, for rank-sum and slippage.")
@click.option("--among", type=int, help="How many classes compete, for largest-class-sum.")
@click.option("--smallest", is_flag=True, default=None, help="The smallest row sum, for slippage.")
@click.option("--above", type=int, help="How many values are above the median. [default: half]")
@click.option(
    "--scores", multiple=True, help="Mid-ranks or other scores: 1,2.5,2.5,4. Repeat it for each block."
)
@score_options
@table_options
@limit_options
def command(
    law: str,
    sizes: tuple[str, ...],
    alphas: tuple[str, ...],
    rule: str | None,
    tail: str | None,
    groups: int | None,
    style: str | None,
    digits: int | None,
    exact: bool,
    out: Path | None,
    force: bool,
    **law_options: Any,
) -> None:
    """Print an exact null distribution, or critical values with their true levels.

    A size may be a range, 5..10, or a list, 2,3,6. With several sizes, --alpha, --rule or --tail,
    the table is one of critical values, by default at 0.05 and 0.01.

    \b
    Examples:
      rankcomb table kruskal-wallis 5 4 3
      rankcomb table signed-rank 6..20 --tail two-sided --format latex
      rankcomb table largest-class-sum 2..10 6 --among 2 --rule nearest
      rankcomb table linear 5..8 5..8 --score "(2*i - N - 1)^2"
    """
    if out is not None:
        require_writable(out, force)
    request = tabulation.read_request(law, sizes, groups, law_options)
    if alphas or rule or tail or len(request.cases) > 1:
        levels = tabulation.read_levels(alphas or ("0.05", "0.01"))
        table = tabulation.critical_values(
            request, levels, tail or request.usual_tail, rule or "conservative"
        )
    else:
        table = tabulation.whole_law(request)
    print_table(table, style, digits, exact, out)
