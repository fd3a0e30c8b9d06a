from pysync import node, when


@node
def main(x: int, c: bool, d: bool):
    return when(x, c) + when(x, d)
