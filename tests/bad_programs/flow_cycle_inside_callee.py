from pysync import node


@node
def broken(x):
    a = b + x
    b = a * 2
    return b


@node
def main(x: int):
    return broken(x) + 1
