"""Chase the star with the arrow keys. Edit anything here and save: the game goes on with your change."""

from dataclasses import dataclass

from pysync import (
    App,
    Circle,
    Fill,
    Frame,
    Input,
    Key,
    Pixel,
    Text,
    clamp,
    distance,
    initially,
    last,
    node,
    rand,
    shader,
    vec2,
    vec3,
)

SPEED = 320.0


@dataclass(frozen=True)
class Game:
    player: vec2
    star: vec2
    score: int


def axis(io: Input, less: Key, more: Key) -> float:
    return float(io.held(more)) - float(io.held(less))


@node
def game(io: Input) -> Game:
    """Equations that hold on every frame. `last(x)` is `x` a frame ago."""
    player = initially(io.size / 2)
    star = initially(io.size * 0.75)
    score = initially(0)
    heading = vec2(axis(io, Key.LEFT, Key.RIGHT), axis(io, Key.DOWN, Key.UP))
    player = clamp(last(player) + heading * SPEED * io.dt, vec2(0), io.size)
    if distance(player, last(star)) < 26:
        score = last(score) + 1
        star = io.size * (0.1 + 0.8 * vec2(rand(io.seed, score, 0), rand(io.seed, score, 1)))
    return Game(player, star, score)


@shader
def night(px: Pixel, light: vec2) -> vec3:
    """Runs on the GPU, once for each pixel."""
    glow = 14 / (14 + distance(px.xy, light))
    return vec3(0.03, 0.04, 0.1) + vec3(1.0, 0.7, 0.3) * glow


def view(state: Game) -> Frame:
    """Ordinary Python, once a frame."""
    return Frame(
        Fill(night.bind(light=state.star)),
        Circle(state.star, 8, "#fff3c4"),
        Circle(state.player, 18, "#5ad1ff"),
        Text(f"Score {state.score}", at=vec2(16, 12), size=22),
    )


app = App(game, view, title="Star chaser", size=(640, 480))
