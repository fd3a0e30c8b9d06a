from pysync import node


@node
def main(x: int):
    if x > 0:
        return 1
    return 0
