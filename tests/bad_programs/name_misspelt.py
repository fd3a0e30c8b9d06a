from pysync import node


@node
def main(x: int):
    speed = x * 2
    return sped
