"""What a process keeps when it waits, is cloned, or waits for a sub-process."""

from typing import NamedTuple

from pysync import (
    clone,
    me,
    parent,
    peek,
    process,
)
from tests.process.support import ALL, outputs, run


def test_a_clone_in_a_loop_in_a_try_in_a_yield_from():
    @process
    def inner(seen):
        steps = list(seen)
        try:
            for step in range(3):
                if step == 1 and clone():
                    steps.append(100)
                steps.append(step)
                yield sum(steps)
                if steps[-2] == 100:
                    raise KeyError
        except KeyError:
            yield -parent()
        finally:
            print(me())
        return len(steps)

    @process
    def root():
        size = yield from inner([10])
        yield size * 1000 + me()

    assert run(root, 5, ALL) == ([[10], [11, 111], [13, -1], [4001, 4002], []], ["1", "2"])


def test_clones_share_no_list_at_any_depth():
    @process
    def root():
        rows = [[0], [0]]
        copies = [clone() for _ in range(2)]
        for _ in range(2):
            rows[1].append(me())
            rows[0][0] += 1 + sum(copies)
            yield rows[0][0], sum(rows[1])

    assert outputs(root, 2) == [[(1, 1), (2, 2), (2, 3), (3, 4)], [(2, 2), (4, 4), (4, 6), (6, 8)]]


def test_a_list_that_was_yielded_can_grow_and_peek_keeps_the_old_one():
    @process
    def root():
        trail = [0]
        while True:
            yield trail
            trail[0] += 1
            trail.append((peek(me()) or [-1])[0])

    assert outputs(root, 3) == [[[0]], [[1, 0]], [[2, 0, 1]]]


def test_a_loop_that_waits_sees_changes_to_its_list():
    @process
    def root():
        xs = [1, 1, 1, 1]
        for index, x in enumerate(xs):
            yield x
            xs[(index + 1) % 4] += x

    assert outputs(root, 4) == [[1], [2], [3], [4]]


def test_processes_take_functions_and_processes_as_arguments():
    @process
    def wait_until(test):
        while not test((yield)):
            pass

    @process
    def twice(action, argument):
        yield from action(argument)
        yield from action(argument)

    def plain(items):
        yield from items

    @process
    def root():
        period = me() + 1
        yield from twice(wait_until, lambda n: n % period == 0)
        yield from plain([7, 8])

    assert outputs(root, 7) == [[], [], [], [], [7], [8], []]


def test_a_method_and_a_nested_generator_can_be_sub_processes():
    class Gun(NamedTuple):
        rounds: int

        def fire(self):
            for _ in range(self.rounds):
                yield -1
            return 2 * (yield 0)

    @process
    def root():
        base = me() * 100

        def echo(extra):
            yield base + extra + (yield)

        yield from echo((yield from Gun(1).fire()))

    assert outputs(root, 4) == [[-1], [0], [], [107]]
