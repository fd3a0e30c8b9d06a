from pysync import node, when


@node
def add(a, b):
    return a + b


@node
def main(x: int, c: bool):
    return add(x, when(x, c))
