"""`pysync trace`: a chronogram of one node."""

from __future__ import annotations

import enum
import io
import itertools
import shutil
import sys
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack, redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer

from pysync.errors import Diagnostic, PysyncError, did_you_mean, printable
from pysync.language.definitions import NodeDefinition
from pysync.paths import from_start
from pysync.trace.csv_reader import InputFile
from pysync.trace.formats import WRITERS, atomic_write, format_for
from pysync.trace.probe import Probe
from pysync.trace.sheet import Sheet
from runtime import terminal
from runtime.files import is_closed_pipe
from runtime.loading.loader import load_file

_TICKS_WITH_NO_INPUT = 20


class FormatOption(enum.StrEnum):
    """How the chronogram is written."""

    TABLE = "table"
    CSV = "csv"
    VCD = "vcd"
    SVG = "svg"


class DecimalMark(enum.StrEnum):
    """The character before the fraction in the input's numbers."""

    POINT = "point"
    COMMA = "comma"


class TracingEngine(enum.StrEnum):
    """What steps the node."""

    PYTHON = "python"
    NATIVE = "native"
    REFERENCE = "reference"


def command(
    target: Annotated[str, typer.Argument(metavar="FILE:NODE", help="The node. FILE alone will do if it has one.")],
    source: Annotated[
        Path | None,
        typer.Option(
            "--input", "-i", metavar="F.csv", help="A column for each input, a row for each tick; - for stdin."
        ),
    ] = None,
    ticks: Annotated[
        int | None, typer.Option(min=0, metavar="N", help=f"Stop after N ticks ({_TICKS_WITH_NO_INPUT} with no input).")
    ] = None,
    watch: Annotated[
        list[str] | None, typer.Option("--watch", "-w", metavar="NAMES", help="Inner variables to show too, as in a,b.")
    ] = None,
    form: Annotated[
        FormatOption | None, typer.Option("--format", help="By default, the output's suffix or a table.")
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="F", help="Write to this file.")] = None,
    decimal: Annotated[DecimalMark | None, typer.Option(help="The input's decimal mark, if it is unclear.")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="The input's encoding, such as cp1252.")] = None,
    engine: Annotated[TracingEngine, typer.Option(help="What steps the node.")] = TracingEngine.PYTHON,
) -> None:
    """Print a chronogram of a node: its inputs and outputs, tick by tick."""
    file, name = _split(target)
    if (file / "__main__.py").is_file():
        file /= "__main__.py"
    if not file.is_file():
        raise typer.BadParameter(f"there is no file {printable(str(file))}", param_hint="FILE:NODE")
    if source and str(source) != "-" and not source.exists():
        raise typer.BadParameter(f"there is no file {printable(str(source))}", param_hint="--input")
    if output and output.exists() and any(read.exists() and output.samefile(read) for read in (file, source or file)):
        raise typer.BadParameter("it would overwrite a file that is being read", param_hint="--output")
    with ExitStack() as stack:
        stdout = sys.stdout
        # What the program prints must not end up inside the chronogram.
        stack.enter_context(redirect_stdout(sys.stderr))
        probe = Probe(_find_node(file, name), watch or (), engine.value)
        arguments: Iterable[tuple[Any, ...]]
        if source is None:
            arguments = _defaults(probe, _TICKS_WITH_NO_INPUT if ticks is None else ticks)
        else:
            sheet = Sheet(_rereadable(source, stack), "the input" if str(source) == "-" else str(source), encoding)
            arguments = InputFile(sheet, probe.inputs, {"point": ".", "comma": ","}.get(decimal or ""))
            for note in arguments.notes():
                terminal.warn(note)
        chosen = form or format_for(output)
        if not output and isinstance(stdout, io.TextIOWrapper):
            # A table is for the terminal, whatever it can show. The other formats are files.
            stdout.reconfigure(encoding=None if chosen == FormatOption.TABLE else "utf-8", errors="backslashreplace")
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
        raise typer.BadParameter(f"name a node, as in {file}:NODE; {listing}", param_hint="FILE:NODE")
    if hasattr(module, name):
        raise PysyncError(Diagnostic(f"`{name}` in {file} is not a node", help=listing))
    raise PysyncError(Diagnostic(f"{file} has no node `{name}`", help=did_you_mean(name, nodes) or listing))


def _defaults(probe: Probe, ticks: int) -> Iterable[tuple[Any, ...]]:
    defaults, needed = probe.defaults()
    if needed:
        raise typer.BadParameter(
            f"`{probe.title}` needs a CSV file that gives {', '.join(needed)}", param_hint="--input"
        )
    return itertools.repeat(defaults, ticks)


def _rereadable(source: Path, stack: ExitStack) -> Path:
    """The file itself or, for a pipe, a copy on disk: finding the header takes more than one look."""
    file = from_start(source)
    if str(source) != "-" and not file.is_fifo():
        return file
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "input.csv"
    pipe = sys.stdin.buffer if str(source) == "-" else stack.enter_context(file.open("rb"))
    with copy.open("wb") as stream:
        shutil.copyfileobj(pipe, stream)
    return copy
