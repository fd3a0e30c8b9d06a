"""The base classes of the objects that `@node`, `@shader` and `@process` return, with what the compiler reads."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from types import CodeType, FunctionType
from typing import Any

from pysync.language.source import keep_source


class Definition:
    """A decorated function. It is compiled only when it is used, so it may refer to names that are defined later."""

    __name__: str
    __qualname__: str

    def __init__(self, function: Callable[..., Any]) -> None:
        if not isinstance(function, FunctionType):
            raise TypeError(f"this decorator takes a function written with `def`, not {function!r}")
        self.function = function
        functools.update_wrapper(self, function)  # type: ignore[arg-type]
        keep_source(function)
        # A postponed annotation may name a class of the enclosing function, whose frame is soon gone.
        self.annotation_scope = _names_in_annotations(function)


class NodeDefinition(Definition):
    """A function whose body is equations."""


class RandomDefinition(NodeDefinition):
    """The node `random`, which also has the attributes of Python's module of that name."""


class ShaderDefinition(Definition):
    """A function that is the entry of a shader stage. Other compiled code calls it as a plain function."""


def _names_in_annotations(function: FunctionType) -> dict[str, object]:
    frame = inspect.currentframe()
    while frame is not None and not _defines(frame.f_code, function.__code__):
        frame = frame.f_back
    if frame is None or frame.f_locals is frame.f_globals:
        return {}
    return dict(frame.f_locals)


def _defines(outer: CodeType, code: CodeType) -> bool:
    """Whether `outer` directly contains the `def` of `code`. Python wraps a generic `def` in an extra code object."""
    inner = [constant for constant in outer.co_consts if isinstance(constant, CodeType)]
    return any(each is code or (each.co_name.startswith("<generic") and _defines(each, code)) for each in inner)
