from pysync import node


@node
def main(c: bool, x: int):
    if c:
        a = b + x
    else:
        a = x
    b = a * 2
    return b
