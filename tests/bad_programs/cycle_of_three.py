from pysync import node


@node
def main(x: int):
    a = c + x
    b = a * 2
    c = b - 1
    return c
