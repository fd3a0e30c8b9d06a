"""An app inside a package."""

import subprocess
import sys

import pytest

from pysync import Player, PysyncError
from runtime.loading.loader import Project, app_in, load_file
from tests.app.desktop import PYSYNC, Running, environment
from tests.app.programs import edit, write

APP = """
{imports}

@dataclass(frozen=True)
class Count:
    total: int

@node
def main(io: Input) -> Count:
    count = initially(Count(0))
    count = Count(last(count).total + {speed})
    return count

def view(count):
    print("total", count.total, "speed", {speed})
    return Frame()

app = App(main, view, size=(16, 16))
"""
GUARD = "if __name__ == '__main__': app.run()\n"


def app(imports, speed="SPEED"):
    return APP.format(imports=imports, speed=speed)


def tree(folder, files):
    """Writes the files, and returns the path of the first. `a/` stands for an empty `a/__init__.py`."""
    paths = [folder / (f"{name}__init__.py" if name.endswith("/") else name) for name in files]
    for path, text in zip(paths, files.values()):
        path.parent.mkdir(parents=True, exist_ok=True)
        write(path, text)
    return paths[0]


SPEED = "SPEED = 3"
# The app comes first, and the file that holds its speed second.
LAYOUTS = {
    "relative": {"toy/main.py": app("from .settings import SPEED"), "toy/settings.py": SPEED, "toy/": ""},
    "absolute": {"toy/main.py": app("from toy.settings import SPEED"), "toy/settings.py": SPEED, "toy/": ""},
    "dotted": {"toy/main.py": app("import toy.a.b", "toy.a.b.SPEED"), "toy/a/b.py": SPEED, "toy/": ""},
    "from the package": {"toy/main.py": app("from . import SPEED"), "toy/": SPEED},
    "deep": {
        "src/toy/a/b/main.py": app("from ...core.settings import SPEED"),
        "src/toy/core/settings.py": SPEED,
        **dict.fromkeys(("src/toy/", "src/toy/a/", "src/toy/a/b/", "src/toy/core/"), ""),
    },
    "namespace": {"toy/main.py": app("from . import settings", "settings.SPEED"), "toy/settings.py": SPEED},
    "namespace, absolute": {"toy/a/main.py": app("from toy.b.settings import SPEED"), "toy/b/settings.py": SPEED},
    "namespace, through a helper": {
        "toy/a/main.py": app("from .helper import SPEED"),
        "toy/settings.py": SPEED,
        "toy/a/helper.py": "from ..settings import SPEED",
    },
    "plain folder in a package": {"toy/demos/main.py": app("from toy import SPEED"), "toy/": SPEED},
    "package beside it": {
        "src/toy/main.py": app("from motor.tuning import SPEED"),
        "src/motor/tuning.py": SPEED,
        "src/toy/": "",
    },
    "stray __init__ above": {
        "src/toy/main.py": app("from toy.settings import SPEED"),
        "src/toy/settings.py": SPEED,
        **dict.fromkeys(("src/", "src/toy/"), ""),
    },
    "__main__": {"toy/__main__.py": app("from .settings import SPEED") + GUARD, "toy/settings.py": SPEED, "toy/": ""},
    "__init__": {"toy/": app("from .settings import SPEED"), "toy/settings.py": SPEED},
    "imported by __init__": {
        "toy/main.py": app("from .settings import SPEED") + "app.run()",
        "toy/settings.py": SPEED,
        "toy/": "from .main import main",
    },
    "named like its package": {"toy/toy.py": app("from toy.settings import SPEED"), "toy/settings.py": SPEED},
    "named like Python's": {"queue/main.py": app("from .random import SPEED"), "queue/random.py": SPEED, "queue/": ""},
    "named like ours": {"runtime/main.py": app("from .shaderc import SPEED"), "runtime/shaderc.py": SPEED},
    "no identifier": {"my toy-1.0/main.py": app("from .settings import SPEED"), "my toy-1.0/settings.py": SPEED},
    "mixed": {"toy/main.py": app("from . import a; from b import SPEED"), "toy/b.py": SPEED, "toy/a.py": ""},
    **{
        f"script or module, by {word}": {
            "toy/main.py": app(f"{imports}\nimport other; assert other.settings is settings", "settings.SPEED"),
            "toy/settings.py": SPEED,
            "toy/other.py": "import settings",
            "toy/": "",
        }
        for word, imports in {
            "try": "try: from . import settings\nexcept ImportError: import settings",
            "if": "if __package__: from . import settings\nelse: import settings",
        }.items()
    },
    "one name beside it and above it": {
        "toy/main.py": app("import toy.other; from settings import SPEED"),
        "toy/settings.py": SPEED,
        "settings.py": "SPEED = 99",
        **dict.fromkeys(("toy/", "toy/other.py"), ""),
    },
    "script with a folder named like its own": {
        "toy/main.py": app("from toy.settings import SPEED"),
        "toy/toy/settings.py": SPEED,
        "toy/settings.py": "SPEED = 99",
    },
    "script beside __init__": {
        "toy/main.py": app("from settings import SPEED; assert __name__ == 'main'"),
        "toy/settings.py": SPEED,
        "toy/": "raise ValueError('a script does not run it')",
    },
    "script with a helper named like its folder": {
        "toy/main.py": app("from toy import SPEED"),
        "toy/toy.py": SPEED,
        "toy/": "raise ValueError('a script does not run it')",
    },
    "script in a folder named like a library": {
        "numpy/main.py": app("import numpy; from settings import SPEED; numpy.zeros(1)"),
        "numpy/settings.py": SPEED,
    },
}


