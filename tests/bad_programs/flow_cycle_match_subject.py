from enum import Enum

from pysync import node


class Mode(Enum):
    UP = 1
    DOWN = 2


@node
def main(x: int):
    match mode:
        case Mode.UP:
            y = x
        case Mode.DOWN:
            y = -x
    mode = Mode.UP if y > 0 else Mode.DOWN
    return y
