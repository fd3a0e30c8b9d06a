from pysync import fby, node


@node
def total(x):
    s = x + fby(0, s)
    return s


@node
def main(xs: list[int]):
    sums = [total(x + whole) for x in xs]
    whole: int = sum(sums)
    return whole
