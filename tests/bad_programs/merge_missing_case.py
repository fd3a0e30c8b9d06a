from enum import Enum

from pysync import merge, node


class Mode(Enum):
    UP = 1
    DOWN = 2
    HOLD = 3


@node
def main(m: Mode):
    return merge(m, {Mode.UP: 1, Mode.DOWN: 2})
