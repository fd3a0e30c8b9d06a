from pysync import node, vec2


def helper(x):
    v = vec2(x)
    v.x = 1
    return v


@node
def main(x: int):
    return helper(x)
