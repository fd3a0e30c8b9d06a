from enum import Enum

from pysync import node, when


class Mode(Enum):
    UP = 1
    DOWN = 2


@node
def main(x: int, m: Mode):
    up = when(x, m, Mode.UP)
    down = when(x, m, Mode.DOWN)
    return up - down
