from pysync import node, vec2


@node
def main(x: int):
    return sorted([vec2(x), vec2(1)])
