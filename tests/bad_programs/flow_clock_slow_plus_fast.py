from pysync import node, when


@node
def main(x: int, c: bool):
    slow = when(x, c)
    y = slow + x
    return y
