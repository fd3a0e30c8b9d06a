"""Memory on the GPU through a running app: edits, pauses, rewinds and replays."""

import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from pysync import Button, CompileError, Key, KeyDown, MouseDown, MouseMove, MouseUp, Player, Resized, vec2
from runtime.play.session import headless_session
from runtime.ticks import Tick
from samples import fountain, life, reaction
from tests.graphics.support import object_counts

PROGRAM = """
class Phase(Enum):
    DAY = 0
    NIGHT = 1
@dataclass(frozen=True)
class Body:
    mass: float
@node
def cell(index: int, push: float):
    n = initially(0)
    n = last(n) + 1
    level = initially(index * 1.0)
    level = last(level) + push
    phase = initially(Phase.DAY)
    phase = Phase.NIGHT if n == 2 and index == 1 else last(phase)
    body = initially(Body(5.0))
    match automaton("young"):
        case "young":
            until(n >= 2 and index > 0, "old")
        case "old":
            pass
    return level
@shader
def pixels(px: Pixel, push: float, specks: list[float]):
    return vec3(cell(int(px.xy.x), push) / 255, specks[int(px.xy.x)] / 255, 0)
@node
def main(io: Input):
    return io.mouse.x
def view(push):
    return Frame(Fill(pixels.bind(push=push, specks=Particles(cell, 3, push=2 * push))))
app = App(main, view, size=(3, 1))
"""


class Game:
    def __init__(self, load):
        self.load = load
        self.text = PROGRAM
        self.module = load(PROGRAM)
        self.player = Player(self.module.app, engine="python")

    def play(self, *pushes):
        for push in pushes:
            self.player.tick(MouseMove(vec2(push, 0)))

    def edit(self, *changes):
        """Reloads with each `(old, new)` applied, and gives the notes."""
        for old, new in changes:
            assert old in self.text
            self.text = self.text.replace(old, new)
        self.module = self.load(self.text)
        return self.player.reload(self.module.app)

    def memory(self, name):
        """The value in each pixel, and in each particle."""
        return self.player.memory(self.module.pixels)[name][0].tolist(), self.player.memory(self.module.cell)[
            name
        ].tolist()

    def shown(self):
        """The levels of the pixels and of the particles, as drawn."""
        return tuple(self.player.image()[0, :, :2].T.tolist())


@pytest.fixture
def game(load):
    game = Game(load)
    with game.player:
        game.play(1, 2, 3)
        yield game


def test_each_tick_steps_once_whether_or_not_the_picture_is_read(game):
    assert game.shown() == game.shown() == game.memory("level") == ([6, 7, 8], [12, 13, 14])


def test_an_edit_keeps_memory_by_name_and_starts_what_is_new(game):
    added = "    extra = initially(100)\n    extra = last(extra) + 1\n    n = initially(0)"
    assert game.edit(("    n = initially(0)", added), ("last(level) + push", "last(level) + 10 * push")) == []
    assert game.shown() == ([6, 7, 8], [12, 13, 14])
    game.play(1)
    assert game.memory("level") == ([16, 17, 18], [32, 33, 34])
    assert game.memory("extra") == ([101] * 3,) * 2 and game.memory("n") == ([4] * 3,) * 2


def test_an_edit_converts_what_it_can(game):
    notes = game.edit(
        ("initially(0)", "initially(0.0)"),
        ("    DAY = 0", "    DAWN = 2\n    DAY = 0"),
        ("    mass: float", "    mass: float\n    charge: int | None = -3"),
        ("Body(5.0)", "Body(9.0)"),
    )
    game.play(0)
    assert notes == [] and game.memory("n") == ([4.0] * 3,) * 2
    assert [phase.name for phase in game.memory("phase")[0]] == ["DAY", "NIGHT", "DAY"]
    assert game.memory("body.mass")[1] == [5] * 3 and game.memory("body.charge.int")[1] == [-3] * 3


def test_an_edit_restarts_only_what_no_longer_fits_and_says_so(game):
    notes = "\n".join(game.edit(("Body(5.0)", "vec2(7)"), ('"old"', '"aged"'), ("n >= 2", "n >= 9"), ("NIGHT", "DUSK")))
    game.play(0)
    assert (
        "body` restarts: it was `Body` and is now `vec2`" in notes and "in `pixels`" in notes and "in `cell`" in notes
    )
    assert "automaton(young)` restarts where" in notes and "phase` restarts where" in notes
    assert game.memory("body")[0] == [[7, 7]] * 3 and game.memory("automaton(young)")[0] == ["young"] * 3
    assert game.memory("n") == ([4] * 3,) * 2


def test_an_edit_of_the_outputs_type_shows_at_once_without_a_step(game):
    game.edit(
        ("    return level", "    return level, n"),
        ("push) / 255", "push)[1] / 255"),
        ("list[float]", "list"),
        ("] / 255, 0", "][1] / 255, 0"),
    )
    assert game.memory("n") == ([3] * 3,) * 2 and game.shown() == ([4] * 3,) * 2
    game.play(0)
    assert game.memory("n") == game.shown() == ([4] * 3,) * 2


