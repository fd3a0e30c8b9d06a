from pysync import initially, node


@node
def main(g: float):
    pair = initially((0.0, 1.0))
    pair = (pair[0] + g, 2.0)
    return pair
