"""Checks that depend on whether the code is for the CPU or the GPU."""

from __future__ import annotations

from typing import Any

from pysync import limits
from pysync.front.core.checker import Checker
from pysync.front.syntax.callee import holds_captures
from pysync.ir.types import ListType, Type


def require_cpu(cx: Checker, at: Any, what: str, help: str | None = None) -> None:
    if cx.gpu:
        raise cx.error(at, f"{what} cannot run on the GPU", help)


def require_gpu(cx: Checker, at: Any, what: str) -> None:
    if not cx.gpu:
        raise cx.error(at, f"{what} has a meaning only in a shader")


def new_list_type(cx: Checker, element: Type, size: int | None, at: Any) -> ListType:
    """The type of a new list. On the GPU its length is part of the type, and so must be known."""
    if holds_captures(element):
        raise cx.error(at, "a list cannot hold functions that capture variables", "keep the values in the list")
    if not cx.gpu:
        return ListType(element)
    if size is None:
        help = "loop over the items, or give them straight to `sum`, `min`, `max`, `any` or `all`"
        raise cx.error(at, "in a shader, the length of a list must be known at compile time", help)
    if size > limits.SHADER_LIST:
        raise cx.error(at, f"this list is too long for a shader: the limit is {limits.SHADER_LIST}", "bind it")
    return ListType(element, size)
