from pysync import node


@node
def main(x: int):
    y = 0
    if x > 0:
        y = 1
    return y
