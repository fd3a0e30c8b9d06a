from pysync import node, vec2


@node
def main(x: int):
    return vec2(x) < vec2(1)
