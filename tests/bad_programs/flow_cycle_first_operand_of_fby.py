from pysync import fby, node


@node
def main(x: int):
    y = fby(y + x, 0)
    return y
