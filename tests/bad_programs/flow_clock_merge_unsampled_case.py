from pysync import merge, node


@node
def main(x: int, c: bool):
    return merge(c, {True: x, False: 0})
