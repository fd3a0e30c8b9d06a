"""After an edit, a process goes on if it still waits in the same places."""

import pytest

from pysync.nodes import runtime_support

PROGRAM = """
@dataclass(frozen=True)
class Body:
    y: float

@process
def rock(y: float):
    while True:
        yield Body(y + integral(1.0, 100.0))
        y -= 1

@process
def root():
    spawn(rock(10.0))
    spawn(rock(20.0))
    for age in range(99):
        yield age

@node
def main():
    return processes(root(), None)
"""


@pytest.fixture(scope="module")
def running(load):
    instance = load(PROGRAM).main.instance("python")
    for _ in range(3):
        instance.step()
    return runtime_support.checkpoint(instance)


@pytest.fixture
def edited(load, running):
    def edit(*changes, engine="python"):
        """What the reload says, and the next outputs."""
        text = PROGRAM
        for old, new in zip(changes[::2], changes[1::2]):
            assert old in text
            text = text.replace(old, new)
        instance = load(text).main.instance(engine)
        lines = runtime_support.load_checkpoint(instance, running)
        return lines, [getattr(value, "y", value) for value in instance.step()]

    return edit


@pytest.mark.parametrize("engine", ["python", "reference"])
def test_new_numbers_and_lines_change_nothing_else(edited, engine):
    assert edited("y -= 1", "# faster\n        drop = 5\n        y -= drop", engine=engine) == ([], [3, 403, 413])


def test_a_new_yield_restarts_that_kind_alone_with_its_first_arguments(edited):
    lines, values = edited("y -= 1", "yield\n        y -= 1")
    assert lines == ["2 processes `rock` restart: its suspension points have changed"]
    assert values == [3, 110, 120]


def test_a_yield_that_moves_into_a_try_restarts(edited):
    lines, values = edited(
        "        yield age", "        try:\n            yield age\n        finally:\n            pass"
    )
    assert lines == ["the process `root` restarts: its suspension points have changed"]
    assert values == [0, 407, 417, 110, 120]


def test_a_new_local_that_must_last_restarts(edited):
    lines, values = edited("    while True:", "    speed = y / 10\n    while True:", "y -= 1", "y -= speed")
    assert lines == ["2 processes `rock` restart: it now needs `speed`, which it had not kept"]
    assert values == [3, 110, 120]


def test_new_kinds_fields_and_nodes_leave_the_rest_running(edited):
    changes = ["    y: float\n", "    y: float\n    x: float = 0.0\n", "y -= 1", "y -= smooth(1.0, 1.0, 1.0)"]
    changes += [
        "@node",
        "@process\ndef extra():\n    yield -1\n\n@node",
        "yield age",
        "yield age\n        spawn(extra())",
    ]
    assert edited(*changes) == ([], [3, 407, 417, -1])


def test_a_kind_that_is_gone_ends(edited):
    lines, values = edited("    spawn(rock(10.0))\n    spawn(rock(20.0))\n", "")
    assert (lines, values) == (["2 processes `rock` end: nothing starts that kind any more"], [3])


def test_a_new_parameter_takes_its_default(edited):
    assert edited("y: float):", "y: float, drop: float = 2.0):", "y -= 1", "y -= drop") == ([], [3, 406, 416])


def test_a_new_parameter_with_no_default_ends_them(edited):
    lines, values = edited(
        "y: float):", "y: float, x: float):", "0.0))\n    spawn(rock(20.0", "0.0, 1.0))\n    spawn(rock(2.0, 1.0"
    )
    assert (lines, values) == (["2 processes `rock` end: it has no value for the new parameter `x`"], [3])


def test_another_root_starts_everything_again(edited):
    lines, values = edited("root", "game")
    assert lines == ["`result:processes.table` restarts: its root was `root`, and is now `game`"]
    assert values == [0, 110, 120]


def test_one_that_is_handling_an_exception_that_is_gone_restarts(load):
    text = """
        @process
        def root():
            try:
                yield 1
                raise KeyError
            finally:
                yield 2

        @node
        def main():
            return processes(root(), None)
    """
    old, new = (load(each).main.instance("python") for each in (text, text.replace("KeyError", "IndexError")))
    assert [old.step(), old.step()] == [[1], [2]]
    assert runtime_support.load_checkpoint(new, runtime_support.checkpoint(old)) == [
        "the process `root` restarts: the `raise` whose exception it was handling has changed"
    ]
    assert new.step() == [1]
