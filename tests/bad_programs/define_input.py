from pysync import node


@node
def main(x: int):
    x = x + 1
    return x
