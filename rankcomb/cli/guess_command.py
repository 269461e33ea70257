"""rankcomb guess: a formula or recurrence from the first terms of a sequence."""

import json
import re
import sys

import click

import rankcomb as rc
from rankcomb.cli.options import limit_options
from rankcomb.errors import InputError

NO_GUESS = 1


# Negative terms look like options, so unknown options are read as terms.
@click.command(context_settings={"ignore_unknown_options": True, "help_option_names": ["--help", "-h"]})
@click.argument("terms", nargs=-1)
@click.option("--start", type=int, default=0, show_default=True, help="The index of the first term.")
@click.option("--index", default="n", show_default=True, help="The name of the index.")
@click.option("--confirm", type=click.IntRange(min=1), help="How many spare terms a guess must predict.")
@click.option(
    "--prove", "term", metavar="EXPR", help="Try to prove that EXPR, in the index, obeys the guess."
)
@click.option("--latex", is_flag=True, help="Print the guess as LaTeX.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@limit_options
def command(
    terms: tuple[str, ...],
    start: int,
    index: str,
    confirm: int | None,
    term: str | None,
    latex: bool,
    as_json: bool,
) -> None:
    """Guess a formula or a recurrence from TERMS.

    TERMS are integers, fractions or polynomials in one symbol, apart by spaces or commas. Without any,
    or with -, they are read from standard input. The exit code is 1 if nothing is confirmed; with
    --prove it is that of the verdict.

    \b
    Examples:
      rankcomb guess 1 2 5 8 13 18 25 32 41 50 61 72
      rankcomb guess 0 1 9 36 100 225 441 784 --prove "sum(k^3, k, 0, n)"
    """
    if latex and as_json:
        raise click.UsageError("choose one of --latex and --json")
    if unknown := [word for word in terms if word.startswith("--")]:
        raise click.NoSuchOption(unknown[0])
    values = _split(terms if terms not in ((), ("-",)) else _read_input())
    found = rc.guess(values, index, start, confirm)
    verdict = found.prove(term) if found and term else None
    if as_json:
        report = {"guess": found and found.to_json()}
        click.echo(json.dumps(report | ({} if verdict is None else {"verdict": verdict.to_json()})))
    elif found is None:
        click.echo(f"No guess: no formula or recurrence is confirmed by these {len(values)} terms.")
    else:
        click.echo(found.latex() if latex else repr(found))
        if verdict is not None:
            click.echo(repr(verdict))
    if found is None:
        sys.exit(NO_GUESS)
    if verdict is not None:
        from rankcomb.prover.verdict import EXIT_CODES

        sys.exit(EXIT_CODES[verdict.status])


def _read_input() -> tuple[str, ...]:
    if sys.stdin.isatty():
        raise click.UsageError("give the terms, such as: rankcomb guess 1 1 2 5 14 42 132")
    try:
        return tuple(sys.stdin.read().lstrip("\ufeff").splitlines())
    except UnicodeDecodeError:
        raise InputError("standard input is not text") from None


def _split(words: tuple[str, ...]) -> list[str]:
    """The terms: split at commas outside brackets, and at spaces where there are only numbers."""
    terms = []
    for word in words:
        text, depth, begin = word.strip().lstrip("[{").rstrip("]}") + ",", 0, 0
        for place, character in enumerate(text):
            depth += (character == "(") - (character == ")")
            if character == "," and (depth == 0 or place == len(text) - 1):
                piece, begin = text[begin:place].strip(), place + 1
                numbers = all(re.fullmatch(r"[-−+]?\d[\d/.]*|\.\.\.|…", part) for part in piece.split())
                terms += piece.split() if numbers else [piece]
    return terms[:-1] if terms[-1:] in (["..."], ["…"]) else terms
