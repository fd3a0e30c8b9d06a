from pysync import node


@node
def main(step: int):
    n = n + step
    return n
