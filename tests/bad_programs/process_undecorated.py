from pysync import node, processes


def root():
    yield 1


@node
def main(dt: float):
    return processes(root(), dt)
