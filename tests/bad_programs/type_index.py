from pysync import node


@node
def main(xs: list[int]):
    return xs[len(xs) / 2]
