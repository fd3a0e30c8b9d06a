"""pygame idioms are refused with what to write instead."""

import pytest

from pysync import CompileError

PROGRAM = """
from dataclasses import dataclass
from random import randint
from pysync import Input, Key, process, processes, random

LEVELS = ["#. .#"]

@dataclass(frozen=True)
class Brick:
    at: float
    hits: int

def wait(seconds):
    while seconds > 0:
        seconds -= (yield).dt

@process
def hasty():
    wait(1.0)
    yield 1

@node
def main(io: Input):
    return {}
"""


@pytest.mark.parametrize(
    ("written", "help"),
    [
        ("io.mouse.distance_to(io.size)", "`distance(a, b)`"),
        ("io.mouse.rotate(1)", "@ v`"),
        ("io.mouse.angle", "`atan(v.y, v.x)`"),
        ("io.width", "`io.size.x`"),
        ("io.held(Key.RETURN)", "`Key.ENTER`"),
        ("io.held(Key.a)", "`Key.A`"),
        ("Brick(io.dt, 1).position", "it has `at`, `hits`"),
        ("LEVELS[io.frame].split()", "at the top of the file"),
        ("str(io.frame)", "build text in `view`"),
        ("randint(1, 6)", "`rand(io.seed, io.frame)`"),
        ("random.choice(LEVELS)", "`rand(io.seed, io.frame)`"),
        ("processes(hasty(), io)", "`yield from wait(...)`"),
    ],
)
def test_the_help_says_what_to_write(load, written, help):
    with pytest.raises(CompileError) as caught:
        load(PROGRAM.format(written)).main.instance("python")
    assert help in caught.value.diagnostic.help
