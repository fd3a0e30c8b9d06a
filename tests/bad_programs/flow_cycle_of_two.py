from pysync import node


@node
def main():
    x = y
    y = x
    return x
