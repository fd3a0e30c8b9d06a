import _imp
import contextlib
import gc
import os
import shutil
import sys
import time
from unittest import mock

import pytest
import watchfiles
from PIL import Image

from pysync import Key, KeyDown, KeyUp, Resized, vec2
from pysync.reuse import CodeCache
from runtime.live.engines import Engines
from runtime.live.reloader import Reloader
from runtime.live.watcher import Watcher
from runtime.loading.loader import Project
from runtime.loading.program import program_in
from runtime.overlay.status import Status
from runtime.play.picture import Picture
from runtime.play.session import Session
from runtime.ticks import InputState, Tick
from tests.app.desktop import eventually
from tests.app.programs import TALLY, edit, score_in, write
from tests.graphics.support import live_objects

TAP = Tick(events=(KeyDown(Key.SPACE), KeyUp(Key.SPACE)))


class Rig:
    """The window's parts that reload, with no window."""

    def __init__(self, file, resources, engine):
        project, self.status = Project(file), Status()
        engines = resources.enter_context(contextlib.closing(Engines(engine, self.status, CodeCache())))
        self.engines = engines
        app = program_in(project.load())
        self.session = Session(engines.version_of(app), InputState(vec2(*app.size)), Picture())
        self.reloader = Reloader(project, self.session, engines, self.status)
        resources.callback(self.session.close)
        resources.callback(self.reloader.close)
        self.session.advance(TAP)
        self.reloader.update()

    @property
    def green(self):
        return self.session.image()[0, 0, 1]

    def until(self, condition):
        eventually(lambda: self.reloader.update() or condition(), lambda: self.status)


@pytest.fixture
def start():
    with contextlib.ExitStack() as resources:
        yield lambda file, engine="python": Rig(file, resources, engine)


def by_rename(file, text, rig):
    file.with_name("swap").write_text(text)
    os.replace(file.with_name("swap"), file)


def by_delete_and_create(file, text, rig):
    file.unlink()
    linger(rig)
    file.write_text(text)


def by_truncate_and_write(file, text, rig):
    with file.open("w") as stream:
        linger(rig)
        stream.write(text)


def linger(rig):
    """Lets the watcher see a save that is half done."""
    time.sleep(0.03)
    rig.reloader.update()


@pytest.mark.parametrize("save", [by_rename, by_delete_and_create, by_truncate_and_write])
def test_each_way_of_saving_shows_and_keeps_the_state(start, file, save, capsys):
    rig = start(write(file, TALLY))
    for old, new, green in ("0.2", "0.4", 102), ("0.4", "0.6", 153):
        save(file, file.read_text().replace(old, new), rig)
        rig.until(lambda green=green: rig.green == green)
    assert score_in(rig.session.image()) == 1
    assert "error" not in capsys.readouterr().err


def test_after_ten_quick_saves_the_last_one_shows(start, file):
    rig = start(write(file, TALLY))
    for tenth in range(1, 11):
        write(file, TALLY.replace("0.2", str(tenth / 10)))
        rig.reloader.update()
    rig.until(lambda: rig.green == 255)


def test_an_unchanged_save_loads_nothing(start, file, capsys):
    rig = start(write(file, "print('loaded')\n" + TALLY))
    write(file, "print('loaded')\n" + TALLY)
    for _ in range(8):
        linger(rig)
    assert capsys.readouterr().out == "loaded\n"


def test_a_save_is_seen_in_a_folder_that_was_deleted_and_made_again(start, file):
    (folder := file.parent / "looks").mkdir()
    write(folder / "colours.py", "GREEN = 0.2")
    rig = start(edit(write(file, TALLY), "GREEN = 0.2", "from looks.colours import GREEN"))
    for green in 102, 153:
        shutil.rmtree(folder)
        folder.mkdir()
        write(folder / "colours.py", f"GREEN = {green} / 255")
        rig.until(lambda green=green: rig.green == green)


@pytest.mark.parametrize("failure", [OSError("OS file watch limit reached"), RuntimeError("Unable to decode path")])
def test_a_save_is_seen_with_no_notifications(start, file, monkeypatch, failure):
    monkeypatch.setattr(watchfiles, "watch", mock.Mock(side_effect=failure))
    rig = start(write(file, TALLY))
    edit(file, "0.2", "0.4")
    rig.until(lambda: rig.green == 102)


def test_closing_does_not_hang_after_a_signal_has_cut_into_an_import(file, monkeypatch):
    has_imported = []
    monkeypatch.setattr(Watcher, "_watch", lambda *_: has_imported.append(_imp.acquire_lock() or _imp.release_lock()))
    project = Project(write(file, TALLY))
    project.load()
    watcher = Watcher(project)
    _imp.acquire_lock()
    watcher.touched()
    watcher.close()
    assert has_imported


