"""A saved memory."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pysync.errors import PysyncError

FORMAT_VERSION = 1


@dataclass(frozen=True, slots=True, repr=False)
class Snapshot:
    """The remembered values of one instance, by path. It fits any engine and any options, and it pickles."""

    node: str
    cells: Mapping[str, Any]

    def __repr__(self) -> str:
        return f"<Snapshot of {self.node}: {', '.join(self.cells) or 'fresh'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _load, (FORMAT_VERSION, self.node, dict(self.cells))


def _load(version: int, *content: Any) -> Snapshot:
    # Saved files name this function, so it keeps its name and its module.
    if version != FORMAT_VERSION:
        raise PysyncError(f"this snapshot has format version {version}, and this pysync reads version {FORMAT_VERSION}")
    return Snapshot(*content)