@pytest.mark.parametrize("files", LAYOUTS.values(), ids=LAYOUTS)
def test_it_loads_and_reloads_with_its_state(tmp_path, files):
    project, path = Project(tree(tmp_path, files)), list(sys.path)
    settings = tree(tmp_path, dict(list(files.items())[1:]))
    player = Player(app_in(project.load()), engine="python")
    assert player.tick().total == 3
    assert str(settings) in project.sources
    with project.importing():
        edit(settings, "SPEED = 3", "SPEED = 10")
        assert player.reload(app_in(project.load())) == []
    assert (player.tick().total, sys.path) == (13, path)


@pytest.mark.parametrize("layout", ["deep", "namespace, absolute", "__main__"])
def test_every_command_takes_it_from_any_folder(pysync, tmp_path, monkeypatch, layout):
    file = tree(tmp_path, LAYOUTS[layout])
    monkeypatch.chdir(file.parent)
    name = "." if layout == "__main__" else file.name
    assert pysync("run", name, "--engine", "python", "--frames", 2).out.endswith("total 6 speed 3\n")
    assert "ok (1 node" in pysync("check", name).out
    assert pysync("build", name).status == 0 and (file.parent / "build" / "main" / "6-python.py").exists()
    write(file, file.read_text() + "@node\ndef speed() -> int: return SPEED", prelude="")
    assert pysync("trace", f"{name}:speed", "--ticks", 1, "--format", "csv").out.split()[-1].endswith("3")


def test_a_main_file_may_start_its_app_from_a_function(pysync, tmp_path):
    start = "from .game import play\nif __name__ == '__main__': play()"
    game = app("SPEED = 3").replace("app = App(main, view, size=(16, 16))", "def play(): App(main, view).run()")
    tree(tmp_path, {"toy/__main__.py": start, "toy/game.py": game, "toy/": ""})
    assert pysync("run", "toy", "--engine", "python", "--frames", 1).out == "total 3 speed 3\n"


def test_check_follows_dotted_names_into_the_package(pysync, tmp_path):
    paint = "@shader\ndef paint(px: Pixel) -> vec3: return nothing"
    main = "import toy.art.sky\ndef view(_): return Frame(Fill(toy.art.sky.paint))"
    result = pysync("check", tree(tmp_path, {"toy/main.py": main, "toy/art/sky.py": paint}))
    assert result.status == 1 and "sky.py:3" in result.err


