from pysync import node, when


@node
def positives(x):
    positive = x > 0
    return when(x, positive)


@node
def main(x: int):
    return positives(x) + x
