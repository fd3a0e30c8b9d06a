from pysync import initially, node


@node
def main(g: float):
    speed = initially(0.0)
    speed = height * g
    height = speed + 1
    return height
