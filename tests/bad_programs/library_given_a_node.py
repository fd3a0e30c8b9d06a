from pysync import fby, fold, node


@node
def delayed(total, event):
    return fby(total, event)


@node
def main(events: list[int]):
    return fold(delayed, 0, events)
