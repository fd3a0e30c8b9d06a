"""A saved snapshot opens in every later release. The files in snapshots/ are never made again."""

import io
import pickle
from pathlib import Path

from pysync import ivec2, mat2, vec2
from tests.cpu.snapshots.program import Ball, Mark, Team, main

# Pickled after the steps 0, 1 and 2.
VERSION_1 = Path(__file__).with_name("snapshots") / "version-1.pickle"


def after_three_steps(engine):
    m = main.instance(engine)
    for n in range(3):
        m.step(n)
    return m


def names_in(saved):
    """The classes and functions that a pickle needs."""
    names = set()

    class Noting(pickle.Unpickler):
        def find_class(self, module, name):
            names.add(f"{module}.{name}")
            return super().find_class(module, name)

    Noting(io.BytesIO(saved)).load()
    return names


def test_version_1_is_restored_and_steps_on(engine):
    m, unbroken = main.instance(engine), after_three_steps("reference")
    m.restore(pickle.loads(VERSION_1.read_bytes()))
    ball, others, by_index, by_key, level, rockets = first = m.step(3)
    assert ball == Ball(vec2(4, 2), [Mark(Team.BLUE, "even"), Mark(Team.RED, "odd")] * 2)
    assert others == (ivec2(2, -2), mat2(2.0), 2, 2j)
    assert (by_index, by_key, level, rockets) == ([6, 40], [6, 4], -2, [4.5, 102.0])
    assert [first, *map(m.step, range(4, 9))] == list(map(unbroken.step, range(3, 9)))


def test_a_new_file_names_no_more_of_pysync_than_version_1(engine):
    names = names_in(pickle.dumps(after_three_steps(engine).snapshot()))
    # Python 3.11.2, which Debian 12 has, pickles an Enum's member with `getattr`.
    assert names - {"builtins.getattr"} == names_in(VERSION_1.read_bytes())


def test_a_list_keeps_its_members_when_their_enum_is_reordered(load, monkeypatch):
    program = """
    class Suit(Enum):
        {}

    @node
    def main():
        hand = fby([Suit.CLUBS], hand)
        return hand
    """
    old, new = (load(program.format(members)) for members in ("CLUBS = 1; HEARTS = 2", "HEARTS = 2; CLUBS = 1"))
    before, after = old.main.instance("python"), new.main.instance("python")
    before.step()
    saved = pickle.dumps(before.snapshot())
    monkeypatch.setattr(old, "Suit", new.Suit)
    after.restore(pickle.loads(saved))
    assert after.step() == [new.Suit.CLUBS]
