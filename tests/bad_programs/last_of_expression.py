from pysync import initially, last, node, vec2


@node
def main(x: int):
    v = initially(vec2(0))
    return last(v.x)
