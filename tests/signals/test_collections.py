import random
from dataclasses import dataclass

import pytest

from pysync import after, initially, keyed, last, node, smooth, vec2

T, F = True, False


@node
def shrinking(born: list[int]):
    lives = initially([])
    lives = [life - 1 for life in last(lives) if life > 1] + born
    return lives


def test_filtering_removes_and_plus_adds(play):
    assert play(shrinking, [[], [2, 3], [1], [], []]) == [[], [2, 3], [1, 2, 1], [1], []]


@node
def averaged():
    xs = initially([0.0, 3.0, 9.0])
    xs = [(x + sum(last(xs)) / len(last(xs))) / 2 for x in last(xs)]
    return xs


def test_each_item_sees_the_whole_collection_as_it_was():
    assert list(averaged.run(ticks=2, engine="python")) == [[2.0, 3.5, 6.5], [3.0, 3.75, 5.25]]


@node
def age():
    ticks = initially(0)
    ticks = last(ticks) + 1
    return ticks


@node
def ages(ids: list[int]):
    return [age() for _ in ids], [age() for _ in keyed(ids, lambda id: id)]


def test_keyed_memory_follows_the_key_where_plain_memory_follows_the_index(play):
    by_index, by_key = zip(*play(ages, [[7], [8, 7], [7], [7, 8], []]))
    assert by_index == ([1], [2, 1], [3], [4, 1], [])
    assert by_key == ([1], [1, 2], [3], [4, 1], [])


def churn(ticks):
    chance = random.Random(3)
    return [chance.sample(range(-20, 20), chance.randrange(40)) for _ in range(ticks)]


def ages_by_dict(lists):
    known = {}
    for ids in lists:
        known = {id: known.get(id, 0) + 1 for id in ids}
        yield list(known.values())


@pytest.mark.parametrize("engine", ["python", "reference", "native"])
def test_keyed_agrees_with_a_dict_under_churn(engine):
    lists = churn(100)
    assert list(ages.run(lists, engine=engine)[1]) == list(ages_by_dict(lists))


def test_two_items_with_one_key_are_an_error(play):
    with pytest.raises(ValueError, match="key"):
        play(ages, [[1, 1]])


@dataclass(frozen=True)
class Enemy:
    name: str
    wave: int
    at: vec2


@node
def enemy(e: Enemy):
    return smooth(e.at, 1e9, 1.0).x < 5, after(2.0, 1.0)


@node
def enemies(entries: list[Enemy]):
    return [enemy(e) for e in keyed(entries, lambda e: (e.name, e.wave))]


def test_a_key_may_be_a_tuple_and_an_instance_may_hold_signals(play):
    first, moved, other = Enemy("bat", 1, vec2(0)), Enemy("bat", 1, vec2(9)), Enemy("bat", 2, vec2(9))
    assert play(enemies, [[first], [other, moved]]) == [[(T, F)], [(F, F), (T, T)]]
