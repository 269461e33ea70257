"""`rankcomb table`: a null distribution, or its critical values over a range of sizes."""

from pathlib import Path
from typing import Any

import click

from rankcomb.cli.options import force_option, limit_options, require_writable, write_output
from rankcomb.cli.table_laws import LAWS, law_list

SUFFIXES = {".csv": "csv", ".md": "markdown", ".tex": "latex"}


@click.command(epilog="\b\nLaws and their sizes:\n" + law_list())
@click.argument("law", type=click.Choice(list(LAWS), case_sensitive=False), metavar="LAW")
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
@click.option(
    "--format",
    "style",
    type=click.Choice(["text", "csv", "markdown", "latex"], case_sensitive=False),
    help="[default: by the suffix of --out, or text]",
)
@click.option("--digits", type=click.IntRange(1, 1000), help="Digits of decimals. [default: 4; 15 in CSV]")
@click.option("--exact", is_flag=True, help="Print fractions in place of decimals.")
@click.option("--out", type=click.Path(path_type=Path), help="Write the table to this file.")
@force_option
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
    """
    from rankcomb.cli import table_contents
    from rankcomb.cli.table_formats import render
    from rankcomb.cli.table_laws import read_request

    if out is not None:
        require_writable(out, force)
    request = read_request(law, sizes, groups, law_options)
    if alphas or rule or tail or len(request.cases) > 1:
        levels = table_contents.read_levels(alphas or ("0.05", "0.01"))
        table = table_contents.critical_values(
            request, levels, tail or request.usual_tail, rule or "conservative"
        )
    else:
        table = table_contents.whole_law(request)
    style = style or SUFFIXES.get(out.suffix.lower() if out else "", "text")
    text = render(table, style, None if exact else digits or (15 if style == "csv" else 4))
    if out is None:
        click.echo(text)
    else:
        write_output(out, text + "\n")
