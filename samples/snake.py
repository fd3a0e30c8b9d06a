"""Snake. The arrow keys or WASD steer, and Space starts and pauses. Edit a colour and save: the game goes on."""

from dataclasses import dataclass, replace
from enum import Enum
from itertools import pairwise

import pysync as ps
from pysync import Key, initially, ivec2, last, mix, node, unless, until, vec2, vec3

COLUMNS, ROWS = 24, 16
UP, DOWN, LEFT, RIGHT = ivec2(0, 1), ivec2(0, -1), ivec2(-1, 0), ivec2(1, 0)
TURNS = {Key.UP: UP, Key.DOWN: DOWN, Key.LEFT: LEFT, Key.RIGHT: RIGHT}
TURNS |= {Key.W: UP, Key.S: DOWN, Key.A: LEFT, Key.D: RIGHT}


class Screen(Enum):
    TITLE = "SNAKE"
    PLAY = ""
    PAUSE = "PAUSED"
    OVER = "GAME OVER"


@dataclass(frozen=True)
class Game:
    body: list[ivec2]  # the head first
    vacated: ivec2  # where the tail was a step ago
    headings: list[ivec2]  # the way it goes, then the turns that wait for a step of their own
    food: ivec2
    score: int = 0
    over: bool = False


START = Game([ivec2(x, 4) for x in (7, 6, 5, 4)], vacated=ivec2(3, 4), headings=[RIGHT], food=ivec2(15, 4))


def steered(game: Game, events: list[ps.Event]) -> Game:
    headings = list(game.headings)
    for event in events:
        if isinstance(event, ps.KeyDown) and event.key in TURNS:
            turn = TURNS[event.key]
            if turn not in (headings[-1], -headings[-1]) and len(headings) < 4:
                headings.append(turn)
    return replace(game, headings=headings)


def advanced(game: Game, chance: float) -> Game:
    headings = game.headings[1:] if len(game.headings) > 1 else game.headings
    head = game.body[0] + headings[0]
    if not (0 <= head.x < COLUMNS and 0 <= head.y < ROWS) or head in game.body[:-1]:
        return replace(game, over=True)
    if head != game.food:
        return Game([head] + game.body[:-1], game.body[-1], headings, game.food, game.score)
    body = [head] + game.body
    free = [ivec2(x, y) for x in range(COLUMNS) for y in range(ROWS) if ivec2(x, y) not in body]
    return Game(body, body[-1], headings, free[int(chance * len(free))] if free else head, game.score + 1, not free)


@node
def play(io: ps.Input) -> tuple[Game, float]:
    """One game, and how far the snake has slid into its latest step."""
    game = initially(START)
    period = max(0.06, 0.13 - 0.003 * last(game).score)
    due = ps.every(period, io.dt)
    turned = steered(last(game), io.events)
    game = advanced(turned, ps.rand(io.seed, io.frame)) if due else turned
    with ps.reset(due and not game.over):
        slid = ps.integral(1 / period, io.dt, initial=0 if due else 1)
    return game, min(slid, 1)


@node
def main(io: ps.Input) -> tuple[Screen, Game, float, int, vec2]:
    game, slid, best = initially(START), initially(1.0), initially(0)
    space = io.pressed(Key.SPACE)
    match screen := ps.automaton(Screen.TITLE):
        case Screen.TITLE:
            unless(space, Screen.PLAY)
        case Screen.PLAY:  # entering a state restarts all that is in it, unless it is resumed
            unless(space, Screen.PAUSE)
            game, slid = play(io)
            until(game.over, Screen.OVER)
        case Screen.PAUSE:
            unless(space, Screen.PLAY, resume=True)
        case Screen.OVER:
            unless(space, Screen.PLAY)
    best = max(last(best), game.score)
    return screen, game, slid, best, io.size


@ps.shader
def lawn(px: ps.Pixel, corner: vec2, cell: float, head: vec2, food: vec2) -> vec3:
    at = (px.xy - corner) / cell
    if not (0 <= at.x < COLUMNS and 0 <= at.y < ROWS):
        return vec3(0.02, 0.03, 0.05)
    grass = vec3(0.05, 0.1, 0.14) * (1 + 0.16 * ((ps.floor(at.x) + ps.floor(at.y)) % 2))
    ripe = ps.exp(-0.9 * ps.distance(px.xy, food) / cell) * (0.8 + 0.2 * ps.sin(5 * px.time))
    lit = ps.exp(-0.3 * ps.distance(px.xy, head) / cell)
    return grass + vec3(0.7, 0.15, 0.15) * ripe + vec3(0.06, 0.2, 0.12) * lit


def snake(spine: list[vec2], heading: vec2, cell: float, skin: vec3) -> list[ps.Item]:
    bones = [(a, b, index / len(spine)) for index, (a, b) in enumerate(pairwise(spine))]
    eyes = [spine[0] + (heading * 0.1 + heading.yx * side) * cell for side in (-0.2, 0.2)]
    return [
        *(ps.Line(a, b, mix(skin, vec3(0.05, 0.5, 0.6), t), cell * (0.8 - 0.25 * t)) for a, b, t in reversed(bones)),
        *(ps.Circle(eye, 0.15 * cell, "white") for eye in eyes),
        *(ps.Circle(eye + heading * 0.05 * cell, 0.08 * cell, "#06121a") for eye in eyes),
    ]


def view(state: tuple[Screen, Game, float, int, vec2]) -> ps.Frame:
    screen, game, slid, best, size = state
    cell = min(size.x / (COLUMNS + 1), size.y / (ROWS + 2.5))
    board = vec2(COLUMNS, ROWS) * cell
    corner = (size - board) / 2 - vec2(0, 0.75 * cell)
    food, *body, vacated = (corner + (vec2(at) + 0.5) * cell for at in (game.food, *game.body, game.vacated))
    spine = [mix(body[1], body[0], slid), *body[1:], mix(vacated, body[-1], slid)]
    banner = [
        ps.Rect(corner, board, "#02060a80", anchor="bottom left"),
        ps.Text(screen.value, size / 2, 2.6 * cell, "#d8ffb0", anchor="bottom"),
        ps.Text("Space to play, arrows to steer", size / 2, 0.75 * cell, "#b5cad6", anchor="top"),
    ]
    return ps.Frame(
        ps.Fill(lawn.bind(corner=corner, cell=cell, head=spine[0], food=food)),
        ps.Rect(corner - 3, board + 6, "#24465a", anchor="bottom left", radius=6, outline=3),
        ps.Circle(food, 0.36 * cell, "#ff5a5f"),
        ps.Line(food + vec2(0.02, 0.34) * cell, food + vec2(0.18, 0.46) * cell, "#7be382", 0.14 * cell),
        snake(spine, vec2(game.headings[0]), cell, vec3(0.95, 0.4, 0.3) if game.over else vec3(0.55, 0.95, 0.4)),
        ps.Text(f"Score {game.score}", corner + vec2(0, board.y + 0.4 * cell), 0.9 * cell),
        ps.Text(f"Best {best}", corner + board + vec2(0, 0.4 * cell), 0.9 * cell, "#7f9db0", anchor="bottom right"),
        None if screen is Screen.PLAY else banner,
    )


app = ps.App(main, view, title="Snake", size=(650, 480))
