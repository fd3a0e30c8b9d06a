from pysync import node


@node
def main(x: int):
    if x > 0:
        y = 1
    return y
