import random

from pysync import node


@node
def main(x: int):
    return random.random()
