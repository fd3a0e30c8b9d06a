"""The commands and their options."""

from __future__ import annotations

from typing import Annotated

import typer

from pysync import __version__
from runtime.commands import build, check, new, run, trace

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
