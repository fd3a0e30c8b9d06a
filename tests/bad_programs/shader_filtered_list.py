from pysync import Pixel, shader, vec4


@shader
def main(px: Pixel) -> vec4:
    near = [d for d in (1.0, 2.0) if d < px.time]
    return vec4(len(near))
