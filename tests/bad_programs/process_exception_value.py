from pysync import node, process, processes


@process
def root():
    try:
        yield 1 // int((yield))
    except ZeroDivisionError as error:
        print(error)


@node
def main(dt: float):
    return processes(root(), dt)
