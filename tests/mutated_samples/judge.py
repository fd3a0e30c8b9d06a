"""Runs a spoilt sample, and says whether what came of it is fit to show to a user."""

import contextlib
import io
import signal
import traceback
import warnings
from pathlib import Path

from pysync import Button, Key, KeyDown, MouseDown, Player, PysyncError, vec2
from runtime.faults import describe
from runtime.loader import load_file
from runtime.program import program_in
from tests.mutated_samples.mutate import mutant

ROOT = Path(__file__).parents[2]
SAMPLES = sorted((ROOT / "samples").glob("*.py"))
# The user's own Python calls these, and they may raise as any library does.
_LIBRARY = ("values", "library", "signals", "scene", "data")
_DECORATORS = ("cpu/nodes.py", "process/forms.py", "front/definitions.py")
PLAIN = tuple(str(ROOT / "pysync" / name) for name in _LIBRARY + _DECORATORS)
OURS = tuple(str(ROOT / name) for name in ("pysync", "shaderc", "runtime"))
NOT_THE_USERS_FAULT = ("could not be made native", "driver refused")


class StillRunning(BaseException):
    """A slip can make an endless loop, and a big simulation is slow on the `python` engine."""


@contextlib.contextmanager
def processor_seconds(seconds):
    def stop(*_):
        raise StillRunning

    before = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds, seconds)  # again, if a finaliser swallows it
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def outcome_of(seed, folder, engine, patience):
    """Gives "refused", "ran" or "slow". Anything else raises."""
    sample = SAMPLES[seed % len(SAMPLES)]
    path = folder / f"spoilt_{sample.name}"
    path.write_text(mutant(sample.read_text(encoding="utf-8"), seed), encoding="utf-8")
    try:
        with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
            play(path, engine, patience)
    except StillRunning:
        return "slow"
    except Exception as error:
        if not is_clear(error, path):
            error.add_note(f"seed {seed}: {path}")
            raise
        return "refused"
    return "ran"


def play(path, engine, patience):
    with processor_seconds(10):
        app = program_in(load_file(path))
    with Player(app, engine=engine, size=(32, 24)) as player, processor_seconds(patience):
        player.tick(KeyDown(Key.SPACE), MouseDown(Button.LEFT, vec2(9, 9)))
        player.image()


def is_clear(error, path):
    """Whether the message names the user's file, and is not an accident inside the compiler or the runtime."""
    shown = describe(error)
    cause = error.__cause__ if isinstance(error, PysyncError) and error.__cause__ else error
    files = [frame.filename for frame in traceback.extract_tb(cause.__traceback__)]
    below_user = files[len(files) - files[::-1].index(str(path)) :] if str(path) in files else files
    accident = not hasattr(cause, "diagnostic") and not isinstance(cause, SyntaxError)
    if accident and any(file.startswith(OURS) and not file.startswith(PLAIN) for file in below_user):
        return False
    return path.name in str(shown) and not any(words in shown.title for words in NOT_THE_USERS_FAULT)
