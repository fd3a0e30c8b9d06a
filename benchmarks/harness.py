"""What the benchmarks share: timing rivals in turns, and a table of ratios beside their goals."""

from __future__ import annotations

import importlib
import math
import mmap
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from rich.console import Console
from rich.table import Table
from rich.text import Text


def best_times(rivals: Mapping[str, Callable[[], object]], rounds: int = 15, calls: int = 1) -> dict[str, float]:
    """The best seconds per call of each rival, after one call to warm up. They take turns, so noise hits all alike."""
    best = dict.fromkeys(rivals, math.inf)
    for work in rivals.values():
        work()
    for _ in range(rounds):
        for name, work in rivals.items():
            start = time.perf_counter()
            for _ in range(calls):
                work()
            best[name] = min(best[name], (time.perf_counter() - start) / calls)
    return best


def assert_agree(results: Mapping[str, Any], tolerance: float = 1e-9) -> None:
    """Ends the benchmark unless every rival has computed the same numbers as the first."""
    (first, expected), *others = results.items()
    for name, result in others:
        if np.shape(result) != np.shape(expected) or not np.allclose(result, expected, tolerance, 0):
            raise SystemExit(f"{name} and {first} disagree: their sums are {np.sum(result)} and {np.sum(expected)}")


def resident_memory() -> int:
    """The bytes that this process has in memory. Only Linux tells the present figure; elsewhere it is the peak."""
    statm = Path("/proc/self/statm")
    if statm.exists():
        return int(statm.read_text(encoding="ascii").split()[1]) * mmap.PAGESIZE
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def duration(seconds: float) -> str:
    """Three figures and a unit."""
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def peer(module: str) -> ModuleType | None:
    """Imports a library to compare with, or says that it is missing."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        print(f"not measured: {module} ({error}); the peers come with `pip install .[bench]`")
        return None


class Report:
    """A table, printed when its `with` block ends."""

    def __init__(self, title: str) -> None:
        self._table = Table("", "measured", "goal", "", title=Text(title), title_justify="left", box=None)

    def __enter__(self) -> Report:
        return self

    def __exit__(self, *_: object) -> None:
        Console(width=110).print(self._table, "")

    def note(self, what: str, measured: str) -> None:
        """A figure with no goal."""
        self._table.add_row(Text(what), Text(measured))

    def times(self, seconds: Mapping[str, float]) -> None:
        """A row for each time."""
        for name, taken in seconds.items():
            self.note(name, duration(taken))

    def ratio(self, what: str, value: float, *, at_least: float | None = None, at_most: float | None = None) -> None:
        """A ratio, and whether it meets its goal."""
        goal, met = "", None
        if at_least is not None:
            goal, met = f"at least {at_least:g}", value >= at_least
        elif at_most is not None:
            goal, met = f"at most {at_most:g}", value <= at_most
        verdict = Text("") if met is None else Text("met", "green") if met else Text("MISSED", "red")
        self._table.add_row(Text(what), f"{value:.2f}", goal, verdict)
