"""What a released pysync pickled still loads and works, wherever its classes have moved since."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import pysync as ps
from tests.stored.pickled import MAKERS

# Each file is named after a release, and maps the names in MAKERS to what that release pickled.
FILES = sorted(Path(__file__).with_name("pickles").glob("*.pickle"))
STORED = [
    pytest.param(name, data, id=f"{file.stem}: {name}")
    for file in FILES
    for name, data in pickle.loads(file.read_bytes()).items()
]


def observed(thing):
    """What a user can see of it, in a form that compares."""
    match thing:
        case ps.Frame() | ps.App():
            return ps.render(thing if isinstance(thing, ps.Frame) else thing.view(0), (32, 32)).tolist()
        case ps.Particles():
            return repr(thing), len(thing)
        case Exception():
            return type(thing), thing.diagnostic.title
        case tuple():
            return [each.tolist() if isinstance(each, np.ndarray) else each for each in thing]
        case _ if hasattr(thing, "switch_engine"):
            return thing.engine, thing.step(4), thing.memory()
        case _ if hasattr(thing, "save"):
            return str(thing)
    return thing


@pytest.mark.parametrize(("name", "data"), STORED)
def test_it_equals_one_made_today(name, data):
    loaded, made = pickle.loads(data), MAKERS[name]()
    if name == "public names":  # later releases have more
        made = {key: made[key] for key in loaded}
    assert observed(loaded) == observed(made)


def test_an_old_name_loads_before_pysync_is_imported():
    data = pickle.loads(FILES[0].read_bytes())["snapshot"]
    program = "import pickle, sys; print(pickle.load(sys.stdin.buffer).cells)"
    assert subprocess.check_output([sys.executable, "-c", program], input=data).strip() == b"{'sum': 5}"


def test_a_snapshot_is_still_written_as_it_was():
    assert pickle.dumps(MAKERS["snapshot"](), 4) == pickle.loads(FILES[0].read_bytes())["snapshot"]
