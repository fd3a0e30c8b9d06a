from pysync import merge, node, when


@node
def main(x: int):
    y = merge(c, {True: when(x, c), False: 0})
    c = y > 0
    return y
