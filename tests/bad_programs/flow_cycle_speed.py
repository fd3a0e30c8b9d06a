from pysync import node


@node
def main(g: float):
    speed = height * g
    height = speed + 1
    return height
