"""Finds the app to run in a loaded file: its `App`, or else one that shows its last shader that takes a `Pixel`."""

from __future__ import annotations

import os
from types import ModuleType
from typing import Any

from pysync.errors import Diagnostic, PysyncError, error_at, short_path
from pysync.front.api import parameters_of
from pysync.ir.values import type_from_annotation
from pysync.scene import Shader
from pysync.scene.app import App
from pysync.scene.shaders import unbound
from pysync.values import Pixel
from runtime.loading.loader import app_in
from runtime.play.version import app_showing


class NothingToRun(PysyncError):
    """A file that loads, but has neither an App nor a shader to show."""


def program_in(module: ModuleType) -> App[Any]:
    """The app that `pysync run` runs for a loaded file."""
    if app := app_in(module):
        return app
    file = str(module.__file__)
    shaders = [shader for shader in vars(module).values() if isinstance(shader, Shader) and takes_pixel(shader)]
    if not shaders:
        hint = "add `app = App(main, view)`, or a `@shader` whose first parameter is a `Pixel`"
        raise NothingToRun(Diagnostic(f"{short_path(file)} has nothing to run", help=hint))
    own = [shader for shader in shaders if shader.function.__code__.co_filename == file]
    shader = (own or shaders)[-1]
    missing = unbound(shader.bind())
    if parameter := next((each for each in parameters_of(shader) if each.name in missing), None):
        title = f"{short_path(file)} has no App, so it shows `{shader.__name__}`, but `{parameter.name}` has no value"
        hint = "give it a default, or add `app = App(main, view)` and bind it there"
        raise error_at(parameter.span, title, help=hint)
    return app_showing(shader, os.path.basename(file))


def takes_pixel(shader: Shader[..., Any]) -> bool:
    """Whether a shader's first parameter is a `Pixel`, so that it can fill a window."""
    return [parameter.type for parameter in parameters_of(shader)[:1]] == [type_from_annotation(Pixel)]
