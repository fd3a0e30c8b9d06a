from dataclasses import dataclass

from pysync import node


@dataclass(frozen=True)
class Move:
    by: int


@dataclass(frozen=True)
class Quit:
    pass


@node
def main(e: Move | Quit):
    match e:
        case Move(a, b):
            y = a
        case _:
            y = 0
    return y
