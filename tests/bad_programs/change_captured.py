from pysync import node


def twice(f):
    return lambda y: f(f(y))


def helper(x):
    f = twice(lambda y: y + x)
    x = 2
    return f(1)


@node
def main(x: int):
    return helper(x)
