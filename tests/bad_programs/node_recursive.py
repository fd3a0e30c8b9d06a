from pysync import fby, node


@node
def main(x: int):
    return fby(0, main(x))
