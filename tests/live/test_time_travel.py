import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pysync import App, Key, KeyDown, KeyUp, Player, PysyncError
from runtime.play import history, session
from runtime.play.session import headless_session
from runtime.ticks import Tick
from tests.app.programs import GPU_TALLY, TALLY, app_around, app_of, edit, score_in, write

TAP = KeyDown(Key.SPACE), KeyUp(Key.SPACE)

COUNTER = """
@node
def main(io: Input) -> int:
    n = initially(0)
    n = last(n) + 1
    return n
"""

# Lists, an automaton, instances, a record and floats: every kind of memory that must survive.
RICH = """
class Mood(Enum):
    CALM = 1
    WILD = 2

@dataclass(frozen=True)
class World:
    mood: Mood
    x: float
    ages: list[int]

@node
def age(born: int) -> int:
    return fby(born, born + 1)

@node
def main(io: Input) -> World:
    born = initially([])
    born = last(born)[-2:] + [io.frame] if io.pressed(Key.SPACE) else last(born)
    match mood := automaton(Mood.CALM):
        case Mood.CALM:
            x = fby(0.1, x * 0.9 + io.dt)
            until(io.pressed(Key.SPACE), Mood.WILD)
        case Mood.WILD:
            x = fby(1.0, x * 1.1 + io.time)
            until(x > 1.5, Mood.CALM, resume=True)
    return World(mood, x, [age(b) for b in born])
"""


def ticks(player, count, *events):
    return [player.tick(*events) for _ in range(count)][-1]


def test_seeking_shows_the_past_and_playing_on_forgets_the_future(file):
    with Player(app_of(file, TALLY), engine="python") as player:
        ticks(player, 3, *TAP)
        ticks(player, 300)
        ticks(player, 2, *TAP)
        assert (player.seek(2), score_in(player.image())) == ((2, 2), 2)
        assert (player.seek(305), score_in(player.image())) == ((5, 305), 5)
        assert player.seek(250) == (3, 250)
        assert (player.tick(*TAP), player.frames) == ((4, 251), 251)
        with pytest.raises(PysyncError, match="holds frames 1 to 251"):
            player.seek(252)


def test_the_past_stays_as_it_was_across_an_edit_and_the_future_goes_through_the_new_code(file):
    player = Player(app_around(file, COUNTER), engine="python")
    ticks(player, 10)
    assert player.reload(app_of(edit(file, "+ 1", "+ 100"))) == []
    assert ticks(player, 2) == 210
    assert player.seek(4) == 4
    assert player.tick() == 104

    ticks(player, 5)
    player.seek(3)
    player.reload(app_of(edit(file, "+ 100", "+ 1000")))
    assert player.seek(10) == 7003


def test_an_edit_shows_at_once_only_where_it_agrees_with_the_memory(file):
    live = headless_session(app_around(file, COUNTER), "python", None, 0)
    for _ in range(5):
        live.advance(Tick())
    live.reload(app_of(edit(file, "return n", "return -n")))
    assert live.output == -5
    live.reload(app_of(edit(file, "return -n", "return n", "+ 1", "+ 100")))
    assert live.output == 5


def test_the_past_inputs_can_be_put_through_new_code_from_the_start(file):
    live = headless_session(app_of(file, TALLY), "python", None, 0)
    for frame in range(200):
        live.advance(Tick(events=TAP if frame % 50 == 0 else ()))
    live.reload(
        app_of(edit(file, "last(score) + 1", "last(score) * 2", "score = initially(0)", "score = initially(3)"))
    )
    live.rerun_from_start()
    live.seek(200)
    assert live.output == (3 * 2**4, 200)


def test_a_new_view_is_given_output_of_the_new_classes_even_in_the_past(file):
    player = Player(app_around(file, RICH), engine="python")
    old = ticks(player, 5)
    new_app = app_of(file)
    player.reload(new_app)
    world = player.seek(3)
    assert type(world) is new_app.main.function.__globals__["World"] is not type(old)


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (("return score, ticks", "return score, ticks + 0 // (2 - score)"), ZeroDivisionError),
        (("    return Frame", "    assert score < 2\n    return Frame"), AssertionError),
    ],
    ids=["node", "view"],
)
def test_a_frame_that_raises_is_undone(file, fault, raised):
    with Player(app_of(edit(write(file, TALLY), *fault)), engine="python") as player:
        player.tick(*TAP)
        ticks(player, 130)
        with pytest.raises(raised):
            player.tick(*TAP)
        assert (player.frames, score_in(player.image()), player.tick()) == (131, 1, (1, 132))
        player.reload(app_of(file, TALLY))
        assert player.tick(*TAP) == (2, 133)


