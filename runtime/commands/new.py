"""`pysync new`."""

from __future__ import annotations

import os
import shlex
import subprocess
from importlib import resources
from pathlib import Path

import click

from pysync.errors import Diagnostic, PysyncError, printable
from pysync.upward import SIBLINGS
from runtime.commands.arguments import PATH
from runtime.files import writing


@click.command("new")
@click.argument("file", type=PATH, default="app.py")
def command(file: Path) -> None:
    """Write a starter app. An existing file is never overwritten.

    FILE is where to write it, by default app.py. The suffix .py is added if it is missing.
    """
    if file.name in ("", ".."):
        file /= "app.py"
    elif file.suffix != ".py":
        file = file.with_name(f"{file.name}.py")
    if file.stem in ("pysync", *SIBLINGS):
        raise click.BadParameter(f"`{file.stem}` is the name of one of pysync's own packages", param_hint="FILE")
    starter = resources.files("runtime.commands").joinpath("starter.py").read_text(encoding="utf-8")
    with writing(file):
        file.parent.mkdir(parents=True, exist_ok=True)
        try:
            with file.open("x", encoding="utf-8") as stream:
                stream.write(starter)
        except FileExistsError:
            raise PysyncError(Diagnostic(f"{file} exists already", help="choose another name")) from None
    quoted = subprocess.list2cmdline([file]) if os.name == "nt" else shlex.quote(str(file))
    print(printable(f"wrote {file}\nrun it with: pysync run {quoted}"), flush=True)
