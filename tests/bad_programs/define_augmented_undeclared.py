from pysync import node


@node
def main():
    n += 1
    return n
