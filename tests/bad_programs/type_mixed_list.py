from pysync import node, vec2


@node
def main(x: int):
    return [x, vec2(1)]
