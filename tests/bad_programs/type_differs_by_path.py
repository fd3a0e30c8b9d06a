from pysync import node, vec2


def helper(x):
    total = 0
    for i in range(x):
        total += vec2(i)
    return total


@node
def main(x: int):
    return helper(x)
