from pysync import fby, node, when


@node
def main(c: bool):
    n = fby(0, when(n + 1, c))
    return n
