from pysync import node


def helper(x):
    try:
        return 1 // x
    except ZeroDivisionError:
        return 0


@node
def main(x: int):
    return helper(x)
