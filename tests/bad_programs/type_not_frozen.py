from dataclasses import dataclass

from pysync import node


@dataclass
class Ball:
    size: int


@node
def main(x: int):
    return Ball(x)
