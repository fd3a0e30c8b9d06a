from pysync import node


@node
def main(x: int) -> int:
    return x / 2
