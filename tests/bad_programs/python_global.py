from pysync import node


def helper(x):
    global count
    count = x
    return x


@node
def main(x: int):
    return helper(x)
