from collections.abc import Generator

from pysync import Input, node, process, processes


@process
def root() -> Generator[int, Input, None]:
    io = yield 1
    yield io.frame


@node
def main(dt: float):
    return processes(root(), dt)
