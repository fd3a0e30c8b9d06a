from pysync import node


def helper(n: int):
    return n + 1


@node
def main(x: int):
    return helper(x * 0.5)