def test_a_broken_edit_changes_nothing(game):
    with pytest.raises(CompileError, match="remembers a list"):
        game.edit(("Body(5.0)", "[1, 2]"))
    game.play(1)
    assert game.shown() == game.memory("level") == ([7, 8, 9], [14, 15, 16])


def test_rewinding_goes_back_and_forth_and_branches_off(game):
    game.play(*[1, 0] * 65)  # past a checkpoint
    for position, total in [(2, 3), (133, 71), (124, 67), (1, 1), (3, 6)]:
        game.player.seek(position)
        assert game.shown() == game.memory("level") == tuple([total * by + i for i in range(3)] for by in (1, 2))
    game.play(10)
    assert game.memory("level")[0] == [16, 17, 18] and game.memory("n")[1] == [4] * 3


def test_rewinding_crosses_an_edit(game):
    game.edit(("last(level) + push", "last(level) + 10 * push"), ("initially(0)", "initially(0.0)"))
    game.play(1)
    game.player.seek(2)
    assert game.shown()[0] == game.memory("level")[0] == [3, 4, 5]
    game.player.seek(4)
    assert game.shown()[0] == [16, 17, 18]


def test_a_resize_starts_the_pixels_afresh_and_a_rewind_undoes_it(game):
    game.player.tick(Resized(vec2(2, 1)))
    assert game.memory("n") == ([1, 1], [4, 4, 4])
    game.player.seek(3)
    assert game.memory("n") == ([3] * 3,) * 2


def test_a_paused_session_redraws_without_stepping_and_a_restart_forgets(load):
    module = load(PROGRAM)
    session = headless_session(module.app, "python", None, 0)
    for again, ticks in [(session.redraw, 1), (session.redraw, 2), (session.restart, 3), (session.redraw, 1)]:
        session.advance(Tick())
        assert session.picture.memory(module.pixels, None)["n"].tolist() == [[ticks] * 3]
        again()
        again()
    session.close()


def test_gl_objects_do_not_pile_up_over_edits_and_resizes(game):
    counts = []
    for turn in range(12):
        game.edit(("last(level) + ", f"last(level) + {turn} * "))
        game.player.tick(Resized(vec2(2 + turn % 2, 1)))
        counts.append(object_counts(game.player._session.picture.renderer))
    assert counts[-1] == counts[3]


def paint(player):
    player.tick(MouseMove(vec2(20, 30)), MouseDown(Button.LEFT, vec2(20, 30)))
    player.tick(MouseMove(vec2(80, 30)))
    player.tick(MouseUp(Button.LEFT, vec2(80, 30)))


def test_life_is_cleared_with_space_and_painted_with_the_mouse():
    with Player(life.app, engine="python", size=(200, 150)) as player:
        player.tick()
        assert player.memory(life.cells)["life.alive"].any()
        player.tick(KeyDown(Key.SPACE), MouseMove(vec2(20, 30)))
        assert not player.memory(life.cells)["life.alive"].any()
        paint(player)
        rows, columns = np.nonzero(player.memory(life.cells)["life.alive"][::-1])
        assert len(rows) > 5 and abs(rows - 6).max() < 6 and 10 < columns.max() < 22
        assert player.image()[-45:-15, 20:80, 0].max() > 200


def test_a_recording_replays_to_the_same_picture(tmp_path):
    def run(name, *options):
        command = ["run", life.__file__, "--headless", "--engine", "python", "--screenshot", tmp_path / name]
        subprocess.run([sys.executable, "-m", "pysync", *command, *options], check=True)
        return np.asarray(Image.open(tmp_path / name).convert("RGB"))

    recorded = run("a.png", "--frames", "9", "--size", "160x120", "--record", tmp_path / "run.jsonl")
    assert (run("b.png", "--replay", tmp_path / "run.jsonl") == recorded).all() and recorded.max() > 200


def test_the_reaction_spreads_and_is_wiped():
    with Player(reaction.app, engine="python", size=(150, 120)) as player:
        grown = []
        for _ in range(120):
            player.tick()
            grown.append((player.memory(reaction.chemicals)["mixture"][..., 1] > 0.15).mean())
        assert 0 < 2 * grown[0] < grown[-1] < 0.9
        paint(player)
        assert player.memory(reaction.chemicals)["mixture"][-10, 26].tolist() == [1, 0]


def test_the_fountain_has_200000_automata():
    with Player(fountain.app, engine="python", size=(160, 120)) as player:
        for _ in range(3):
            player.tick(dt=0.2)
        states = player.memory(fountain.drop)["automaton(Waiting)"]
        assert states.shape == (200_000,) and 0.15 < (states == "Flying").mean() < 0.25
        assert player.image()[..., :3].max() > 200
