from pysync import mat2, node, vec2


@node
def main(x: int):
    return mat2(1) * vec2(x)
