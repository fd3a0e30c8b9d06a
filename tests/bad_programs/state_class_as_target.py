from dataclasses import dataclass

from pysync import automaton, node, until


@dataclass(frozen=True)
class Move:
    by: int


@dataclass(frozen=True)
class Quit:
    pass


@node
def main(x: int):
    match automaton(Move(1)):
        case Move(by):
            until(by > x, Quit)
        case Quit():
            pass
    return x
