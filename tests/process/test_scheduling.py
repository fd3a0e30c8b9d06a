"""Who runs when, and what processes see of each other."""

from typing import NamedTuple

import pytest

from pysync import (
    PysyncError,
    alive,
    clone,
    freeze,
    inbox,
    kill,
    me,
    others,
    parent,
    peek,
    process,
    processes,
    send,
    spawn,
    wake,
)
from tests.process.support import ALL, outputs, run


class Hit(NamedTuple):
    power: int


class Heal(NamedTuple):
    power: float


@process
def count(start):
    while True:
        yield start
        start += 1


@process
def tidy(name):
    try:
        while True:
            yield name
    finally:
        print(name)


def test_oldest_first_and_a_child_starts_on_the_tick_of_its_birth():
    @process
    def middle():
        spawn(count(300))
        yield 200

    @process
    def root():
        spawn(middle())
        spawn(count(100))
        n = yield 0
        yield n

    assert outputs(root, 3) == [[0, 200, 100, 300], [1, 101, 301], [102, 302]]


def test_none_gives_nothing_and_the_rest_form_a_union():
    @process
    def root():
        spawn(count(1))
        yield
        yield Hit(2)
        for n in range(2):
            yield "text" if n else None

    assert outputs(root, 5) == [[1], [Hit(2), 2], [3], ["text", 4], [5]]


def test_a_system_that_yields_nothing():
    @process
    def root():
        print(others(root), inbox(), peek(me()))
        yield

    assert run(root, 2) == ([[], []], ["[]", "[]", "None"])


def test_a_dead_id_never_names_a_new_process():
    @process
    def child():
        yield me(), parent(), alive(parent())

    @process
    def root():
        first = spawn(child())
        yield
        yield
        second = spawn(child())
        yield first, second, alive(first) or alive(parent()) or alive(-5) or alive(99) or not alive(second)

    assert outputs(root, 3) == [[(2, 1, True)], [], [(2, 3, False), (3, 1, True)]]


def test_peek_and_others_show_the_previous_tick_to_old_and_young_alike():
    @process
    def watcher(pid):
        while True:
            print(peek(pid), [value for _, value in others(count)])
            yield

    @process
    def root():
        spawn(watcher(3))
        pid = spawn(count(7))
        spawn(watcher(pid))
        yield
        yield
        kill(pid)

    assert run(root, 4)[1] == ["None", "[]"] * 2 + ["7", "[7]"] * 2 + ["8", "[]"] * 2 + ["None", "[]"] * 2


def test_others_has_the_type_of_its_own_kind_and_includes_the_caller():
    @process
    def hitter(power):
        while True:
            yield Hit(power + len(others(hitter)))

    @process
    def root():
        spawn(hitter(10))
        spawn(hitter(20))
        while True:
            yield Heal(sum(pid * hit.power for pid, hit in others(hitter)))

    assert outputs(root, 2) == [[Heal(0), Hit(10), Hit(20)], [Heal(80), Hit(12), Hit(22)]]


def test_messages_arrive_on_the_next_tick_in_order_and_last_one_tick():
    @process
    def target():
        while True:
            total = 0.0
            for message in inbox():
                match message:
                    case Hit(power):
                        total = total * 10 - power
                    case Heal(power):
                        total = total * 10 + power
            yield total

    @process
    def sender(pid):
        send(pid, Heal(0.5))
        yield

    @process
    def root():
        pid = spawn(target())
        spawn(sender(pid))
        send(pid, Hit(3))
        send(99, Hit(1))
        yield

    assert outputs(root, 3) == [[0.0], [-29.5], [0.0]]


def test_types_that_depend_on_each_other_settle():
    @process
    def root():
        send(me(), 1)
        yield
        while True:
            doubled = inbox()[0] * 1.5
            send(me(), doubled)
            yield doubled + (peek(me()) or 0)

    assert outputs(root, 3) == [[], [1.5], [3.75]]


def test_kill_runs_finally_at_once_and_says_whether_it_killed():
    @process
    def killer(pid):
        yield
        print("before", kill(pid), kill(pid), "after")

    @process
    def root():
        spawn(killer(spawn(tidy("old"))))
        young = spawn(tidy("young"))
        print(kill(spawn(tidy("unborn"))))
        yield
        kill(young)
        print("next")

    shown, printed = run(root, 2)
    assert shown == [["old", "young"], []]
    assert printed == ["True", "young", "next", "old", "before", "True", "False", "after"]


def test_killing_oneself_and_ones_killer():
    @process
    def vengeful():
        try:
            yield 1
        finally:
            print("revenge", kill(parent()))

    @process
    def victim():
        try:
            pid = spawn(vengeful())
            yield 2
            kill(pid)
            print("unreached")
        finally:
            print("victim")

    @process
    def root():
        spawn(victim())
        try:
            yield 3
            kill(me())
            print("unreached")
        finally:
            print("root", alive(me()))

    assert run(root, 2) == ([[3, 2, 1], []], ["root", "False", "victim", "revenge", "True"])


def test_a_tree_reaches_orphans_and_cleans_up_from_the_top():
    @process
    def passing(name):
        spawn(tidy(name))
        yield

    @process
    def head():
        try:
            spawn(passing("orphan"))
            spawn(tidy("child"))
            yield
            yield
            yield
        finally:
            print("head")

    @process
    def root():
        spawn(tidy("bystander"))
        pid = spawn(head())
        yield
        yield
        print(kill(pid, tree=True), kill(pid, tree=True))

    shown, printed = run(root, 3)
    assert shown[1:] == [["bystander", "child", "orphan"], ["bystander"]]
    assert printed == ["head", "child", "orphan", "True", "False"]


def test_a_frozen_process_keeps_giving_its_last_value():
    @process
    def root():
        pid = spawn(count(0))
        late = spawn(count(50))
        freeze(late)
        yield
        freeze(pid)
        yield
        yield peek(pid)
        wake(pid)
        wake(late)
        freeze(me())
        yield -1
        yield -2

    assert outputs(root, 5) == [[0], [0], [0, 0], [-1, 1, 50], [-1, 2, 51]]


def test_a_crowd_behaves_alike_on_every_engine():
    @process
    def ant(seed):
        try:
            for age in range(9):
                n = yield seed * 100 + age + sum(inbox())
                chance = (seed * 7 + n * 13 + me() * 5) % 23
                crowd = [pid for pid, _ in others(ant)] or [0]
                target = crowd[(seed + n) % len(crowd)]
                if chance < 3:
                    spawn(ant(chance + n))
                elif chance < 6 and clone():
                    seed += 1
                elif chance < 8:
                    print(kill(target, tree=chance == 7))
                elif chance < 10:
                    freeze(target)
                elif chance < 15:
                    wake(target)
                send(target, (peek(parent()) or 0) % 5)
        finally:
            print(me(), me() % 7 == 0 and kill(me() - 1, tree=True))

    @process
    def root():
        for _ in range(100):  # in a large table the dead are swept away only now and then
            freeze(spawn(count(0)))
        while True:
            spawn(ant(me()))
            spawn(ant((yield) * 3))

    shown, printed = run(root, 40, ALL)
    assert max(map(len, shown)) > 20
    assert printed.count("True") > 20


def test_from_python_a_process_is_a_generator_and_the_forms_refuse():
    generator = count(4)
    assert [next(generator), next(generator)] == [4, 5]
    with pytest.raises(PysyncError, match="`spawn` has a meaning only in a `@process`"):
        spawn(generator)
    with pytest.raises(PysyncError, match="`@node`"):
        processes(generator, None)
