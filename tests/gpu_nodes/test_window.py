"""Life in a real window, under Xvfb."""

from pathlib import Path

from samples import life
from tests.app.desktop import PYSYNC, Running, eventually, x_server

SIZE = (200, 150)


def test_painted_cells_outlast_a_save(tmp_path):
    # Nothing is born or dies, so the picture holds only what was painted.
    text = Path(life.__file__).read_text().replace("initially(seed)", "initially(False)")
    text = text.replace("neighbours == 3 or (last(alive) and neighbours == 2)", "last(alive)")
    file = tmp_path / "board.py"
    file.write_text(text)
    command = [*PYSYNC, "run", file, "--engine", "python", "--size", "200x150"]
    with x_server() as display, Running(display, command, tmp_path) as running:

        def lit(channel):
            return running.pixels(SIZE)[..., channel] > 200

        running.keys_handled()
        running.xdotool("mousemove", 50, 100, "sleep", 0.2, "mousedown", 1)
        eventually(lambda: lit(0)[90:110, 40:60].any(), "painted cells")
        running.xdotool("mouseup", 1)
        file.write_text(text.replace("vec3(1, 0.93, 0.72)", "vec3(0, 1, 0)"))
        eventually(lambda: lit(1)[90:110, 40:60].any() and not lit(0)[90:110, 40:60].any(), "the same cells in green")
