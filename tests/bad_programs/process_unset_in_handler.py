from pysync import node, process, processes


@process
def root():
    try:
        count = int((yield))
    except ValueError:
        yield count


@node
def main(dt: float):
    return processes(root(), dt)
