"""The interface that the three engines share, and their names."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Protocol

from pysync.errors import did_you_mean

ENGINES = ("native", "python", "reference")


class Engine(Protocol):
    """Steps one instance of a node. Each remembered value is a *cell*, named by a path such as `counter.total`."""

    def step(self, args: tuple[Any, ...]) -> Any:
        """Runs one tick on these inputs, and returns the output. If it raises, the memory is as it was."""

    def reset(self) -> None:
        """Clears the memory."""

    def read(self) -> dict[str, Any]:
        """The cells that are set, by path. A comprehension's instances are a list of (key or None, cells)."""

    def write(self, values: Mapping[str, Any]) -> None:
        """Replaces the whole memory by these cells."""


def check_engine(name: str) -> None:
    """Raises ValueError unless there is an engine of this name."""
    if name not in ENGINES:
        hint = did_you_mean(str(name), ENGINES) or f"choose from {', '.join(ENGINES)}"
        raise ValueError(f"there is no engine {name!r}: {hint}")
