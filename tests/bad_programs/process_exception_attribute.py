from pysync import node, process, processes


@process
def root():
    try:
        yield [1][int((yield))]
    except IndexError as error:
        yield error.args[0]


@node
def main(dt: float):
    return processes(root(), dt)
