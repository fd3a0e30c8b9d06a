from pysync import node, when


@node
def pick(x, wanted):
    return when(x, wanted)


@node
def main(x: int, c: bool):
    return pick(x, c) + x
