from pysync import node


def helper(xs):
    xs.append(1)
    return xs


@node
def main(xs: list[int]):
    return helper(xs)
