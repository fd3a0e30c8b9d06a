from pysync import node


@node
def main(x: int):
    y = x
