"""`rankcomb check`."""

import json
from pathlib import Path

import click

from rankcomb.cli.options import limit_options
from rankcomb.errors import InputError

REJECTED = 1


@click.command()
@click.argument("file", type=click.Path(path_type=Path, allow_dash=True))
@limit_options
def command(file: Path) -> None:
    """Check a certificate, and print the claim and domain that it certifies.

    Exits with 0 if the kernel accepts FILE, 1 if it rejects it, and 2 if it is no JSON.

    \b
    Example:
      rankcomb prove "sum(k, k, 1, n) = n(n+1)/2" --certificate proof.json
      rankcomb check proof.json
    """
    from rankcomb.prover.checking import certified
    from rankcomb.prover.claims import Statement
    from rankcomb.prover.kernel.refusals import Rejected

    with click.open_file(file, "rb") as stream:
        content = stream.read()
    try:
        data = json.loads(content)  # from bytes, it recognises UTF-8 with a mark, and UTF-16
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is not JSON: {error}") from None
    try:
        claim, integers, conditions = certified(data)
    except Rejected as rejection:
        click.echo(f"rejected: {rejection}")
        raise SystemExit(REJECTED) from None
    domain = Statement(claim, tuple(integers), tuple(conditions)).domain()
    click.echo(f"accepted: {claim}" + (f"\n  for {domain}" if domain else ""))
