"""Parses the command line, and runs the command that it names."""

from __future__ import annotations

import sys
from typing import Annotated

import typer

from pysync import __version__
from pysync.paths import started_in, working_folder
from runtime import terminal
from runtime.commands import build, check, new, run, trace
from runtime.files import is_closed_pipe

cli = typer.Typer(
    name="pysync",
    help="Interactive graphics, games and simulations in plain Python.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
cli.command("run")(run.command)
cli.command("check")(check.command)
cli.command("new")(new.command)
cli.command("build")(build.command)
cli.command("trace")(trace.command)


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


def run_command(arguments: list[str]) -> None:
    """Runs one command and exits. Warnings and errors go to the terminal, with no traceback."""
    with started_in(working_folder()), terminal.showing_warnings():
        try:
            cli(arguments, prog_name="pysync")
        except Exception as error:
            if hasattr(error, "diagnostic"):
                terminal.show(error.diagnostic)
            elif is_closed_pipe(error):
                terminal.discard(sys.stdout)
            else:
                raise
            raise SystemExit(1) from None
