"""Parses the command line, and runs the command that it names."""

from __future__ import annotations

import io
import sys

import click

from pysync import __version__
from pysync.errors import printable
from pysync.paths import started_in, working_folder
from runtime import terminal
from runtime.commands import build, check, new, run, trace
from runtime.files import is_closed_pipe


@click.group(commands=[run.command, check.command, new.command, build.command, trace.command])
@click.version_option(__version__, message="pysync %(version)s", help="Print the version and exit.")
def cli() -> None:
    """Interactive graphics, games and simulations in plain Python."""


def run_command(arguments: list[str]) -> None:
    """Runs one command and exits. Warnings and errors go to the terminal, with no traceback."""
    with started_in(working_folder()), terminal.showing_warnings():
        try:
            # Not `cli.main`, which would turn Ctrl-C into an error.
            with cli.make_context("pysync", list(arguments), show_default=True) as context:
                cli.invoke(context)
        except click.exceptions.Exit as done:
            raise SystemExit(done.exit_code) from None
        except click.ClickException as error:
            error.show(message := io.StringIO())
            sys.stderr.write(printable(message.getvalue()))  # it may quote an argument with control characters
            raise SystemExit(error.exit_code) from None
        except Exception as error:
            if hasattr(error, "diagnostic"):
                terminal.show(error.diagnostic)
            elif is_closed_pipe(error):
                terminal.discard(sys.stdout)
            else:
                raise
            raise SystemExit(1) from None
    raise SystemExit(0)
