from pysync import node, vec3


@node
def main(x: int):
    return vec3(x, 1)
