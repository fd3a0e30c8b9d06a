from pysync import node


def helper(x):
    return 1 if x < 2 else x * helper(x - 1)


@node
def main(x: int):
    return helper(x)
