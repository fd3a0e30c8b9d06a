"""`pysync run` on a file that is yet to be written."""

import signal

import pytest

from tests.app.desktop import PYSYNC, Running, eventually
from tests.app.programs import TALLY, write


def test_it_waits_through_each_mistake_and_then_starts(display, file):
    file.with_name("gamer.py").touch()
    with Running(display, [*PYSYNC, "run", "game.py", "--engine", "python"], file.parent) as app:
        app.expect(r"game.py does not exist yet \(did you mean `gamer.py`\?\). Waiting")
        for text, said in [
            ("", "game.py is empty"),
            ("import pysync", "game.py has nothing to run"),
            ("def def", "SyntaxError"),
            ("from pysync import *\n" + TALLY.replace("last(ticks)", "ticks"), "depends on itself"),
            ("from pysync import *\n" + TALLY.replace("20 * score", "20 * scor"), "NameError"),
        ]:
            app.skip_output()
            file.write_text(text)
            app.expect(said)
            eventually(lambda: "Waiting" in app.lines[-1], lambda: app.output)
        write(file, TALLY)
        eventually(lambda: app.window and app.pixels()[0, 0, 1] == 51, lambda: app.output)
        write(file, TALLY.replace("0.2", "1.0"))
        eventually(lambda: app.pixels()[0, 0, 1] == 255, lambda: app.output)
        assert "Traceback" not in app.output


def test_ctrl_c_ends_the_wait_for_an_empty_file(display, file):
    file.touch()
    with Running(display, [*PYSYNC, "run", "game.py"], file.parent) as app:
        app.expect("game.py is empty. Waiting")
        app.process.send_signal(signal.SIGINT)
        assert (app.wait(), len(app.lines)) == (130, 1)


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("missing.py --headless", 2, "missing.py does not exist"),
        ("missing.py --frames 3", 2, "missing.py does not exist"),
        ("missing.py --screenshot a.png", 2, "missing.py does not exist"),
        ("missing", 2, "missing does not exist"),
        ("nowhere/game.py", 2, "game.py does not exist"),
        (".", 2, "no __main__.py"),
        ("game.py --headless", 1, "nothing to run"),
        ("game.py --frames 3", 1, "nothing to run"),
    ],
)
def test_a_scripted_run_or_a_wrong_name_does_not_wait(pysync, file, monkeypatch, words, status, cause):
    file.touch()
    monkeypatch.setattr("runtime.launch.has_display", lambda: True)
    result = pysync("run", *words.split())
    assert result.status == status and cause in result.err
