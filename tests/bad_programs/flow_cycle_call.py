from pysync import fby, node


@node
def total(x):
    s = x + fby(0, s)
    return s


@node
def main(x: int):
    y = total(y + x)
    return y
