"""`pysync trace`: a chronogram of one node."""

from __future__ import annotations

import io
import itertools
import shutil
import sys
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack, redirect_stdout
from pathlib import Path
from typing import Any

import click

from pysync.engine import ENGINES
from pysync.errors import Diagnostic, PysyncError, did_you_mean, printable
from pysync.language.definitions import NodeDefinition
from pysync.paths import from_start
from pysync.trace.csv_reader import InputFile
from pysync.trace.formats import WRITERS, atomic_write, format_for
from pysync.trace.probe import Probe
from pysync.trace.sheet import Sheet
from runtime import terminal
from runtime.commands.arguments import PATH
from runtime.files import is_closed_pipe
from runtime.loading.loader import load_file

_TICKS_WITH_NO_INPUT = 20
_TICKS_HELP = f"Stop after N ticks ({_TICKS_WITH_NO_INPUT} with no input)."
_INPUT_HELP = "A column for each input, a row for each tick; - for stdin."
_DECIMAL_MARKS = {"point": ".", "comma": ","}


@click.command("trace")
@click.argument("target", metavar="FILE:NODE")
@click.option("--input", "-i", "source", type=PATH, metavar="F.csv", help=_INPUT_HELP)
@click.option("--ticks", type=click.IntRange(min=0), metavar="N", help=_TICKS_HELP)
@click.option("--watch", "-w", multiple=True, metavar="NAMES", help="Inner variables to show too, as in a,b.")
@click.option("--format", "form", type=click.Choice(list(WRITERS)), help="By default, the output's suffix or a table.")
@click.option("--output", "-o", type=PATH, metavar="F", help="Write to this file.")
@click.option("--decimal", type=click.Choice(list(_DECIMAL_MARKS)), help="The input's decimal mark, if it is unclear.")
@click.option("--encoding", metavar="NAME", help="The input's encoding, such as cp1252.")
@click.option("--engine", type=click.Choice(ENGINES), default="python", help="What steps the node.")
def command(
    target: str,
    source: Path | None,
    ticks: int | None,
    watch: tuple[str, ...],
    form: str | None,
    output: Path | None,
    decimal: str | None,
    encoding: str | None,
    engine: str,
) -> None:
    """Print a chronogram of a node: its inputs and outputs, tick by tick.

    FILE alone will do if it has only one node.
    """
    file, name = _split(target)
    if (file / "__main__.py").is_file():
        file /= "__main__.py"
    if not file.is_file():
        raise click.BadParameter(f"there is no file {printable(str(file))}", param_hint="FILE:NODE")
    if source and str(source) != "-" and not source.exists():
        raise click.BadParameter(f"there is no file {printable(str(source))}", param_hint="--input")
    if output and output.exists() and any(read.exists() and output.samefile(read) for read in (file, source or file)):
        raise click.BadParameter("it would overwrite a file that is being read", param_hint="--output")
    with ExitStack() as stack:
        stdout = sys.stdout
        # What the program prints must not end up inside the chronogram.
        stack.enter_context(redirect_stdout(sys.stderr))
        probe = Probe(_find_node(file, name), watch, engine)
        arguments: Iterable[tuple[Any, ...]]
        if source is None:
            arguments = _defaults(probe, _TICKS_WITH_NO_INPUT if ticks is None else ticks)
        else:
            sheet = Sheet(_rereadable(source, stack), "the input" if str(source) == "-" else str(source), encoding)
            arguments = InputFile(sheet, probe.inputs, _DECIMAL_MARKS.get(decimal or ""))
            for note in arguments.notes():
                terminal.show(Diagnostic(note, severity="warning"))
        chosen = form or format_for(output)
        if not output and isinstance(stdout, io.TextIOWrapper):
            # A table is read in the terminal, so it keeps that encoding. The other formats are always UTF-8.
            stdout.reconfigure(encoding=None if chosen == "table" else "utf-8", errors="backslashreplace")
        out = stack.enter_context(atomic_write(from_start(output))) if output else stdout
        try:
            rows = probe.rows(itertools.islice(arguments, ticks))
            WRITERS[chosen](probe.title, probe.signals, rows, out)
            out.flush()
        except OSError as error:
            if not is_closed_pipe(error):
                raise
            terminal.discard(out)  # the reader, such as `head`, has seen enough


def _split(target: str) -> tuple[Path, str | None]:
    file, _, name = target.rpartition(":")
    return (Path(file), name) if file and name.isidentifier() else (Path(target), None)


def _find_node(file: Path, name: str | None) -> NodeDefinition:
    module = load_file(file)
    nodes = {key: value for key, value in vars(module).items() if isinstance(value, NodeDefinition)}
    own = [key for key, node in nodes.items() if node.function.__module__ == module.__name__]
    if name in nodes or (name is None and len(own) == 1):
        return nodes[name or own[0]]
    listing = f"its nodes are {', '.join(own)}" if own else "it defines no node"
    if name is None:
        raise click.BadParameter(f"name a node, as in {file}:NODE; {listing}", param_hint="FILE:NODE")
    if hasattr(module, name):
        raise PysyncError(Diagnostic(f"`{name}` in {file} is not a node", help=listing))
    raise PysyncError(Diagnostic(f"{file} has no node `{name}`", help=did_you_mean(name, nodes) or listing))


def _defaults(probe: Probe, ticks: int) -> Iterable[tuple[Any, ...]]:
    defaults, needed = probe.defaults()
    if needed:
        cause = f"`{probe.title}` needs a CSV file that gives {', '.join(needed)}"
        raise click.BadParameter(cause, param_hint="--input")
    return itertools.repeat(defaults, ticks)


def _rereadable(source: Path, stack: ExitStack) -> Path:
    """The file itself or, for a pipe, a copy on disk, since the input is read more than once to find its header."""
    file = from_start(source)
    if str(source) != "-" and not file.is_fifo():
        return file
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "input.csv"
    pipe = sys.stdin.buffer if str(source) == "-" else stack.enter_context(file.open("rb"))
    with copy.open("wb") as stream:
        shutil.copyfileobj(pipe, stream)
    return copy
