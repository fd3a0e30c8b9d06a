from pysync import merge, node


@node
def fill(c, slow):
    return merge(c, {True: slow, False: 0})


@node
def main(x: int, c: bool):
    return fill(c, x)
