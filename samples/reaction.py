"""Gray-Scott reaction-diffusion: two chemicals in each cell grow coral in the middle and spots around it.

Drag to wipe the dish, and press Space to start again.
"""

from pysync import (
    App,
    Button,
    Fill,
    Frame,
    Input,
    Key,
    Pass,
    Pixel,
    Texture,
    changed,
    distance,
    dot,
    initially,
    last,
    mix,
    nearby,
    node,
    normalize,
    reset,
    shader,
    smoothstep,
    value_noise,
    vec2,
    vec3,
)

DIFFUSION = vec2(1.0, 0.5)  # of the food, and of what feeds on it
LIGHT = normalize(vec3(-0.5, 0.6, 0.7))


def react(mixture: vec2, feed: float, kill: float) -> vec2:
    food, growth = mixture
    for _ in range(3):
        eaten = food * growth**2
        food, growth = food - eaten + feed * (1 - food), growth + eaten - (feed + kill) * growth
    return vec2(food, growth)


@node
def dish(seeded: bool, feed: float, kill: float, wiped: bool, restart: bool) -> float:
    with reset(restart):
        mixture = initially(vec2(0.5, 0.4) if seeded else vec2(1, 0))
        around = sum((nearby(mixture, dx, dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1)), vec2(0)) / 9
        mixture = vec2(1, 0) if wiped else react(mix(last(mixture), around, DIFFUSION), feed, kill)
    return mixture.y


def outness(px: Pixel) -> float:
    return smoothstep(0.05, 0.5, distance(px.uv, vec2(0.5)))


@shader
def chemicals(px: Pixel, wiping: bool, restarts: int) -> vec3:
    feed, kill = mix(vec2(0.055, 0.0615), vec2(0.028, 0.062), outness(px))
    wiped = wiping and distance(px.xy, px.mouse) < 30
    return vec3(dish(value_noise(px.xy / 14) > 0.85, feed, kill, wiped, changed(restarts)))


@shader
def relief(px: Pixel, heights: Texture) -> vec3:
    def height(dx: float, dy: float) -> float:
        return heights.sample((px.xy + vec2(dx, dy)) / px.size).r

    normal = normalize(vec3(height(-2, 0) - height(2, 0), height(0, -2) - height(0, 2), 0.22))
    water = vec3(0.02, 0.13, 0.2) * (1 - 4 * height(-4, 5))
    coral = mix(vec3(1, 0.33, 0.36), vec3(1, 0.75, 0.3), outness(px)) * (0.3 + 0.75 * max(dot(normal, LIGHT), 0))
    shine = max(dot(normal, normalize(LIGHT + vec3(0, 0, 1))), 0) ** 50
    return mix(water, coral + 0.5 * shine, smoothstep(0.12, 0.19, height(0, 0)))


@node
def controls(io: Input) -> tuple[bool, int]:
    restarts = initially(0)
    restarts = last(restarts) + io.pressed(Key.SPACE)
    return io.held(Button.LEFT), restarts


def view(state: tuple[bool, int]) -> Frame:
    wiping, restarts = state
    reacting = Fill(chemicals.bind(wiping=wiping, restarts=restarts), rate=120)  # two steps a frame, at 60 Hz
    heights = Pass(reacting, scale=1 / 3, dtype="float16", wrap="repeat")
    return Frame(Fill(relief.bind(heights=heights)))


app = App(controls, view, title="Reaction-diffusion", size=(810, 600))
