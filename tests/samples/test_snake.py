import json
from dataclasses import replace
from itertools import groupby, pairwise

import pytest

from pysync import Key, Player, ivec2
from runtime.recording.fields import event_from_json
from tests.samples.support import SAMPLES, sample, taps, texts, wait

snake = sample("snake")
Screen, START = snake.Screen, snake.START


@pytest.fixture
def player():
    with Player(snake.app, engine="python") as player:
        yield player


def heads(outputs):
    return [head for head, _ in groupby(game.body[0] for _, game, *_ in outputs)]


@pytest.mark.parametrize("engine", ["python", "native"])
def test_the_scripted_game_eats_grows_and_dies(engine):
    header, *lines = map(json.loads, (SAMPLES / "snake.jsonl").read_text().splitlines())
    with Player(snake.app, engine=engine, seed=header["seed"]) as player:
        outputs = [
            player.tick(*map(event_from_json, line.get("events", [])), dt=line["dt"])
            for line in lines
            for _ in range(line.get("repeat", 1))
        ]
    assert [screen for screen, _ in groupby(output[0] for output in outputs)] == [
        Screen.TITLE,
        Screen.PLAY,
        Screen.OVER,
    ]
    for _, game, *_ in outputs:
        assert len(set(game.body)) == len(game.body) == len(START.body) + game.score
        assert all(sum(abs(a - b)) == 1 for a, b in pairwise(game.body))
        assert game.food not in game.body
    assert texts(snake, outputs[-1])[:3] == ["Score 9", "Best 9", "GAME OVER"]


def test_nothing_moves_on_the_title_screen(player):
    assert {(screen, game == START) for screen, game, *_ in wait(player, 0.5)} == {(Screen.TITLE, True)}


def test_two_quick_turns_within_one_step_both_count(player):
    player.tick(*taps(Key.SPACE))
    player.tick(*taps(Key.UP, Key.LEFT))
    assert heads(wait(player, 0.4)) == [ivec2(7, 4), ivec2(7, 5), ivec2(6, 5), ivec2(5, 5)]


def test_it_cannot_turn_back_on_itself(player):
    player.tick(*taps(Key.SPACE, Key.LEFT, Key.RIGHT, Key.W, Key.S))
    assert heads(wait(player, 0.3)) == [ivec2(7, 4), ivec2(7, 5), ivec2(7, 6)]


def test_a_pause_holds_the_game_and_resumes_it(player):
    player.tick(*taps(Key.SPACE))
    _, game, slid, *_ = wait(player, 0.3)[-1]
    player.tick(*taps(Key.SPACE, Key.UP))
    assert wait(player, 1)[-1][:3] == (Screen.PAUSE, game, slid)
    assert player.tick(*taps(Key.SPACE))[:2] == (Screen.PLAY, game)
    assert heads(wait(player, 0.13))[-1] == game.body[0] + snake.RIGHT


def test_the_wall_ends_the_game_and_a_restart_keeps_the_best_score(player):
    player.tick(*taps(Key.SPACE))
    screen, game, *_ = wait(player, 2.5, dt=0.05)[-1]
    assert (screen, game.body[0], game.score) == (Screen.OVER, ivec2(snake.COLUMNS - 1, 4), 1)
    screen, game, _, best, _ = player.tick(*taps(Key.SPACE))
    assert (screen, game, best) == (Screen.PLAY, START, 1)


def test_it_may_follow_its_own_tail():
    ring = replace(START, body=[ivec2(0, 0), ivec2(0, 1), ivec2(1, 1), ivec2(1, 0)])
    assert not snake.advanced(ring, 0.5).over
    assert snake.advanced(replace(ring, body=[*ring.body, ivec2(2, 0)]), 0.5).over


def test_filling_the_board_ends_the_game():
    food, *body = (ivec2(x, y) for y in range(snake.ROWS) for x in range(snake.COLUMNS))
    game = snake.advanced(replace(START, body=body, food=food, headings=[snake.LEFT]), 0.5)
    assert game.over and game.score == 1


def test_the_picture_shows_the_snake_and_the_food(player):
    player.tick(*taps(Key.SPACE))
    image = player.image()[::-1].astype(int)

    def colour_of(cell):
        return image[12 + 26 * cell.y + 13, 13 + 26 * cell.x + 13]

    (red, green, *_), (food_red, food_green, *_) = colour_of(START.body[1]), colour_of(START.food)
    assert green > red + 80 and food_red > food_green + 80 and colour_of(ivec2(20, 12))[:3].max() < 60
