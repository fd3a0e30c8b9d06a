"""What `view` pays to read a node's list, against a plain list of the same items."""

import json
import math
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from benchmarks.harness import Report, duration
from pysync import ivec2, node

SIDE, COUNT, ROUNDS = 30, 400, 40


@dataclass(frozen=True)
class Cell:
    is_open: bool
    visits: int


class World(NamedTuple):
    scores: list[int]
    pairs: list[tuple[int, int]]
    places: list[ivec2]
    heights: list[list[int]]
    cells: list[list[Cell]]
    flat: list[float]


@node
def world() -> World:
    return World(
        [i * 7919 % 1000 for i in range(COUNT)],
        [(i, i) for i in range(COUNT)],
        [ivec2(i, i) for i in range(COUNT)],
        [[x * y for x in range(SIDE)] for y in range(SIDE)],
        [[Cell(x < y, x) for x in range(SIDE)] for y in range(SIDE)],
        [i / 3 for i in range(COUNT * SIDE)],
    )


def every_cell(grid: Any) -> list[Any]:
    return [grid[y][x] for y in range(SIDE) for x in range(SIDE)]


USES: dict[str, tuple[str, Callable[[Any], object]]] = {
    "tuple in items": ("pairs", lambda items: [(i, -1) in items for i in range(100)]),
    "ivec2 in items": ("places", lambda items: [ivec2(i, -1) in items for i in range(20)]),
    "items.index(x)": ("pairs", lambda items: [items.index((i, i)) for i in range(0, COUNT, 4)]),
    "grid[y][x] of ints": ("heights", every_cell),
    "grid[y][x] of records": ("cells", every_cell),
    "items[i] of 12,000 floats": ("flat", lambda items: [items[i] for i in range(len(items))]),
    "a loop over vectors": ("places", lambda items: [place.x + place.y for place in items]),
    "items[i : i + 20]": ("scores", lambda items: [sum(items[i : i + 20]) for i in range(0, COUNT, 20)]),
    "sorted(items)": ("scores", sorted),
    "json.dumps(grid)": ("heights", json.dumps),
}


def plain(value: Any) -> Any:
    return [plain(item) for item in value] if isinstance(value, list) else value


def best_of(use: Callable[[Any], object], output: Callable[[], Any]) -> list[float]:
    """The seconds for the first use of a new output, for its second use, and for a use of a plain list."""
    best, real = [math.inf] * 3, plain(output())
    for _ in range(ROUNDS):
        fresh = output()
        for index, items in enumerate((fresh, fresh, real)):
            start = time.perf_counter()
            use(items)
            best[index] = min(best[index], time.perf_counter() - start)
    if use(output()) != use(real):
        raise SystemExit("a node's list and a plain list disagree")
    return best


def main() -> None:
    step, firsts, laters = world.instance().step, [], []
    with Report(
        "A node's list / a plain list: the first use in a frame, which makes the items, and the next"
    ) as report:
        for name, (field, use) in USES.items():
            first, later, real = best_of(use, lambda field=field: getattr(step(), field))  # type: ignore[misc]
            firsts.append(first / real)
            laters.append(later / real)
            report.note(name, f"{first / real:.1f} and {later / real:.1f}, of {duration(real)}")
        for which, ratios in (("first", firsts), ("next", laters)):
            report.ratio(f"{which} use, median", statistics.median(ratios), at_most=3)
            report.ratio(f"{which} use, worst", max(ratios), at_most=3)
