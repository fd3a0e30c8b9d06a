"""What closing the seams costs: a map of 2,000 tiles on whole pixels, which has none, and between pixels."""

from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.drawing import drawer
from benchmarks.harness import Report, best_times, duration
from pysync import Frame, Item, Rect, Sprite, Texture

SIDE, COLUMNS, ROWS = 16, 50, 40

Tile = Callable[[tuple[float, float]], Item]


def main() -> None:
    art = np.random.default_rng(0).integers(0, 256, (SIDE, SIDE, 3), np.uint8)
    kinds: dict[str, Tile] = {
        "rectangles": partial(Rect, size=SIDE),
        "linear sprites": partial(Sprite, Texture(art)),
        "nearest sprites": partial(Sprite, Texture(art, filter="nearest")),
    }
    draw = drawer()

    def frame(tile: Tile, scroll: float) -> None:
        draw(Frame([tile((SIDE * x + scroll, SIDE * y + scroll)) for x in range(COLUMNS) for y in range(ROWS)]))

    with Report("A frame of 2,000 tiles, made and drawn") as report:
        for name, tile in kinds.items():
            times = best_times({"whole": partial(frame, tile, 0), "between": partial(frame, tile, 0.3)}, rounds=40)
            report.note(f"{name}, on whole pixels", duration(times["whole"]))
            report.ratio(f"{name}, between pixels / on them", times["between"] / times["whole"])
