from pysync import node


def helper(x):
    squares = (i * i for i in range(x))
    return sum(squares)


@node
def main(x: int):
    return helper(x)
