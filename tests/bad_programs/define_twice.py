from pysync import node


@node
def main(x: int):
    y = x
    y = x + 1
    return y
