"""The only calls from `pysync` up into `shaderc` and `runtime`.

Those packages import `pysync`, and `runtime` loads GL, so each function here imports what it needs when it is called.
"""
# ruff: noqa: PLC0415

from __future__ import annotations

import importlib.util
import os
import sys
from collections.abc import Sequence
from importlib.machinery import PathFinder
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import NDArray

from pysync.errors import Diagnostic, PysyncError, short_path
from pysync.file_access import listen_early
from pysync.language.definitions import ShaderDefinition
from pysync.paths import is_same_path, working_folder
from pysync.shadowing import standard_modules_first
from pysync.values import Event

if TYPE_CHECKING:
    from runtime.play.session import Session
    from runtime.ticks import Tick

SIBLINGS = ("runtime", "shaderc")
INSTALLED_IN = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))

listen_early()


def name_clash(name: str, file: str) -> Diagnostic:
    """The error for a user's module that is named like one of the packages that pysync installs."""
    return Diagnostic(
        f"{short_path(file)} clashes with pysync's own package `{name}`",
        help=f"rename it: pysync installs the packages pysync, {' and '.join(SIBLINGS)}",
    )


def _check_siblings() -> None:
    """Raises if importing `runtime` or `shaderc` would find a module of the user's instead of ours."""
    for name in SIBLINGS:
        spec = getattr(sys.modules[name], "__spec__", None) if name in sys.modules else importlib.util.find_spec(name)
        if spec is None:
            continue
        if spec.origin:
            if not is_same_path(os.path.dirname(spec.origin), os.path.join(INSTALLED_IN, name)):
                raise PysyncError(name_clash(name, spec.origin))
        elif name in sys.modules:
            raise PysyncError(name_clash(name, next(iter(spec.submodule_search_locations or ()), name)))
        # A plain folder of that name, even one of pictures, would hide an editable install.
        elif (ours := PathFinder.find_spec(name, [INSTALLED_IN])) and ours.loader:
            sys.modules[name] = importlib.util.module_from_spec(ours)
            ours.loader.exec_module(sys.modules[name])


def draw(
    picture: Any, size: tuple[int, int] = (640, 480), dtype: Literal["uint8", "float32"] = "uint8", time: float = 0.0
) -> NDArray[Any]:
    """Does `pysync.render`."""
    _check_siblings()
    from runtime.gl.pictures import render

    return render(picture, size, dtype, time=time)


def headless_session(app: Any, engine: str, size: tuple[int, int] | None, seed: int) -> Session:
    """What a `Player` drives."""
    _check_siblings()
    from runtime.play.session import headless_session

    return headless_session(app, engine, size, seed)


def checked_tick(dt: float, events: Sequence[Event]) -> Tick:
    """The input of one frame of a `Player`. Raises if `dt` or an event is wrong."""
    from runtime.ticks import checked_tick

    return checked_tick(dt, events)


def glsl_of(shader: ShaderDefinition) -> str:
    """The GLSL 330 source of one shader."""
    _check_siblings()
    from shaderc.compiler import source_of

    return source_of(shader)


def run_app(app: Any, caller: dict[str, Any]) -> None:
    """Does `App.run`. `caller` holds the globals of the file that called it, which is reloaded on each save."""
    _check_siblings()
    with standard_modules_first():
        from runtime.launch import run_from_python

    run_from_python(app, caller)


def main() -> None:
    """Does `python -m pysync`."""
    # `python -m` puts the working folder first, where a user's runtime.py or random.py would hide ours.
    if not sys.flags.safe_path and sys.path[0] == working_folder() and not is_same_path(sys.path[0], INSTALLED_IN):
        del sys.path[0]
    from runtime.cli import command

    command()
