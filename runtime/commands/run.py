"""`pysync run`."""

from __future__ import annotations

import itertools
import os
import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pysync.errors import PysyncError, printable
from pysync.paths import is_same_path
from pysync.scene.arguments import checked_size
from runtime.commands.arguments import program_file
from runtime.files import IMAGE_SUFFIXES
from runtime.launch import is_interactive, run_file
from runtime.options import RunOptions
from runtime.ticks import SEEDS
from runtime.video import SUFFIXES


class EngineOption(StrEnum):
    """What steps the app's node."""

    AUTO = "auto"
    NATIVE = "native"
    PYTHON = "python"


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An app, or a shader.")],
    headless: Annotated[bool, typer.Option("--headless", help="Open no window.")] = False,
    frames: Annotated[int | None, typer.Option(min=1, metavar="N", help="Stop after this many frames.")] = None,
    size: Annotated[str | None, typer.Option(metavar="WxH", help="Override the app's size.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="The value of io.seed.")] = None,
    screenshot: Annotated[Path | None, typer.Option(metavar="F.png", help="Save the last frame.")] = None,
    video: Annotated[Path | None, typer.Option(metavar="F.gif|F.mp4", help="Save the run as a video.")] = None,
    record: Annotated[Path | None, typer.Option(metavar="F.jsonl", help="Record the input.")] = None,
    replay: Annotated[
        Path | None, typer.Option(exists=True, dir_okay=False, metavar="F.jsonl", help="Play recorded input.")
    ] = None,
    engine: Annotated[
        EngineOption, typer.Option(help="In a window, auto starts on python and moves to native once that is compiled.")
    ] = EngineOption.AUTO,
) -> None:
    """Run an app, and reload it on each save. F1 lists the keys."""
    options = RunOptions(headless, frames, _size(size), seed, engine.value, screenshot, video, record, replay)
    may_be_saved_later = file.suffix == ".py" and not os.path.lexists(file) and os.path.isdir(file.parent)
    if not (may_be_saved_later and is_interactive(options)):
        file = program_file(file)
    if seed is not None and seed not in SEEDS:
        raise typer.BadParameter("it must fit in 64 bits", param_hint="--seed")
    _check_output("--screenshot", screenshot, IMAGE_SUFFIXES)
    _check_output("--record", record, ())
    if video is not None:
        _check_output("--video", video, SUFFIXES)
    _check_distinct(
        {"FILE": file, "--replay": replay, "--record": record, "--screenshot": screenshot, "--video": video}
    )
    run_file(file, options)


def _size(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    sides = re.fullmatch(r"\s*(\d{1,9})\s*[xX×]\s*(\d{1,9})\s*", text)
    if sides is None:
        raise typer.BadParameter(f"write it as 640x480, not {text!r}", param_hint="--size")
    try:
        return checked_size((int(sides[1]), int(sides[2])))
    except PysyncError as error:
        raise typer.BadParameter(error.diagnostic.title, param_hint="--size") from None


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
    raise typer.BadParameter(printable(cause), param_hint=option)


def _check_distinct(paths: dict[str, Path | None]) -> None:
    given = [(option, str(path)) for option, path in paths.items() if path is not None]
    for (first, one), (second, other) in itertools.combinations(given, 2):
        if is_same_path(one, other):
            raise typer.BadParameter(f"it names the same file as {first}", param_hint=second)
