"""`rankcomb lattice`: a dominance lattice in figures, as a picture or as a graph file."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import click

import rankcomb as rc
from rankcomb.cli.options import force_option, limit_options, require_writable, write_output
from rankcomb.errors import InputError

GRAPH_FORMATS = {".dot": "dot", ".gv": "dot", ".graphml": "graphml"}
LONGEST_NUMBER = 40


@click.command()
@click.argument("sizes", nargs=-1, type=click.IntRange(0), metavar="M N | N")
@click.option("--mark", help="An observed order: its ranks, as in 1,3,4 (or none), or a string of 0s and 1s.")
@click.option("--grid", is_flag=True, help="Draw Switzer's grid for the marked order, not the Hasse diagram.")
@click.option(
    "--labels",
    type=click.Choice(["ranks", "strings", "none"]),
    default="ranks",
    show_default=True,
    help="How the Hasse diagram names the orders.",
)
@click.option(
    "--format", "style", type=click.Choice(["dot", "graphml"]), help="Give the graph in this format."
)
@click.option(
    "--out", type=click.Path(path_type=Path), help="Write a .svg, .png, .pdf, .dot or .graphml file."
)
@force_option
@limit_options
def command(
    sizes: tuple[int, ...],
    mark: str | None,
    grid: bool,
    labels: str,
    style: str | None,
    out: Path | None,
    force: bool,
) -> None:
    """Describe or draw the dominance lattice of two samples of M and N, or of one sample of N.

    An order is the ranks of the first sample; with one sample, the ranks of the positive observations.
    Without --out or --format it prints the lattice's counts, and Switzer's bounds for the marked order.

    \b
    Examples:
      rankcomb lattice 7 10 --mark 2,5,6,9,10,11,16
      rankcomb lattice 3 4 --mark 1,3,4 --out lattice.svg
      rankcomb lattice 5 6 --mark 2,3,5,7,10 --grid --out grid.png
      rankcomb lattice 5 --format dot
    """
    from rankcomb.orders.notation import read_size
    from rankcomb.plots.canvas import PICTURE_SUFFIXES, render, require_picture_path

    if len(sizes) not in (1, 2):
        raise InputError(
            "give two sample sizes, as in `rankcomb lattice 3 4`, or one for the one-sample order"
        )
    size = read_size(sizes if len(sizes) == 2 else sizes[0])
    c = None if mark is None else size.read(_read_mark(mark, size.N))
    if out is not None:
        if style is None:
            require_picture_path(out, tuple(GRAPH_FORMATS))
        elif out.suffix.lower() in PICTURE_SUFFIXES or GRAPH_FORMATS.get(out.suffix.lower(), style) != style:
            raise InputError(f"--format {style} does not go with a file named {out}")
        require_writable(out, force)
        style = style or GRAPH_FORMATS.get(out.suffix.lower())
    if grid and (c is None or size.one_sample or out is None or style):
        raise InputError("--grid draws one order of two samples: give M N, --mark and a picture as --out")

    if style:
        text = (rc.orders.to_dot if style == "dot" else rc.orders.to_graphml)(size, c)
        if out is None:
            click.echo(text, nl=False)
        else:
            write_output(out, text)
    elif out is None:
        click.echo("\n".join(f"{name:18}{value}" for name, value in _summary(size, c)))
    elif grid:
        write_output(out, render(lambda: rc.plots.switzer_grid(c or (), size.N), out))
    else:
        write_output(out, render(lambda: rc.plots.hasse(size, c, None if labels == "none" else labels), out))


def _read_mark(text: str, N: int) -> str | list[int]:
    text = text.strip().strip("()[]")
    # Of 12 observations, 10 is a rank; 01 and 1011 cannot be.
    if re.fullmatch("[01]{2,}", text) and (text[0] == "0" or len(text) == N or int(text[:20]) > N):
        return text
    words = [] if text == "none" else text.replace(",", " ").split()
    if not all(re.fullmatch(r"-?[0-9]+", word) for word in words):
        raise InputError(f"--mark takes ranks such as 1,3,4 or a string of 0s and 1s, not {text!r}")
    return [int(word) for word in words]


def _summary(size: Any, c: tuple[int, ...] | None) -> Iterator[tuple[str, str]]:
    chains = rc.orders.count_maximal_chains(size)
    yield "lattice", str(size)
    yield "orders", _number(size.count)
    yield "rank sums", f"{sum(size.bottom)} to {sum(size.top)}"
    yield "maximal chains", _number(chains)
    if c is not None:
        lower, upper = rc.significance_bounds(c, size.N, size.one_sample)
        yield "marked order", f"{','.join(map(str, c)) or 'none'} = {size.word(c)}"
        yield "at or below it", _number(int(lower * size.count))
        yield "at or above it", _number(int((1 - upper) * size.count))
        yield "L(c)", _share(lower)
        yield "U(c)", _share(upper)


def _number(value: int) -> str:
    if value < 10**LONGEST_NUMBER:
        return str(value)
    exponent, fraction = divmod(math.log10(value), 1)
    return f"about {10**fraction:.4f}e{int(exponent)}"


def _share(value: Fraction) -> str:
    rounded = f"{Decimal(value.numerator) / value.denominator:.4g}"
    return f"{value} = {rounded}" if 1 < value.denominator < 10**LONGEST_NUMBER else rounded
