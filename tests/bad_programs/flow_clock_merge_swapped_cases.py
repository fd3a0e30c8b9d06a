from pysync import merge, node, when


@node
def main(x: int, c: bool):
    return merge(c, {True: when(x, c, False), False: when(x, c)})
