from pysync import Pixel, shader, vec4


@shader
def main(px: Pixel) -> vec4:
    xs = []
    xs.append(px.time)
    return vec4(xs[0])
