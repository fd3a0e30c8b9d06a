from pysync import fby, node, when


@node
def main(x: int, c: bool):
    return fby(x, when(x, c))
