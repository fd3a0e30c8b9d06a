"""Conway's Life, with one instance of a node in each cell. Drag to paint cells, and press Space to clear them."""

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
    clamp,
    distance,
    dot,
    fract,
    initially,
    ivec2,
    last,
    mix,
    nearby,
    node,
    rand,
    shader,
    smoothstep,
    value_noise,
    vec2,
    vec3,
)

CELL = 5  # in window units
RATE = 60  # generations a second, on any display

Stroke = tuple[vec2, vec2]


@node
def life(seed: bool, painted: bool, cleared: bool) -> bool:
    alive = initially(seed)
    neighbours = sum(nearby(alive, dx, dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1) if dx or dy)
    alive = not cleared and (painted or neighbours == 3 or (last(alive) and neighbours == 2))
    return alive


@node
def afterglow(lit: bool) -> float:
    heat = initially(0.0)
    heat = 1.0 if lit else last(heat) * 0.95
    return heat


def distance_to(stroke: Stroke, point: vec2) -> float:
    start, end = stroke
    along = dot(point - start, end - start) / (dot(end - start, end - start) + 1e-6)
    return distance(point, mix(start, end, clamp(along, 0, 1)))


@shader
def cells(px: Pixel, stroke: Stroke | None, clears: int) -> vec3:
    seed = rand(px.xy) < 0.4 and value_noise(px.xy / 70) > 0.5
    painted = stroke is not None and distance_to(stroke, px.xy) < 2 * CELL and rand(px.xy, px.frame) < 0.5
    alive = life(seed, painted, changed(clears))
    heat = afterglow(alive)
    return vec3(1, 0.93, 0.72) if alive else vec3(0.95 * heat**3, 0.3 * heat**2, 0.5 * heat**0.7)


@shader
def lamps(px: Pixel, board: Texture) -> vec3:
    """Shows each cell as a round lamp, in a haze of its neighbours' light."""
    at = px.uv * board.size
    lamp = smoothstep(0.6, 0.35, distance(fract(at), vec2(0.5)))
    haze = board.sample(px.uv, 1.5).rgb
    return vec3(0.02, 0.02, 0.06) + lamp * (board[ivec2(at)].rgb + 0.02) * 0.85 + haze * vec3(0.5, 0.3, 0.3)


@node
def controls(io: Input) -> tuple[Stroke | None, int]:
    """On a fast display some frames have no generation, so what happens in one frame must outlast it."""
    frames_a_generation = max(1, 1 / (RATE * io.dt))
    stroke = (io.mouse - io.mouse_delta * frames_a_generation, io.mouse) if io.held(Button.LEFT) else None
    clears = initially(0)
    clears = last(clears) + io.pressed(Key.SPACE)
    return stroke, clears


def view(state: tuple[Stroke | None, int]) -> Frame:
    stroke, clears = state
    board = Pass(Fill(cells.bind(stroke=stroke, clears=clears), rate=RATE), scale=1 / CELL, mipmaps=True)
    return Frame(Fill(lamps.bind(board=board)))


app = App(controls, view, title="Life", size=(800, 600))
