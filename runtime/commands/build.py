"""`pysync build`."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pysync.errors import printable, short_path
from runtime import terminal
from runtime.commands.arguments import program_file
from runtime.commands.building import build_file


class DialectOption(StrEnum):
    """The dialects of GLSL."""

    GLSL330 = "glsl330"
    GLSL_ES = "glsl-es"
    SHADERTOY = "shadertoy"


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A Python file.")],
    output: Annotated[
        Path, typer.Option("-o", "--output", file_okay=False, metavar="DIR", help="The folder to write to.")
    ] = Path("build"),
    target: Annotated[DialectOption, typer.Option(help="The dialect of the shaders.")] = DialectOption.GLSL330,
) -> None:
    """Write each stage of compiling the file's nodes, and the GLSL of its shaders."""
    built = build_file(program_file(file), output, target.value)
    for error in built.errors:
        terminal.show(f"{error}\n")
    for line in built.lines:
        print(printable(line))
    if built.errors:
        raise typer.Exit(1)
    print(printable(f"wrote {terminal.counted(built.files, 'file')} in {short_path(str(output))}"), flush=True)
