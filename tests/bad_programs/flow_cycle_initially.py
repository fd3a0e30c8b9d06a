from pysync import initially, last, node


@node
def main(x: int):
    a = initially(b)
    b = last(a) + x
    a = x
    return b
