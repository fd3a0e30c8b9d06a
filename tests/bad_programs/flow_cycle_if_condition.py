from pysync import node


@node
def main(x: int):
    if y > 0:
        y = x
    else:
        y = -x
    return y
