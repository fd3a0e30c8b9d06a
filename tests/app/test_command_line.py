import subprocess
import sys
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image, ImageSequence

import pysync as package
from tests.app.desktop import PYSYNC, environment
from tests.app.programs import TALLY, edit, write

QUICKLY = "--headless", "--engine", "python"
SHADERS = """
@shader
def first(px: Pixel) -> vec3:
    return vec3(1.0, 1.0, 1.0)

@shader
def second(px: Pixel, green: float = 0.0) -> vec3:
    return vec3(px.frame * 8 / 255, green, px.uv.y)
"""


def test_version(pysync):
    assert pysync("--version")[:2] == (0, f"pysync {package.__version__}\n")


def test_a_wrong_argument_is_quoted_with_its_control_characters_escaped(pysync):
    result = pysync("run", "game.py", "a\ab")
    assert result.status == 2 and r"a\x07b" in result.err


def test_a_file_with_no_app_shows_its_last_pixel_shader(pysync, file):
    result = pysync("run", write(file, SHADERS), "--headless", "--frames", 4, "--size", "5x2", "--screenshot", "a.png")
    assert (result.status, result.err) == (0, "wrote a.png\n")
    assert np.asarray(Image.open("a.png")).tolist() == [[[24, 0, 191, 255]] * 5, [[24, 0, 64, 255]] * 5]


def test_a_gif_keeps_time_and_colour(pysync, file):
    assert pysync("run", write(file, SHADERS), "--frames", 30, "--size", "9x7", "--video", "a.gif").status == 0
    with Image.open("a.gif") as gif:
        frames = [
            (frame.convert("RGB").getpixel((4, 3)), frame.info["duration"]) for frame in ImageSequence.Iterator(gif)
        ]
        assert (gif.size, gif.info["loop"]) == ((9, 7), 0)
    assert [red for (red, _, _), _ in frames] == list(range(0, 240, 16))
    assert sum(duration for _, duration in frames) == 500
    assert sorted(path.name for path in Path().iterdir()) == ["a.gif", "game.py"]


def test_a_gif_keeps_a_rare_colour_among_many(pysync, file):
    text = "@shader\ndef dot(px: Pixel): return vec3(1.0) if px.xy == vec2(0.5) else vec3(0.0, 0.3 * px.uv)"
    assert pysync("run", write(file, text), "--frames", 1, "--size", "99x99", "--video", "a.gif").status == 0
    with Image.open("a.gif") as gif:
        assert gif.convert("RGB").getpixel((0, 98)) == (255, 255, 255)


def test_an_mp4_holds_every_frame_upright_even_at_an_odd_size(pysync, file):
    assert pysync("run", write(file, SHADERS), "--frames", 30, "--size", "33x31", "--video", "-a b.mp4").status == 0
    about, *frames = imageio_ffmpeg.read_frames(str(Path("-a b.mp4").resolve()))
    assert (about["size"], about["fps"], len(frames)) == ((34, 32), 60, 30)
    last = np.frombuffer(frames[-1], np.uint8).reshape(32, 34, 3).astype(int)
    assert abs(last[15, 15, 0] - 232) < 12
    assert last[2, 15, 2] > 200 > 60 > last[27, 15, 2]


def test_mp4_without_the_extra_says_what_to_install(pysync, file, monkeypatch):
    monkeypatch.setitem(sys.modules, "imageio_ffmpeg", None)
    result = pysync("run", write(file, SHADERS), "--video", "a.mp4")
    assert result.status == 1
    assert "pip install imageio-ffmpeg" in result.err


def test_a_video_shows_a_progress_bar_on_a_terminal(pysync, file, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    result = pysync("run", write(file, SHADERS), "--frames", 3, "--size", "4x4", "--video", "[red]a.gif")
    assert "[red]a.gif" in result.err.partition("wrote")[0]
    assert "3/3" in result.err


@pytest.mark.parametrize(("options", "seed"), [((), 0), (("--seed", -12), -12)])
def test_the_seed(pysync, file, options, seed):
    write(file, "@node\ndef main(io: Input): return io.seed\napp = App(main, lambda n: print(n) or Frame())")
    assert pysync("run", file, *QUICKLY, "--frames", 2, *options)[:2] == (0, f"{seed}\n{seed}\n")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("run", "FILE"),
        ("run missing.py", "does not exist"),
        ("run game.py --size 640", "640x480"),
        ("run game.py --size 0x10", "from 1 to 8192"),
        ("run game.py --frames 0", "--frames"),
        ("run game.py --engine turbo", "turbo"),
        (f"run game.py --seed {2**63}", "64 bits"),
        ("run game.py --video a.avi", ".gif or .mp4"),
        ("run game.py --screenshot nowhere/a.png", "no folder nowhere"),
        ("run game.py --record game.py", "Python file"),
        ("run game.py --record run.jsonl --replay ./run.jsonl", "same file as --replay"),
        ("check", "FILE"),
        ("frobnicate", "frobnicate"),
    ],
)
def test_a_wrong_command_line_exits_with_2(pysync, file, words, cause):
    write(file, TALLY)
    Path("run.jsonl").touch()
    result = pysync(*words.split())
    assert result.status == 2
    assert cause in result.err


