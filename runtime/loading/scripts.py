"""Supports `python game.py`: when the program calls `app.run()`, finds which file Python ran, and from where."""

from __future__ import annotations

import os
import sys
from types import FrameType
from typing import Any

from pysync.file_access import is_finding_main
from pysync.paths import FOLDER_AT_IMPORT, is_same_path, script_path
from runtime.loading.import_layout import layout_in
from runtime.loading.loader import Project
from runtime.tracebacks import is_users_file


def running_script(caller: dict[str, Any]) -> dict[str, Any] | None:
    """The globals of the script that led to `app.run()`. None in a notebook or an installed command."""
    script = caller
    frame: FrameType | None = sys._getframe()
    while frame is not None and script.get("__name__") != "__main__":
        # While `python -m` imports the packages around its module, there is no `__main__` yet.
        if frame.f_globals.get("__name__") == "__main__" or (frame.f_code.co_name == "<module>" and is_finding_main()):
            script = frame.f_globals
        frame = frame.f_back
    file = script.get("__file__")
    if not file or not os.path.isfile(script_path(file)):
        return None
    if script is caller:
        return script if caller.get("__name__") == "__main__" or is_finding_main() else None
    return script if is_users_file(script_path(file)) else None


def folder_at_start(script: dict[str, Any]) -> str:
    """The working folder in which Python started. The script may have changed it before importing pysync."""
    file, given = script["__file__"], sys.argv[0] if sys.argv else ""
    if getattr(script.get("__spec__"), "name", "__main__") != "__main__":
        # `python -m` puts the working folder first in `sys.path`, and has usually found the module there.
        package = _package_of(script)
        root = layout_in(package, file).root if package else os.path.dirname(file)
        if root and not sys.flags.safe_path and is_same_path(sys.path[0], root):
            return root
    # Python makes the script's name absolute by putting the working folder in front of it.
    elif given and not os.path.isabs(given) and os.path.isabs(file):
        tail = os.sep + (os.path.normpath(given) if os.name == "nt" else given)
        if file.endswith(tail):
            return str(file.removesuffix(tail)) + os.sep
    return FOLDER_AT_IMPORT


def project_of(script: dict[str, Any]) -> Project:
    """A project for a script that Python has already run, which reloads it under the same module name."""
    project = Project(
        script_path(script["__file__"]), as_main=script["__name__"] == "__main__", package=_package_of(script)
    )
    project.track_imported()
    return project


def _package_of(script: dict[str, Any]) -> str:
    return str(getattr(script.get("__spec__"), "parent", ""))
