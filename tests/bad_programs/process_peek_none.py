from pysync import me, node, peek, process, processes


@process
def root():
    yield 1
    yield peek(me()) + 1


@node
def main(dt: float):
    return processes(root(), dt)
