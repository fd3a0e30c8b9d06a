import codecs
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from pysync import (
    Button,
    Key,
    KeyDown,
    KeyUp,
    MouseDown,
    MouseMove,
    MouseUp,
    PysyncError,
    Resized,
    Scroll,
    Typed,
    vec2,
)
from runtime.recording import Recorder, read_recording
from runtime.ticks import InputState, Tick
from tests.app.programs import TALLY, edit, score_in, write

FIXTURE = Path(__file__).parent / "recordings" / "version-1.jsonl"
HEADER = '{"format": "pysync-recording", "version": 1}\n'
TICKS = [
    Tick(0.02, (KeyDown(Key.SPACE), Typed("é"), KeyUp(Key.SPACE))),
    Tick(1 / 60),
    Tick(1 / 60),
    Tick(0.25, (MouseMove(vec2(1.5, 2)), MouseDown(Button.LEFT, vec2(1.5, 2)))),
    Tick(1 / 60, (MouseUp(Button.LEFT, vec2(3, 4)), Scroll(vec2(0, -1)))),
    Tick(1 / 60, (Resized(vec2(200, 120)), KeyDown(Key.SPACE))),
]


@pytest.fixture
def read(tmp_path):
    def read_text(content):
        path = tmp_path / "run.jsonl"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_recording(path)

    return read_text


RESIZE = Tick(0.02, (Resized(vec2(220, 140)), MouseMove(vec2(3, 24))), mouse_delta=vec2(0, 0))


@pytest.mark.parametrize(("version", "ticks"), [(1, TICKS), (2, [*TICKS, RESIZE])])
def test_each_version_is_read(version, ticks):
    recording = read_recording(FIXTURE.with_stem(f"version-{version}"))
    assert (recording.seed, recording.size, recording.mouse) == (42, (160, 120), vec2(8, 9.5))
    assert list(recording) == ticks
    assert recording.clock.snaps == (version > 1)


def test_each_frame_is_on_disk_at_once_and_reads_back_exactly(tmp_path):
    recorder = Recorder(tmp_path / "run.jsonl", InputState(vec2(30, 20), -5, vec2(0.1, 0.7)))
    for position, tick in enumerate(TICKS):
        recorder.write(position, tick)
        assert list(read_recording(tmp_path / "run.jsonl")) == TICKS[: position + 1]
    recorder.write(2, Tick(0.1 + 0.2))
    recorder.close()
    recording = read_recording(tmp_path / "run.jsonl")
    assert list(recording) == [*TICKS[:2], Tick(0.1 + 0.2)]
    assert (recording.seed, recording.size, recording.mouse) == (-5, (30, 20), vec2(0.1, 0.7))


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: "\n" + text.replace("\n", "  \n\n"),
        lambda text: text.rstrip(),
        lambda text: "# a tap, then a drag\n" + text + "// the end",
        lambda text: text.replace("\\u00e9", "e\u0301"),
        lambda text: text.replace("\\u00e9", "é").replace("SPACE", "space"),
    ],
)
def test_it_reads_the_same_however_an_editor_saves_it(read, resave):
    recording = read(resave(FIXTURE.read_text()))
    assert (list(recording), recording.warning) == (TICKS, None)


def test_a_last_line_cut_anywhere_is_left_out_with_a_warning(read):
    whole = (HEADER + '{"dt": 1}\n').encode()
    last = '{"events": [{"type": "Typed", "char": "é"}]}'.encode()
    for length in range(1, len(last)):
        recording = read(whole + last[:length])
        assert list(recording) == [Tick(1)]
        assert "run.jsonl:3" in str(recording.warning)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"dt": 0.1', "not JSON"),
        ("[" * 100_000, "not JSON"),
        ("[1]", "a frame is an object"),
        ('{"dt": -1}', "0 or more"),
        ('{"dt": NaN}', "not NaN"),
        ('{"dt": "0.1"}', 'not "0.1"'),
        ('{"dt": true}', "not true"),
        ('{"dt": 1, "dt": 2}', "given twice"),
        ('{"event": []}', "did you mean `events`?"),
        ('{"repeat": 0}', "from 1 to"),
        ('{"rewind": 2}', "from 0 to 1"),
        ('{"events": ["UP"]}', "an event is an object"),
        ('{"events": [{"type": "KeyDwn"}]}', "did you mean `KeyDown`?"),
        ('{"events": [{"type": "KeyDown"}]}', "needs `key`"),
        ('{"events": [{"type": "KeyDown", "key": "spase"}]}', "did you mean `SPACE`?"),
        ('{"events": [{"type": "KeyDown", "key": "__class__"}]}', "unknown key"),
        ('{"events": [{"type": "MouseMove", "at": [1]}]}', "two numbers"),
        ('{"events": [{"type": "Resized", "size": [0, 99999]}]}', "from 1 to 8192"),
        ('{"events": [{"type": "Typed", "char": "ab"}]}', "one character"),
    ],
    ids=lambda text: text[:40],
)
def test_a_bad_line_is_named_with_its_cause(read, line, cause):
    with pytest.raises(PysyncError) as caught:
        read(f"{HEADER}{{}}\n{line}\n{{}}\n")
    assert "run.jsonl:3" in str(caught.value)
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ('{"dt": 1}\n', "not a recording"),
        (HEADER.replace("1", "3"), "version 3, and this pysync reads up to version 2"),
        (HEADER.encode() + b'{"dt": "\xe9"}\n', "line 2 of .* is not UTF-8"),
    ],
)
def test_a_bad_file_is_refused(read, content, cause):
    with pytest.raises(PysyncError, match=cause):
        read(content)


def test_a_replay_ends_with_the_recording_and_is_the_same_on_both_engines(pysync, file):
    write(file, TALLY)
    for engine in "python", "native":
        outputs = "--screenshot", f"{engine}.png", "--record", "again.jsonl"
        assert pysync("run", file, "--headless", "--replay", FIXTURE, "--engine", engine, *outputs).status == 0
        assert list(read_recording(Path("again.jsonl"))) == TICKS
    python, native = np.asarray(Image.open("python.png")), np.asarray(Image.open("native.png"))
    assert (score_in(python), python.shape) == (2, (120, 200, 4))
    assert np.array_equal(python, native)


@pytest.mark.parametrize(
    "damage",
    [("def view", "def def"), ("+ 1\n    if", "+ ticks\n    if"), ("GREEN, 0.0", "GRIN, 0.0"), ("20 *", "1 // 0 *")],
    ids=["syntax", "node", "shader", "view"],
)
def test_a_run_that_fails_to_start_leaves_older_files_alone(pysync, file, damage):
    names = "old.jsonl", "old.gif", "old.png"
    for name in names:
        Path(name).write_text("precious")
    options = "--record", names[0], "--video", names[1], "--screenshot", names[2]
    assert pysync("run", edit(write(file, TALLY), *damage), "--engine", "python", *options).status == 1
    assert {path.name: path.read_text() for path in Path().iterdir() if path.suffix != ".py"} == dict.fromkeys(
        names, "precious"
    )


def test_a_recording_of_a_fault_replays_the_fault(pysync, file):
    edit(write(file, TALLY), "return score, ticks", "return score, 10 // (4 - ticks)")
    first = pysync("run", file, "--engine", "python", "--frames", 9, "--record", "bug.jsonl")
    again = pysync("run", file, "--engine", "python", "--replay", "bug.jsonl")
    assert (first.status, again.status) == (1, 1)
    assert "ZeroDivisionError" in again.err
