from pysync import node


@node
def main(x: int):
    if x > 9:
        y = 9
    elif big:
        y = 1
    else:
        y = 0
    big = y > 0
    return y
