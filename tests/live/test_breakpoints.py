from pysync import Key, KeyDown, Player
from pysync.nodes.process_inspection import process_tree
from runtime.overlay.rows import process_rows, rows_of
from runtime.play.session import headless_session
from runtime.ticks import Tick
from tests.app.desktop import PYSYNC, Running, eventually
from tests.app.programs import app_of, write

HATCHERY = """
from collections.abc import Generator

@process
def chick(age: int) -> Generator[int, Input, None]:
    while True:
        io = yield age
        age += 1
        if io.pressed(Key.B):
            breakpoint()

@process
def hen() -> Generator[int, Input, None]:
    spawn(chick(0))
    while True:
        yield -1

@node
def main(io: Input) -> list[int]:
    return processes(hen(), io)

app = App(main, lambda ages: print("age", ages[-1]) or Frame(clear="blue"), size=(320, 240))
"""


def test_with_no_window_a_breakpoint_lists_the_processes_once_and_goes_on(file, capsys):
    player = Player(app_of(file, HATCHERY), engine="python")
    assert [player.tick(), player.tick(KeyDown(Key.B)), player.tick()] == [[-1, 0], [-1, 1], [-1, 2]]
    player.seek(1)
    player.seek(3)
    heading, hen, chick = capsys.readouterr().err.splitlines()
    assert "breakpoint() in frame 2" in heading and hen.startswith("hen #")
    assert chick.startswith("  chick #") and chick.endswith("game.py:7: age=1")


def test_the_inspector_shows_processes_and_not_how_they_are_stored(file):
    session = headless_session(app_of(file, HATCHERY), "python", None, 0)
    session.advance(Tick())
    instance = session.version.instance
    assert list(rows_of(instance.memory())) == []
    rows = [(row.depth, row.name.split()[0], row.value) for row in process_rows(process_tree(instance))]
    assert rows == [(0, "hen", "line 16"), (1, "chick", "line 7"), (2, "age", "0")]


def test_in_a_window_it_pauses_and_opens_the_inspector(display, file):
    with Running(display, [*PYSYNC, "run", write(file, HATCHERY), "--engine", "python"], file.parent) as app:
        app.keys("b")
        age = int(app.expect(r"chick #.* age=(\d+)")[1])
        eventually(lambda: app.pixels()[20, 290, 2] < 100, "the inspector")
        app.keys_handled()
        assert f"age {age + 1}" not in app.lines
        app.keys("F5")
        app.expect(f"age {age + 1}$")
