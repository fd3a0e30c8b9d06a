from pysync import node


@node
def main(x: int):
    for i in range(x):
        y = i
    return y
