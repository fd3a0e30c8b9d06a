from pysync import initially, node


@node
def main(x: int):
    n = initially(0)
    if x > 0:
        n = initially(1)
    return n
