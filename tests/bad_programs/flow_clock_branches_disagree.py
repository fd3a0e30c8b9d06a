from pysync import node, when


@node
def main(x: int, c: bool, d: bool):
    if d:
        y = when(x, c)
    else:
        y = x
    return y
