from dataclasses import dataclass

from pysync import fby, node


@dataclass(frozen=True)
class Move:
    by: int


@dataclass(frozen=True)
class Quit:
    pass


@node
def total(x):
    s = x + fby(0, s)
    return s


@node
def main(e: Move | None):
    return total(e.by) if e is not None else 0
