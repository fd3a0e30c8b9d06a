from pysync import node, when


@node
def main(x: int, c: bool, d: bool):
    if when(d, c):
        y = x
    else:
        y = 0
    return y
