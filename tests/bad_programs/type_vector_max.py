from pysync import node, vec2


@node
def main(x: int):
    return max(vec2(x), 0)
