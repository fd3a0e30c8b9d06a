from pysync import node


def helper(x, scale=2):
    return x * scale


@node
def main(x: int):
    return helper(x, scael=3)
