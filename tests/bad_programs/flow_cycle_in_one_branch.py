from pysync import node


@node
def main(c: bool, x: int):
    if c:
        a = b + x
        b = a + x
    else:
        a = x
        b = x
    return a + b
