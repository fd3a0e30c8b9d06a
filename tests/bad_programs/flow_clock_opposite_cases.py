from pysync import node, when


@node
def main(x: int, c: bool):
    return when(x, c) + when(x, c, False)
