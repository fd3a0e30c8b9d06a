import pytest

from pysync import App, Frame, Player, PysyncError
from tests.app.programs import app_of

SCREENS = """
@node
def main(io: Input) -> str:
    match screen := automaton("title"):
        case "title":
            until(io.frame == 0, "play")
        case "play":
            pass
    return screen

app = App(main, lambda screen: Frame(clear={"title": "red", "play": "blue"}[screen]))
"""


def test_the_running_state_can_be_renamed(tmp_path):
    with Player(app_of(tmp_path / "old.py", SCREENS), engine="python") as player:
        assert [player.tick() for _ in range(4)] == ["title", "play", "play", "play"]
        lines = player.reload(app_of(tmp_path / "new.py", SCREENS.replace('"play"', '"playing"')))
        assert lines == ["`automaton(title)` restarts: it no longer has the state `play`"]
        assert player.seek(3) == "title"
        assert player.tick() == "title"


def test_a_view_of_several_parameters_is_refused_at_its_line(tmp_path):
    def view(screen, score):
        return Frame()

    with pytest.raises(PysyncError, match=r"(?s)one argument.*def view\(screen, score\)"):
        Player(App(app_of(tmp_path / "app.py", SCREENS).main, view), engine="python")
