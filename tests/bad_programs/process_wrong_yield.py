from collections.abc import Generator

from pysync import node, process, processes


@process
def root() -> Generator[int, float, None]:
    yield 0.5


@node
def main(dt: float):
    return processes(root(), dt)
