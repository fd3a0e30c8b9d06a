from pysync import node, vec2, vec3


@node
def main(x: int):
    return vec2(x) + vec3(1)
