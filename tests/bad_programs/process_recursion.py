from pysync import node, process, processes


@process
def patrol():
    yield 1
    yield from root()


@process
def root():
    yield from patrol()


@node
def main(dt: float):
    return processes(root(), dt)
