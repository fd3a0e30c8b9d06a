from pysync import node, rand


@node
def main(x: int):
    return rand(x, "a")
