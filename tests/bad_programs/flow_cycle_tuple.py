from pysync import node


@node
def main(x: int):
    a, b = b + x, a + x
    return a
