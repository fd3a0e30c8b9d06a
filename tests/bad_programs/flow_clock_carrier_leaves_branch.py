from pysync import node, when


@node
def main(x: int, d: bool):
    if d:
        even = x % 2 == 0
        y = when(x, even)
    else:
        y = 0
    return y
