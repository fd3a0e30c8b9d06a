from pysync import node


def helper(x):
    grid = [[0] * 3] * 3
    grid[0][0] = x
    return grid


@node
def main(x: int):
    return helper(x)
