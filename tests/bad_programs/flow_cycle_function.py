from pysync import node


def double(v):
    return 2 * v


@node
def main(x: int):
    y = double(z) + x
    z = y - 1
    return y
