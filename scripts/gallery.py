"""Renders the pictures of the gallery, the README and the tutorial: `python -m scripts.gallery [NAME...]`."""

import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

from pysync import Button, Event, Key, KeyDown, KeyUp, MouseDown, MouseUp, Player, vec2
from runtime.loading.loader import load_file
from runtime.loading.program import program_in
from runtime.recording import read_recording
from tests.manual.test_pages import examples_of

ROOT = Path(__file__).parents[1]
IMAGES = ROOT / "docs" / "images"
TILE = (400, 296)
BANNER = ("snake", "raymarch", "boids", "reaction", "aurora", "fountain")


def tap(key: Key) -> list[Event]:
    return [KeyDown(key), KeyUp(key)]


def click(x: float, y: float) -> list[Event]:
    return [MouseDown(Button.LEFT, vec2(x, y)), MouseUp(Button.LEFT, vec2(x, y))]


# How many frames to play, the seconds in each, and the events of some. The rest show their first frame.
SCRIPTS: dict[str, tuple[int, float, dict[int, list[Event]]]] = {
    "asteroids": (150, 1 / 30, {1: [KeyDown(Key.SPACE), KeyDown(Key.LEFT)]}),
    "aurora": (3, 4.0, {}),
    "ball": (14, 1 / 30, {}),
    "bloom": (2, 1.0, {}),
    "boids": (400, 1 / 60, {}),
    "catch": (150, 1 / 60, {0: tap(Key.SPACE)}),
    "countdown": (34, 0.1, {}),
    "cube": (2, 1.0, {}),
    "fountain": (100, 1 / 20, {}),
    "life": (120, 1 / 60, {}),
    "particles": (60, 1 / 60, {5: click(250, 300), 25: click(560, 340), 40: click(400, 220)}),
    "point": (60, 1 / 60, {10 * n: tap(key) for n, key in enumerate([Key.RIGHT, Key.RIGHT, Key.UP, Key.RIGHT])}),
    "reaction": (350, 1 / 60, {}),
    "stopwatch": (78, 0.1, {1: tap(Key.SPACE), 50: tap(Key.L)}),
}


def picture_of(program: Path) -> Image.Image:
    frames, dt, events = SCRIPTS.get(program.stem, (1, 1 / 60, {}))
    ticks = [(dt, events.get(frame, [])) for frame in range(frames)]
    if (recorded := program.with_suffix(".jsonl")).exists():
        recording = read_recording(recorded)
        ticks = [(recording[frame].dt, list(recording[frame].events)) for frame in range(len(recording) * 3 // 4)]
    with Player(program_in(load_file(program))) as player:
        for seconds, happened in ticks:
            player.tick(*happened, dt=seconds)
        return Image.fromarray(player.image()).convert("RGB")


def main(names: list[str]) -> None:
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        tutorial = Path(folder, "catch.py")
        tutorial.write_text(examples_of(ROOT / "docs" / "tutorial.md"), encoding="utf-8")
        for program in [tutorial, *sorted(ROOT.glob("samples/*.py"))]:
            if not names or program.stem in names:
                picture_of(program).save(IMAGES / f"{program.stem}.webp", quality=88)
    banner = Image.new("RGB", (3 * TILE[0], 2 * TILE[1]))
    for index, name in enumerate(BANNER):
        tile = ImageOps.fit(Image.open(IMAGES / f"{name}.webp"), TILE, Image.Resampling.LANCZOS)
        banner.paste(tile, (index % 3 * TILE[0], index // 3 * TILE[1]))
    banner.save(IMAGES / "banner.jpg", quality=90)


if __name__ == "__main__":
    main(sys.argv[1:])
