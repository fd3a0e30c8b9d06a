"""A neon sign, through a chain of passes: keep what is bright, blur it at four sizes, add it back, map the tones."""

from math import tau

from pysync import (
    App,
    Circle,
    Fill,
    Frame,
    Input,
    Line,
    Pass,
    Pixel,
    Rect,
    Text,
    Texture,
    cos,
    exp,
    hsv_to_rgb,
    linear_to_srgb,
    max,
    node,
    shader,
    sin,
    vec2,
    vec3,
)


@shader
def highlights(px: Pixel, picture: Texture) -> vec3:
    return max(picture.sample(px.uv).rgb - 1, 0)


@shader
def blur(px: Pixel, picture: Texture, step: vec2) -> vec3:
    total = vec3(0)
    for offset in range(-4, 5):
        total += picture.sample(px.uv + offset * step / px.size).rgb * exp(-(offset**2) / 8)
    return total / 4.9


@shader
def develop(px: Pixel, picture: Texture, a: Texture, b: Texture, c: Texture, d: Texture) -> vec3:
    glow = 0.2 * (a.sample(px.uv) + b.sample(px.uv) + c.sample(px.uv) + d.sample(px.uv))
    return linear_to_srgb(1 - exp(-(picture.sample(px.uv) + glow).rgb))


def blurred(picture: Texture, step: int) -> Pass:
    """Across and then up, with one texel for each `step` window units."""
    for direction in (vec2(step, 0), vec2(0, step)):
        picture = result = Pass(Fill(blur.bind(picture=picture, step=direction)), scale=1 / step, dtype="float16")
    return result


def neon(hue: float) -> vec3:
    """A colour far brighter than white, which a float pass keeps."""
    return 7 * hsv_to_rgb(vec3(hue, 0.97, 1))


def sign(time: float, centre: vec2) -> Pass:
    wave = [centre + vec2(x, 16 * sin(x / 18 + 3 * time) * cos(x / 105) - 62) for x in range(-160, 161, 4)]
    lamps = [i / 14 + time / 30 for i in range(14)]
    return Pass(
        Rect(centre, vec2(410, 220), neon(0.56), radius=36, outline=3),
        Text("pysync", centre + vec2(0, 32), size=104, color=neon(0.95), anchor="center"),
        [Line(a, b, neon(0.07), width=3) for a, b in zip(wave[1:], wave[:-1], strict=True)],
        [Circle(centre + vec2(280 * cos(tau * t), 190 * sin(tau * t)), 5, 2 * neon(t)) for t in lamps],
        clear=vec3(0.002, 0.002, 0.006),
        dtype="float16",
    )


@node
def clock(io: Input) -> tuple[float, vec2]:
    return io.time, io.size / 2


def view(state: tuple[float, vec2]) -> Frame:
    picture = sign(*state)
    a = blurred(Pass(Fill(highlights.bind(picture=picture)), scale=0.5, dtype="float16"), 2)
    b = blurred(a, 4)
    c = blurred(b, 8)
    return Frame(Fill(develop.bind(picture=picture, a=a, b=b, c=c, d=blurred(c, 16))))


app = App(clock, view, title="Bloom")
