from pysync import node


def helper(x) -> int:
    if x > 0:
        return 1


@node
def main(x: int):
    return helper(x)
