from pysync import Key, KeyDown, KeyUp, Player
from tests.trials.breakout import HEIGHT, LEVELS, app


def tap(key):
    return KeyDown(key), KeyUp(key)


def chase(world, frame):
    """Serves, or follows the lowest ball with an aim that wanders."""
    if not world.balls:
        return tap(Key.SPACE)
    gap = min(world.balls, key=lambda ball: ball.at.y).at.x + frame // 100 % 5 * 10 - 20 - world.paddle
    return tap(Key.RIGHT if gap > 0 else Key.LEFT) if abs(gap) > 8 else ()


def test_a_good_player_clears_a_level():
    with Player(app, engine="python") as player:
        assert player.tick(*tap(Key.ENTER)) == ("title", None, 0)
        worlds = [player.tick()[1]]
        assert player.image()[70, 41].tolist() == [255, 99, 71, 255]
        while worlds[-1].level == 0 and player.frames < 6000:
            worlds.append(player.tick(*chase(worlds[-1], player.frames), dt=1 / 30)[1])
        assert (worlds[-1].score, worlds[-1].bricks) == (100, LEVELS[1])
        assert any(world.drops for world in worlds)
        assert all(ball.at.y < HEIGHT + 20 for world in worlds for ball in world.balls)
        assert player.seek(100)[1] == worlds[98]


def test_an_idle_player_loses_and_keeps_the_best_score():
    with Player(app, engine="python") as player:
        player.tick(*tap(Key.ENTER))
        states = [player.tick(*tap(Key.SPACE), dt=1 / 30) for _ in range(500)]
        assert list(dict.fromkeys(screen for screen, _, _ in states)) == ["playing", "lost", "title"]
        assert states[-1][2] == max(world.score for _, world, _ in states if world) > 0
