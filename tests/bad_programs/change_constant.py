from pysync import node

SEEN = [1]


def helper(x):
    SEEN.append(x)
    return x


@node
def main(x: int):
    return helper(x)
