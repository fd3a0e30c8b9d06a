from pysync import fby, node


@node
def total(x):
    s = x + fby(0, s)
    return s


def helper(x):
    return total(x)


@node
def main(x: int):
    return helper(x)
