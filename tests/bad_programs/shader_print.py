from pysync import Pixel, shader, vec4


@shader
def main(px: Pixel) -> vec4:
    print(px.xy)
    return vec4(1)
