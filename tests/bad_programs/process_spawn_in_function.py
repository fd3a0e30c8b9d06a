from pysync import node, process, processes, spawn


def fire():
    return spawn(root())


@process
def root():
    yield fire()


@node
def main(dt: float):
    return processes(root(), dt)
