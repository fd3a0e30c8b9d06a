from pysync import node


def helper(x):
    xs = [x]
    pair = (xs, 1)
    xs[0] = 2
    return pair


@node
def main(x: int):
    return helper(x)
