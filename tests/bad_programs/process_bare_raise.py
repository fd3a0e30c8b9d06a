from pysync import node, process, processes


@process
def root():
    yield 1
    raise


@node
def main(dt: float):
    return processes(root(), dt)
