from pysync import node, when


@node
def main(x: int):
    return when(1, x)
