"""Guesses what an app will draw, before its `view` has run. A wrong guess costs only time."""

from __future__ import annotations

from types import CodeType, FunctionType
from typing import Any

from pysync.scene import App, Shader
from runtime.gl.quads import Kind

_ITEMS: dict[Kind, set[str]] = {"box": {"Rect", "Circle", "Line"}, "letter": {"Text"}, "card": {"Sprite"}}
_MOST_SHADERS = 6


def likely_quads(app: App[Any]) -> list[Kind]:
    """The kinds of the flat items that the functions beside `view` name."""
    functions = [thing for thing in (app.view, *_beside_view(app)) if isinstance(thing, FunctionType)]
    codes = [function.__code__ for function in functions if function.__module__ == app.view.__module__]
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return [kind for kind, names in _ITEMS.items() if any(names.intersection(code.co_names) for code in codes)]


def likely_shaders(app: App[Any]) -> list[Shader[..., Any]]:
    """The fragment shaders beside `view`."""
    shaders = [thing for thing in _beside_view(app) if isinstance(thing, Shader) and thing.stage == "fragment"]
    return shaders[:_MOST_SHADERS]


def _beside_view(app: App[Any]) -> list[object]:
    return list(getattr(app.view, "__globals__", {}).values())
