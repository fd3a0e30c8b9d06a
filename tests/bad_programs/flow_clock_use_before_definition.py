from pysync import node, when


@node
def main(x: int, c: bool):
    y = x * slow
    slow = when(x, c)
    return y
