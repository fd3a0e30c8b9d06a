"""`pysync run`."""

from __future__ import annotations

import itertools
import os
import re
from pathlib import Path
from typing import Any

import click

from pysync.errors import PysyncError, printable
from pysync.paths import is_same_path
from pysync.scene.arguments import checked_size
from runtime.commands.arguments import PATH, program_file
from runtime.files import IMAGE_SUFFIXES
from runtime.launch import is_interactive, run_file
from runtime.options import RunOptions
from runtime.ticks import SEEDS
from runtime.video.video import SUFFIXES

_EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command("run")
@click.argument("file", type=PATH)
@click.option("--headless", is_flag=True, help="Open no window.")
@click.option("--frames", type=click.IntRange(min=1), metavar="N", help="Stop after this many frames.")
@click.option("--size", metavar="WxH", help="Override the app's size.")
@click.option("--seed", type=int, metavar="N", help="The value of io.seed.")
@click.option("--screenshot", type=PATH, metavar="F.png", help="Save the last frame.")
@click.option("--video", type=PATH, metavar="F.gif|F.mp4", help="Save the run as a video.")
@click.option("--record", type=PATH, metavar="F.jsonl", help="Record the input.")
@click.option("--replay", type=_EXISTING_FILE, metavar="F.jsonl", help="Play recorded input.")
@click.option(
    "--engine",
    type=click.Choice(["auto", "native", "python"]),
    default="auto",
    help="In a window, auto starts on python and moves to native once that is compiled.",
)
def command(file: Path, size: str | None, **others: Any) -> None:
    """Run an app, and reload it on each save. F1 lists the keys.

    FILE is a Python file with an app or a shader.
    """
    options = RunOptions(size=_size(size), **others)
    may_be_saved_later = file.suffix == ".py" and not os.path.lexists(file) and os.path.isdir(file.parent)
    if not (may_be_saved_later and is_interactive(options)):
        file = program_file(file)
    if options.seed is not None and options.seed not in SEEDS:
        raise click.BadParameter("it must fit in 64 bits", param_hint="--seed")
    _check_output("--screenshot", options.screenshot, IMAGE_SUFFIXES)
    _check_output("--record", options.record, ())
    _check_output("--video", options.video, SUFFIXES)
    paths = {f"--{name}": others[name] for name in ("replay", "record", "screenshot", "video")}
    _check_distinct({"FILE": file, **paths})
    run_file(file, options)


def _size(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    sides = re.fullmatch(r"\s*(\d{1,9})\s*[xX×]\s*(\d{1,9})\s*", text)
    if sides is None:
        raise click.BadParameter(f"write it as 640x480, not {text!r}", param_hint="--size")
    try:
        return checked_size((int(sides[1]), int(sides[2])))
    except PysyncError as error:
        raise click.BadParameter(error.diagnostic.title, param_hint="--size") from None


def _check_output(option: str, path: Path | None, suffixes: tuple[str, ...]) -> None:
    """Refuses now what would otherwise fail at the end of a long run."""
    if path is None:
        return
    if suffixes and path.suffix.lower() not in suffixes:
        cause = f"the name must end in {' or '.join(suffixes)}"
    elif path.suffix == ".py":
        cause = f"{path} is a Python file"
    elif os.path.isdir(path):
        cause = f"{path} is a folder"
    elif not os.path.isdir(path.parent):
        cause = f"there is no folder {path.parent}"
    elif not os.access(path if os.path.exists(path) else path.parent, os.W_OK):
        cause = f"{path} is not writable"
    else:
        return
    raise click.BadParameter(printable(cause), param_hint=option)


def _check_distinct(paths: dict[str, Path | None]) -> None:
    given = [(option, str(path)) for option, path in paths.items() if path is not None]
    for (first, one), (second, other) in itertools.combinations(given, 2):
        if is_same_path(one, other):
            raise click.BadParameter(f"it names the same file as {first}", param_hint=second)
