from pysync import node


def helper(x):
    xs = [x]
    ys = xs
    xs.append(1)
    return ys


@node
def main(x: int):
    return helper(x)
