from pysync import node


@node
def main(x: int):
    return (y := x + 1) * y
