from enum import Enum

from pysync import node


class Mode(Enum):
    UP = 1
    DOWN = 2
    HOLD = 3


@node
def main(m: Mode, on: bool):
    match m, on:
        case Mode.UP, _:
            y = 1
        case _, False:
            y = 0
    return y
