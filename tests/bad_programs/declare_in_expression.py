from pysync import initially, node


@node
def main(x: int):
    n = initially(0) + 1
    return n
