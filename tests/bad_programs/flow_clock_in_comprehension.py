from pysync import node, when


@node
def pick(x, wanted):
    return when(x, wanted)


@node
def main(xs: list[int], c: bool):
    return [pick(x, c) for x in xs]
