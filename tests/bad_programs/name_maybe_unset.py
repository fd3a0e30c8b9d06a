from pysync import node


def helper(x):
    if x > 0:
        y = 1
    return y


@node
def main(x: int):
    return helper(x)
