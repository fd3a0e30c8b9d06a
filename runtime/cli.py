"""The `pysync` command. It exits with 0, with 1 for an error in the user's program, or 2 for a wrong command line."""

from __future__ import annotations

import importlib
import importlib.util
from typing import Annotated

import typer

from pysync import __version__
from pysync.errors import PysyncError
from runtime import terminal

cli = typer.Typer(
    name="pysync",
    help="Interactive graphics, games and simulations in plain Python.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _name in ("run", "check", "new", "build", "trace"):
    if importlib.util.find_spec(f"runtime.commands.{_name}"):
        cli.command(_name)(importlib.import_module(f"runtime.commands.{_name}").command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"pysync {__version__}")
        raise typer.Exit


@cli.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit.")
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Runs one command and exits. Any error that carries a diagnostic is shown with no traceback."""
    try:
        with terminal.showing_warnings():
            cli(arguments, prog_name="pysync")
    except Exception as error:
        if not isinstance(error, PysyncError) and not hasattr(error, "diagnostic"):
            raise
        terminal.show(error.diagnostic)
        raise SystemExit(1) from None
