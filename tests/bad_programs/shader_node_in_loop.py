from pysync import Pixel, fby, node, shader, vec4


@node
def total(x):
    s = x + fby(0, s)
    return s


@shader
def main(px: Pixel) -> vec4:
    return vec4(sum(total(i) for i in range(3)))
