from pysync import fby, node


@node
def total(x):
    s = x + fby(0, s)
    return s


@node
def twice(x):
    return total(total(x))


@node
def main(x: int):
    error = x - output
    output = twice(error)
    return output
