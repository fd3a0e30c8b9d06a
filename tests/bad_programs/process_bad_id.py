from pysync import kill, node, process, processes


@process
def root():
    yield kill(root)


@node
def main(dt: float):
    return processes(root(), dt)