@pytest.mark.parametrize(
    ("damage", "expected"),
    [
        (("20 * score", "20 // (ticks - 2)"), ["ZeroDivisionError", "game.py:19:"]),
        (("return score, ticks", "return score, [1][ticks]"), ["IndexError", "game.py:11:"]),
        (("return Frame(", "Frame("), ["`view` must return a Frame, not None", "game.py:17:"]),
        (("io: Input)", "io: Input, n: int)"), ["one argument, an `Input`", "game.py:5:"]),
        (("size=(160, 120)", "size=(160, 0)"), ["a size is", "game.py:21:"]),
        (("size=(160, 120)", "rate=0"), ["`rate` is", "game.py:21:"]),
        (("app = App(main, view, size=(160, 120))", "del paint"), ["game.py has nothing to run"]),
        (("app = App", "# app = App", "px: Pixel", "px: Pixel, n: int"), ["`n` has no value", "game.py:14:22"]),
    ],
)
def test_an_error_in_the_program_exits_with_1(pysync, file, damage, expected):
    result = pysync("run", edit(write(file, TALLY), *damage), *QUICKLY, "--frames", 3)
    assert result.status == 1
    assert [part for part in expected if part not in result.err] == []


def test_a_view_can_end_the_run(pysync, file):
    edit(write(file, TALLY), "    return Frame", "    if ticks == 3: raise SystemExit(7)\n    return Frame")
    assert pysync("run", file, *QUICKLY, "--frames", 9, "--screenshot", "a.png")[::2] == (7, "wrote a.png\n")


def test_the_users_text_is_neither_markup_nor_control_codes(pysync, tmp_path):
    # Windows allows no escape in a file's name, but does allow the one character that stands for it and `[`.
    control = "\x9b" if sys.platform == "win32" else "\x1b["
    odd = f"[red]{control}2J{{0}}"
    shown = repr(odd)[1:-1]
    file = write(
        tmp_path / f"{odd}.py", TALLY.replace("    return Frame", f"    assert ticks < 2, '{odd}'\n    return Frame")
    )
    for words in [
        ("run", file, *QUICKLY, "--frames", 2),
        ("run", file, *QUICKLY, "--screenshot", f"{odd}.png"),
        ("run", file, "--screenshot", f"{odd}/a.png"),
        ("run", f"no{odd}.py"),
        ("check", file),
        ("new", f"new{odd}"),
    ]:
        _, out, err = pysync(*words)
        assert shown in out + err and control[0] not in out + err


def test_with_no_display_it_says_what_works_without_one(pysync, file):
    result = pysync("run", write(file, TALLY))
    assert result.status == 1
    assert "no display" in result.err and "--screenshot" in result.err


def test_new_writes_an_app_that_runs_and_never_overwrites(pysync):
    assert pysync("new", "games/chase").status == 0
    assert pysync("run", "games/chase.py", *QUICKLY, "--screenshot", "a.png").status == 0
    assert Image.open("a.png").getpixel((320, 240))[:3] == (0x5A, 0xD1, 0xFF)
    Path("games/chase.py").write_text("mine")
    again = pysync("new", "games/chase.py")
    assert (again.status, Path("games/chase.py").read_text()) == (1, "mine")
    assert "exists already" in again.err


def test_files_named_like_our_packages_beside_the_app(file):
    for name in "runtime", "shaderc":
        write(file.with_name(f"{name}.py"), "raise ValueError('not ours')", prelude="")
    write(file, TALLY + "app.run()")
    settings = {"cwd": file.parent, "env": environment(), "capture_output": True, "text": True}
    by_command = subprocess.run([*PYSYNC, "run", "game.py", *QUICKLY, "--screenshot", "a.png"], **settings)
    assert (by_command.returncode, by_command.stderr) == (0, "wrote a.png\n")
    by_python = subprocess.run([sys.executable, "game.py"], **settings)
    assert by_python.returncode == 1
    assert "runtime.py clashes with pysync's own package `runtime`" in by_python.stderr
