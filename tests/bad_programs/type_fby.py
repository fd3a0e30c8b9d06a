from pysync import fby, node, vec2


@node
def main(x: int):
    return fby(0, vec2(x))
