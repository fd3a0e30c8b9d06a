from pysync import node, process, processes


@process
def wait():
    yield


@process
def root():
    wait()
    yield 1


@node
def main(dt: float):
    return processes(root(), dt)
