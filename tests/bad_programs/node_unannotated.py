from pysync import node


@node
def main(x):
    return x
