from pysync import initially, node


@node
def main(x: int):
    y = initially(0)
    if x > 0:
        y = 1
    if x < 0:
        y = 2
    return y
