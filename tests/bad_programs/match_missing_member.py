from enum import Enum

from pysync import node


class Mode(Enum):
    UP = 1
    DOWN = 2
    HOLD = 3


@node
def main(m: Mode):
    match m:
        case Mode.UP:
            y = 1
        case Mode.DOWN:
            y = -1
    return y
