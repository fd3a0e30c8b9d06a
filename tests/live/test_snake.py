"""Playing Snake in a real window while it is edited and rewound."""

from typing import NamedTuple

import pytest

from tests.app.desktop import PYSYNC, ROOT, Running, eventually
from tests.app.programs import edit

# Prints each frame that is drawn.
PROBE = """

@ps.node
def probed(io: ps.Input):
    return main(io), io.frame

def probed_view(output):
    (screen, game, *_), frame = output
    print("state", frame, screen.name, game.score, *game.body[0], len(game.body))
    return view(output[0])

app = ps.App(probed, probed_view, size=(260, 192))
"""


class State(NamedTuple):
    frame: int
    screen: str
    score: int
    x: int
    y: int
    length: int


class Snake(Running):
    @property
    def states(self):
        rows = [line.split()[1:] for line in self.lines if line.startswith("state")]
        return [State(int(frame), screen, *map(int, rest)) for frame, screen, *rest in rows]

    def play_to_the_end(self, *keys):
        self.keys(*keys)
        self.expect("state .* PLAY")
        self.expect("state .* OVER")
        return self.states[-1]

    def go_to(self, frame):
        self.keys_handled("F6")
        while ahead := self.states[-1].frame - frame:
            tens, ones = divmod(abs(ahead), 10)
            key = "F6" if ahead > 0 else "F7"
            self.keys_handled(*[f"shift+{key}"] * tens, *[key] * ones)
        return self.states[-1]


@pytest.fixture
def snake(display, file):
    file.write_text((ROOT / "samples" / "snake.py").read_text() + PROBE)
    with Snake(display, [*PYSYNC, "run", file, "--seed", 0], file.parent) as app:
        app.expect("state .* TITLE")
        yield app


def test_snake_is_steered_edited_and_rewound_from_its_death(snake, file):
    death = snake.play_to_the_end("space")
    # The first food lies straight ahead, and by chance the next may too.
    assert death.score >= 1 and (death.x, death.y, death.length) == (23, 4, 4 + death.score)

    edit(file, "vec3(0.02, 0.03, 0.05)", "vec3(1.0, 0.0, 1.0)")
    eventually(lambda: snake.pixels()[0, 0].tolist() == [255, 0, 255], "the edited shader's pixels")
    assert snake.states[-1][1:] == death[1:]

    alive = next(state for state in snake.states if state.score == 1)
    assert snake.go_to(alive.frame) == alive

    slower = "period = max(0.06, 0.13", "steps = initially(0)\n    steps = last(steps) + 1\n    period = max(0.06, 0.21"
    edit(file, *slower)
    snake.expect("reloaded")
    assert snake.states[-1] == alive
    assert "restarts" not in snake.output and "forgotten" not in snake.output

    # The new code is compiled while the game is paused, and plays on natively.
    snake.expect("running native code")
    second_death = snake.play_to_the_end("F5", "Down")
    assert (second_death.y, second_death.length) == (0, 4 + second_death.score)
    assert second_death.score >= 1 and alive.x <= second_death.x < 23
