from pysync import fby, node, reset


@node
def total(x):
    s = x + fby(0, s)
    return s


@node
def main(x: int):
    full = level > 100
    with reset(full):
        level = total(x)
    return level
