"""Runs nodes on the CPU: generates their code, keeps their memory, and steps them on one of three engines."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from pysync.cpu.nodes import Node, node
from pysync.cpu.snapshot import Snapshot

if TYPE_CHECKING:
    from pysync.cpu.instance import Instance as Instance
    from pysync.cpu.stages import compile_function as compile_function

__all__ = ["Node", "Snapshot", "node"]

_LAZY = {"Instance": "instance", "compile_function": "stages"}


def __getattr__(name: str) -> Any:
    # These bring in the compiler, which `import pysync` leaves out.
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_LAZY[name]}"), name)
