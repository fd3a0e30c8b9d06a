from pysync import node, when


@node
def main(x: int):
    return when(x, x > 0)