def test_two_packages_and_a_script_may_bear_one_name(tmp_path):
    for name in "abc":
        files = {"toy/main.py": "from toy.name import NAME", "toy/name.py": f"NAME = {name!r}"}
        assert name == load_file(tree(tmp_path / name, {"toy.py": "NAME = 'b'"} if name == "b" else files)).NAME


def test_the_state_outlives_a_script_becoming_a_module(tmp_path):
    file = tree(tmp_path, {"toy/main.py": app("from settings import SPEED"), "toy/settings.py": SPEED})
    project = Project(file)
    player = Player(project.load().app, engine="python")
    player.tick()
    edit(file, "from settings", "from .settings")
    assert (player.reload(project.load().app), player.tick().total) == ([], 6)


def test_a_module_that_the_package_imports_runs_once(tmp_path, capsys):
    load_file(tree(tmp_path, {"toy/main.py": "from . import *; print(__name__)", "toy/": "from . import main"}))
    assert capsys.readouterr().out == "toy.main\n"


def test_a_failed_load_leaves_the_package_in_place(tmp_path):
    project = Project(tree(tmp_path, LAYOUTS["relative"]))
    project.load()
    good = {name: sys.modules[name] for name in ("toy", "toy.main", "toy.settings")}
    edit(tmp_path / "toy" / "settings.py", "= 3", "= 1 / 0")
    with pytest.raises(PysyncError, match=r"settings\.py:2:9"):
        project.load()
    assert {name: sys.modules[name] for name in good} == good


@pytest.mark.parametrize("statement", ["from runtime.levels import N", "from runtime import levels"])
def test_a_plain_folder_named_like_our_package_is_named(tmp_path, statement):
    file = tree(tmp_path, {"game.py": statement, "runtime/levels.py": "N = 3"})
    with pytest.raises(PysyncError, match="runtime clashes with pysync's own package `runtime`"):
        load_file(file)
    assert load_file(write(file, "from runtime.options import RunOptions")).RunOptions


@pytest.mark.skipif(sys.platform != "linux", reason="Windows and macOS always have a display")
def test_python_finds_our_package_past_a_plain_folder_and_shows_an_error_with_no_traceback(tmp_path):
    start = "from .game import play; play()"
    game = app("SPEED = 3") + "def play(): app.run()"
    tree(tmp_path, {"toy/__main__.py": start, "toy/game.py": game, "runtime/notes.py": ""})
    variables = {name: value for name, value in environment().items() if name != "PYTHONPATH"}
    done = subprocess.run([sys.executable, "-m", "toy"], cwd=tmp_path, env=variables, capture_output=True, text=True)
    assert (done.returncode, done.stderr.splitlines()[0]) == (1, "error: there is no display to open a window on")


STARTER = "from .game import app\ndef play(): app.run()"


@pytest.mark.parametrize(
    ("command", "files"),
    [
        ([*PYSYNC, "run", "toy/a/game.py", "--engine", "python"], {}),
        ([sys.executable, "-m", "toy.a.game"], {"toy/": "from .a.game import app"}),
        ([sys.executable, "-m", "toy"], {"toy/__main__.py": "from .a.start import play; play()"}),
        ([sys.executable, "-m", "toy.a.game"], {"toy/": "from .a.start import play; play()"}),
    ],
    ids=["pysync run", "-m module", "-m package", "run by __init__"],
)
def test_a_save_in_a_sibling_package_reaches_the_window(display, tmp_path, command, files):
    game = app("from ..b.settings import SPEED") + GUARD
    settings = tree(tmp_path, {"toy/b/settings.py": SPEED, "toy/a/game.py": game, "toy/a/start.py": STARTER, **files})
    with Running(display, command, tmp_path) as running:
        running.expect("total 15 speed 3")
        edit(settings, "= 3", "= 1")
        assert int(running.expect(r"total (\d+) speed 1")[1]) >= 15
        assert "error" not in running.output and "restart" not in running.output
