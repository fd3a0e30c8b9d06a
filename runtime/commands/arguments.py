"""Checks the FILE argument that each command takes."""

from __future__ import annotations

import os
from pathlib import Path

import click

from pysync.errors import printable

PATH = click.Path(path_type=Path)


def program_file(path: Path) -> Path:
    """The Python file that the argument names. A folder stands for its `__main__.py`, as it does for Python."""
    if os.path.isdir(path):
        if os.path.isfile(main := path / "__main__.py"):
            return main
        raise click.BadParameter(printable(f"{path} is a directory with no __main__.py"), param_hint="FILE")
    if not os.path.exists(path):
        raise click.BadParameter(printable(f"{path} does not exist"), param_hint="FILE")
    return path
