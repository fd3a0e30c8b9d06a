from pysync import fby, node, process, processes


@process
def root():
    yield fby(0, 1)


@node
def main(dt: float):
    return processes(root(), dt)
