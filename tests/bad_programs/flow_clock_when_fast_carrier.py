from pysync import node, when


@node
def main(x: int, c: bool, d: bool):
    slow = when(x, c)
    return when(slow, d)
