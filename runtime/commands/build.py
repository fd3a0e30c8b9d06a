"""`pysync build`."""

from __future__ import annotations

from pathlib import Path
from typing import get_args

import click

from pysync.errors import printable, short_path
from runtime import terminal
from runtime.commands.arguments import PATH, program_file
from runtime.commands.building import build_file
from shaderc import Dialect

_FOLDER = click.Path(file_okay=False, path_type=Path)


@click.command("build")
@click.argument("file", type=PATH)
@click.option("-o", "--output", type=_FOLDER, default="build", metavar="DIR", help="The folder to write to.")
@click.option("--target", type=click.Choice(get_args(Dialect)), default="glsl330", help="The dialect of the shaders.")
def command(file: Path, output: Path, target: Dialect) -> None:
    """Write each stage of compiling the file's nodes, and the GLSL of its shaders."""
    built = build_file(program_file(file), output, target)
    for error in built.errors:
        terminal.show(f"{error}\n")
    for line in built.lines:
        print(printable(line))
    if built.errors:
        raise SystemExit(1)
    print(printable(f"wrote {terminal.counted(built.files, 'file')} in {short_path(str(output))}"), flush=True)
