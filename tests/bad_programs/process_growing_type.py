from pysync import inbox, me, node, process, processes, send


@process
def root():
    send(me(), inbox())
    yield 1


@node
def main(dt: float):
    return processes(root(), dt)