def test_an_edit_that_fails_changes_nothing(file):
    with Player(app_of(file, TALLY), engine="python") as player:
        ticks(player, 3, *TAP)
        before = player.image()
        with pytest.raises(PysyncError, match="GRIN"):
            player.reload(
                app_of(
                    edit(
                        file,
                        "GREEN, 0.0",
                        "GRIN, 0.0",
                        "score = initially(0)",
                        "score = 7",
                        "    if io.pressed(Key.SPACE):\n        score = last(score) + 1\n",
                        "",
                    )
                )
            )
        assert np.array_equal(player.image(), before)
        assert player.tick(*TAP) == (4, 4)


def test_what_cannot_be_kept_restarts_and_is_named(file):
    two = "@node\ndef main():\n    a = fby(0, a + 1)\n    b = fby(0, b + 10)\n    return a, b\n"
    player = Player(app_around(file, two), engine="python")
    ticks(player, 3)
    assert player.reload(app_of(edit(file, "    a =", "    z = fby(7, z + 7)\n    a =", "a, b\n", "a, b, z\n"))) == []
    assert player.tick() == (3, 30, 7)
    [note] = player.reload(app_of(edit(file, "fby(0, b + 10)", "fby(vec2(0), b + 10)")))
    assert "b" in note and "vec2" in note
    assert tuple(player.tick()[1]) == (0, 0)


def test_memory_in_shaders_follows_seeking_and_reloading(file):
    with Player(app_of(file, GPU_TALLY), engine="python") as player:

        def count():
            return player.image()[0, 0, 0]

        ticks(player, 140, KeyDown(Key.SPACE))
        assert (count(), count()) == (140, 140)
        for frames in 5, 130, 131, 1, 140, 20:
            player.seek(frames)
            assert count() == frames
        player.reload(app_of(edit(file, "(1 if up", "(10 if up")))
        assert count() == 20
        player.tick()
        assert count() == 30


def test_history_stays_within_its_bounds_and_can_still_be_sought(file, monkeypatch):
    monkeypatch.setattr(session, "_CHECKPOINT_FRAMES", 5)
    monkeypatch.setattr(history, "MAX_FRAMES", 400)
    live = headless_session(app_around(file, COUNTER), "python", None, 0)
    live.advance(Tick())
    monkeypatch.setattr(history, "MAX_BYTES", live.history.nbytes * 12)
    for _ in range(999):
        live.advance(Tick())
        assert live.history.nbytes <= history.MAX_BYTES
    assert 200 < live.history.end - live.history.start <= 405
    for position in live.history.start, 900, 1000:
        live.seek(position)
        assert live.output == position
    with pytest.raises(PysyncError, match="cannot seek"):
        live.seek(live.history.start - 1)


@pytest.fixture(scope="module")
def rich_apps(tmp_path_factory):
    """The same text, loaded twice."""
    file = tmp_path_factory.mktemp("rich") / "rich.py"
    return [app_around(file, RICH) for _ in range(2)]


frames = st.tuples(st.sampled_from([1 / 60, 0.004, 0.1]), st.booleans())
disturbances = st.sampled_from([None, None, "engine", "reload", "rewind", "rewind and play", "rerun"])


@settings(derandomize=True, deadline=None, max_examples=25, database=None)
@given(
    script=st.lists(st.tuples(frames, disturbances, st.integers(0, 30)), min_size=8, max_size=30),
    rate=st.sampled_from([None, 25, 120]),
)
def test_no_switch_rewind_or_reload_changes_the_outputs(rich_apps, script, rate):
    apps = [App(app.main, app.view, rate=rate) for app in rich_apps]
    calm, disturbed = (headless_session(apps[0], "python", None, 0) for _ in range(2))
    played, expected = [], [None]

    def agrees():
        world = disturbed.output
        return (world.mood.name, world.x, list(world.ages)) == expected[disturbed.position]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(session, "_CHECKPOINT_FRAMES", 4)
        for (dt, taps), disturbance, number in script:
            played.append(Tick(dt, TAP if taps else ()))
            calm.advance(played[-1])
            expected.append((calm.output.mood.name, calm.output.x, list(calm.output.ages)))
            disturbed.advance(played[-1])
            instance = disturbed.version.instance
            if disturbance == "engine":
                instance.switch_engine("native" if instance.engine == "python" else "python")
            elif disturbance == "reload":
                assert disturbed.reload(apps[number % 2]) == []
            elif disturbance == "rerun":
                disturbed.rerun_from_start()
            elif disturbance is not None:
                disturbed.seek(1 + number % len(played))
            assert agrees()
            while disturbance == "rewind and play" and disturbed.position < len(played):
                disturbed.advance(played[disturbed.position])
                assert agrees()
            disturbed.seek(len(played))
            assert agrees()
