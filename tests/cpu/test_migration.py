import pytest

from pysync import vec2
from pysync.nodes import runtime_support

BEFORE = """
class Mood(Enum):
    CALM = 1
    CROSS = 2

@dataclass(frozen=True)
class Ship:
    at: vec2
    fuel: int

@node
def age(ship) -> int:
    ticks = initially(0)
    ticks = last(ticks) + 1
    return ticks

@node
def main():
    score = initially(0)
    score = last(score) + 1
    mood = initially(Mood.CALM)
    mood = Mood.CROSS if last(score) == 0 else last(mood)
    fleet = initially([Ship(vec2(1, 2), 9)])
    fleet = [replace(ship, fuel=ship.fuel - 1) for ship in last(fleet)]
    ages = [age(ship) for ship in fleet]
    return score, mood.name == "CROSS", fleet, ages
"""


@pytest.fixture
def edited(load):
    """Runs two ticks, makes an edit, and gives what was lost and the next output."""

    def run(*changes, engine="python"):
        old, source = load(BEFORE).main.instance(engine), BEFORE
        old.step(), old.step()
        for before, after in changes:
            assert before in source
            source = source.replace(before, after)
        new = load(source).main.instance(engine)
        return runtime_support.load_checkpoint(new, runtime_support.checkpoint(old)), new.step()

    return run


def test_an_edited_equation_keeps_all_memory(edited, engine):
    lost, (score, cross, fleet, ages) = edited(("last(score) + 1", "last(score) + 10"), engine=engine)
    assert (lost, score, cross, fleet[0].fuel, ages) == ([], 12, True, 6, [3])


def test_a_new_variable_starts_while_the_others_go_on(edited, engine):
    lost, (score, *_) = edited(
        ("return score,", "extra = fby(100, extra + 1)\n    return score + extra,"), engine=engine
    )
    assert (lost, score) == ([], 103)


def test_an_int_becomes_a_float(edited):
    lost, (score, *_) = edited(("last(score) + 1", "last(score) + 0.5"))
    assert (lost, score) == ([], 2.5)


def test_a_renamed_variable_restarts_alone(edited):
    lost, (score, _, _, ages) = edited(("score", "points"))
    assert (lost, score, ages) == (["`score` is forgotten: the new code has no memory of that name"], 1, [3])


def test_enum_members_go_by_name(edited):
    lost, (_, cross, *_) = edited(("    CALM = 1\n    CROSS = 2", "    CROSS = 1\n    GLAD = 2\n    CALM = 3"))
    assert (lost, cross) == ([], True)
    lost, _ = edited(("CROSS", "ANGRY"))
    assert lost == ["`mood` restarts: `Mood` no longer has `CROSS`"]


def test_fields_go_by_name_and_a_new_one_takes_its_default(edited):
    fields = "    at: vec2\n    fuel: int", "    fuel: int\n    at: vec2\n    shield: float = 0.5"
    lost, (_, _, [ship], _) = edited(fields, ("Ship(vec2(1, 2), 9)", "Ship(9, vec2(0))"))
    assert (lost, ship.at, ship.fuel, ship.shield) == ([], vec2(1, 2), 6, 0.5)


def test_a_new_field_with_no_default_restarts_its_variable(edited):
    lost, (score, _, [ship], _) = edited(("    fuel: int", "    fuel: int\n    crew: int"), ("2), 9)", "2), 9, 1)"))
    assert lost == ["`fleet` restarts: in `Ship.crew`, the field is new and has no default"]
    assert (score, ship.fuel) == (3, 8)


def test_the_fingerprint_follows_the_code_and_not_the_lines(load):
    def fingerprint(source):
        return runtime_support.fingerprint(load(source).main.instance("python"))

    assert fingerprint("\n# a remark\n" + BEFORE) == fingerprint(BEFORE)
    assert fingerprint(BEFORE.replace("fuel - 1", "fuel - 2")) != fingerprint(BEFORE)
    assert fingerprint(BEFORE.replace("2), 9)", "2), 8)")) != fingerprint(BEFORE)


def test_a_field_that_is_gone_is_reported(edited):
    lost, (_, _, [ship], _) = edited(("fuel: int", "tank: int = 50"), ("fuel", "tank"))
    assert (lost, ship.tank) == (["`Ship.fuel` is forgotten: the record no longer has that field"], 49)


SCREENS = """
Screen = Enum("Screen", "PLAY GAME")

@node
def main():
    match automaton("title"):
        case "title":
            shown = 0
            until(True, {0})
        case {0}:
            shown = 1
            until(False, "{1}")
        case "{1}":
            shown = 2
    return shown
"""


@pytest.mark.parametrize(
    ("old", "new", "label"), [('"play"', '"game"', "play"), ("Screen.PLAY", "Screen.GAME", "PLAY")]
)
def test_an_automaton_restarts_only_if_its_running_state_is_gone(load, engine, old, new, label):
    def instance(*states):
        return load(SCREENS.format(*states)).main.instance(engine)

    running, kept, renamed = instance(old, "over"), instance(old, "end"), instance(new, "over")
    running.step()
    assert (runtime_support.load_checkpoint(kept, runtime_support.checkpoint(running)), kept.step()) == ([], 1)
    lost = runtime_support.load_checkpoint(renamed, runtime_support.checkpoint(running))
    assert (lost, renamed.step()) == ([f"`automaton(title)` restarts: it no longer has the state `{label}`"], 0)
