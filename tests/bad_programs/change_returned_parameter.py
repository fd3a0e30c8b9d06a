from pysync import node


def same(xs):
    return xs


def helper(x):
    ys = same([x])
    ys.append(1)
    return ys


@node
def main(x: int):
    return helper(x)
