from pysync import initially, last, node, vec2


@node
def main(x: int):
    at = initially(0)
    at = last(at) + vec2(x)
    return at
