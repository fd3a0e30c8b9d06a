"""Small apps, and ways to write and edit them."""

import textwrap

from runtime.loading.loader import load_file

PRELUDE = "from pysync import *; from dataclasses import dataclass; from enum import Enum\n"

# Space scores. The background shows the shader's constant, and the bar's length the score.
TALLY = """
GREEN = 0.2

@node
def main(io: Input) -> tuple[int, int]:
    score = initially(0)
    ticks = initially(0)
    ticks = last(ticks) + 1
    if io.pressed(Key.SPACE):
        score = last(score) + 1
    return score, ticks

@shader
def paint(px: Pixel) -> vec3:
    return vec3(0.0, GREEN, 0.0)

def view(output):
    score, ticks = output
    return Frame(Fill(paint), Rect(vec2(0, 60), vec2(20 * score, 10), "red"))

app = App(main, view, size=(160, 120))
"""

# Each pixel counts the frames on which Space was held, in its red channel.
GPU_TALLY = """
@node
def count(up: bool) -> int:
    n = initially(0)
    n = last(n) + (1 if up else 0)
    return n

@shader
def paint(px: Pixel, up: bool) -> vec3:
    return vec3(count(up) / 255, 0.0, 0.0)

@node
def main(io: Input) -> bool:
    return io.held(Key.SPACE)

app = App(main, lambda up: Frame(Fill(paint.bind(up=up))), size=(8, 8))
"""


def write(path, text, prelude=PRELUDE):
    """The imports take line 1, where a triple-quoted text is blank."""
    path.write_text(prelude + textwrap.dedent(text).removeprefix("\n"), encoding="utf-8")
    return path


def edit(path, *replacements):
    """Saves the file with each old text replaced by the new one that follows it."""
    text = path.read_text(encoding="utf-8")
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in text, old
        text = text.replace(old, new)
    path.write_text(text, encoding="utf-8")
    return path


def app_of(path, text=None):
    return load_file(path if text is None else write(path, text)).app


def app_around(path, node, **settings):
    """An app with this text for its node `main`, and an empty picture."""
    arguments = "".join(f", {name}={value!r}" for name, value in settings.items())
    return app_of(path, f"{textwrap.dedent(node)}\napp = App(main, lambda _: Frame(){arguments})\n")


def score_in(pixels):
    """The score in a picture of TALLY."""
    return int((pixels[60, :, 0] > 128).sum() + 5) // 10
