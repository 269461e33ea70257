"""The `rankcomb` command: finds a subcommand, and turns errors into messages and exit codes."""

import importlib
import io
import sys
import warnings
from typing import Any

import click

from rankcomb.errors import RankcombError

COMMANDS = ("verify", "prove", "check", "derive", "guess", "table", "power", "lattice", "plot", "test")
BAD_INPUT = 2
INTERRUPTED = 130


class Commands(click.Group):
    def main(self, *args: Any, **kwargs: Any) -> Any:
        # Files and pipes get UTF-8 in any locale. A terminal keeps its encoding, which may lack θ or ≥.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
        return super().main(*args, **kwargs)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"rankcomb.cli.{cmd_name}_command").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: click.echo(f"note: {message}", err=True)
                return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (RankcombError, OSError) as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(BAD_INPUT)
        except MemoryError:
            click.echo("Error: the machine ran out of memory", err=True)
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(INTERRUPTED)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="rankcomb")
def main() -> None:
    """Prove, derive and explore the combinatorics of rank statistics.

    \b
    Examples:
      rankcomb verify
      rankcomb prove "sum(binomial(n,k), k, 0, n) = 2^n"
      rankcomb table kruskal-wallis 5 4 3
    """
    sys.set_int_max_str_digits(0)  # exact answers can have any number of digits
