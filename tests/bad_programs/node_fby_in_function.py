from pysync import fby, node


def helper(x):
    return fby(0, x)


@node
def main(x: int):
    return helper(x)
