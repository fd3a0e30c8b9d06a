from pysync import node, process, processes, spawn


@process
def root():
    yield spawn(root)


@node
def main(dt: float):
    return processes(root(), dt)
