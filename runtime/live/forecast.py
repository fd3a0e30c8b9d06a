"""Guesses what an app will draw, before its `view` has run. A wrong guess costs only time.

It goes by `type`, since even `isinstance` can run the code of a user's proxy.
"""

from __future__ import annotations

from types import CodeType, FunctionType, MethodType
from typing import Any

from pysync.scene import App, Shader
from runtime.gl.quads import Kind

_ITEMS: dict[Kind, set[str]] = {"box": {"Rect", "Circle", "Line"}, "letter": {"Text"}, "card": {"Sprite"}}
_MOST_SHADERS = 6


def likely_quads(app: App[Any]) -> list[Kind]:
    """The kinds of the flat items that the functions in the module of `view` name."""
    names = _globals_of(app.view)
    functions = [thing for thing in (app.view, *names.values()) if type(thing) is FunctionType]
    codes = [function.__code__ for function in functions if function.__globals__ is names]
    for code in codes:
        codes += [constant for constant in code.co_consts if type(constant) is CodeType]
    return [kind for kind, items in _ITEMS.items() if any(items.intersection(code.co_names) for code in codes)]


def likely_shaders(app: App[Any]) -> list[Shader[..., Any]]:
    """The fragment shaders in the module of `view`."""
    shaders = [thing for thing in list(_globals_of(app.view).values()) if type(thing) is Shader]
    return [shader for shader in shaders if shader.stage == "fragment"][:_MOST_SHADERS]


def _globals_of(view: object) -> dict[str, Any]:
    function = view.__func__ if type(view) is MethodType else view
    return function.__globals__ if type(function) is FunctionType else {}
