from pysync import last, node


@node
def main(x: int):
    n = last(n) + 1
    return n
