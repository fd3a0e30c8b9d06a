"""Forms of a node that stand for longer ones."""

import pytest

pytestmark = pytest.mark.parametrize("engine", ["reference", "python"])


def test_states_that_share_a_case_have_their_own_memory(load, engine):
    program = load("""
        @node
        def main(swap: bool):
            match side := automaton("left"):
                case "left" | "right":
                    n = fby(0, n + 1)
                    until(swap, "right" if side == "left" else "left", resume=True)
            return side, n
    """)
    m = program.main.instance(engine)
    ticks = [m.step(swap) for swap in (False, True, True, False)]
    assert ticks == [("left", 0), ("left", 1), ("right", 0), ("left", 2)]


def test_a_return_may_end_a_final_reset(load, engine):
    program = load("""
        @node
        def count():
            n = fby(0, n + 1)
            return n

        @node
        def main(outer: bool, inner: bool) -> tuple[int, int]:
            with reset(outer):
                slow = count()
                with reset(inner):
                    return slow, count()
    """)
    m = program.main.instance(engine)
    ticks = [(False, False), (False, False), (False, True), (True, False)]
    assert [m.step(*tick) for tick in ticks] == [(0, 0), (1, 1), (2, 0), (0, 0)]