def test_a_helper_in_a_folder_reloads_and_so_does_one_that_was_missing(start, file):
    (file.parent / "looks").mkdir()
    helper = write(file.parent / "looks" / "colours.py", "GREEN = 0.2")
    rig = start(edit(write(file, TALLY), "GREEN = 0.2", "from looks.colours import GREEN"))
    edit(helper, "0.2", "0.4")
    rig.until(lambda: rig.green == 102)
    edit(file, "looks.colours", "palette")
    rig.until(lambda: rig.status.error)
    write(file.with_name("palette.py"), "GREEN = 1.0")
    rig.until(lambda: rig.green == 255)
    assert rig.status.error is None


@pytest.mark.parametrize(
    ("old", "new", "cause", "pauses"),
    [
        ("def view", "def def", "SyntaxError", False),
        ("last(ticks)", "ticks", "depends on itself", False),
        ("GREEN, 0.0", "GRIN, 0.0", "GRIN", False),
        ("Fill(paint)", "Fill(paint.bind(nope=1))", "nope", False),
        ("20 * score", "20 * scor", "NameError", True),
        ("return score, ticks", "return score // (ticks - ticks), ticks", "ZeroDivisionError", True),
    ],
)
def test_a_broken_edit_is_shown_until_the_next_good_save(start, file, capsys, old, new, cause, pauses):
    rig = start(write(file, TALLY))
    edit(file, old, new)
    rig.until(lambda: rig.status.error)
    assert cause in str(rig.status.error) and "game.py:" in str(rig.status.error)
    assert str(rig.status.error) in capsys.readouterr().err
    assert rig.status.paused == pauses
    rig.session.advance(TAP)
    assert (rig.green, score_in(rig.session.image())) == (51, 2)
    write(file, TALLY)
    rig.until(lambda: rig.status.error is None)
    assert (rig.status.paused, score_in(rig.session.image())) == (False, 2)


def test_an_edited_image_reloads_and_a_corrupt_one_is_named(start, file):
    picture = file.with_name("sky.png")
    Image.new("RGB", (2, 2), (0, 10, 0)).save(picture)
    rig = start(edit(write(file, TALLY), "Fill(paint)", "Sprite(Texture('sky.png'), vec2(80, 60), vec2(200, 200))"))
    assert rig.green == 10
    picture.write_bytes(b"not a picture")
    rig.until(lambda: rig.status.error)
    assert "sky.png" in str(rig.status.error)
    rig.session.advance(TAP)
    Image.new("RGB", (2, 2), (0, 99, 0)).save(picture)
    rig.until(lambda: rig.green == 99 and rig.status.error is None)


def test_200_reloads_and_resizes_leave_no_gl_objects_and_little_memory(start, file):
    # A class leads back to its module, and so from any cache that holds its type to the whole of its version.
    text = "@dataclass(frozen=True)\nclass Step:\n    size: int\n" + TALLY.replace(
        "last(ticks) + 1", "last(ticks) + fby(Step(1), Step(1)).size"
    )
    rig = start(write(file, text))

    def reload_up_to(first, last):
        for number in range(first, last):
            green = "GRIN" if number % 5 == 2 else str(number / 255)
            write(file, text.replace("0.2", "0").replace("GREEN, 0.0", f"{green}, 0.0").replace("+ 1", f"+ {number}"))
            rig.reloader.reload()
            rig.session.advance(Tick(events=(Resized(vec2(100 + number % 100, 70)),)))
        assert rig.green == last - 1
        gc.collect()
        return live_objects(), sys.getallocatedblocks()

    objects, blocks = reload_up_to(0, 100)
    objects_after, blocks_after = reload_up_to(100, 200)
    assert objects_after == objects
    assert (blocks_after - blocks) / 100 < 300  # a version of this app is many thousands


def test_only_an_edit_to_a_node_is_compiled(start, file, monkeypatch):
    rig = start(edit(write(file, TALLY), "last(ticks) + 1", "last(ticks) + 4321"), "auto")
    rig.until(lambda: rig.engines.update([rig.session.version]) or rig.session.version.instance.engine == "native")
    monkeypatch.setenv("PYSYNC_CACHE", str(cache := file.with_name("cache")))
    for old, new, engine in [
        ("0.2", "1.0", "native"),
        ("20 * score", "40 * score", "native"),
        ("@node\n", "# a comment moves every line\n@node\n", "native"),
        ("4321", "4322", "python"),
    ]:
        before = rig.session.version
        edit(file, old, new)
        rig.until(lambda before=before: rig.session.version is not before)
        assert rig.session.version.instance.engine == engine
    assert (rig.green, score_in(rig.session.image()), cache.exists()) == (255, 2, False)
