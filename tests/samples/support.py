import importlib.util
import sys
from pathlib import Path

from pysync import Button, KeyDown, KeyUp, MouseDown, MouseUp, Text, vec2

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "samples"


def sample(name):
    """Imports a sample, once."""
    full_name = f"sample_{name}"
    if full_name not in sys.modules:
        spec = importlib.util.spec_from_file_location(full_name, SAMPLES / f"{name}.py")
        sys.modules[full_name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[full_name])
    return sys.modules[full_name]


def taps(*keys):
    return [event for key in keys for event in (KeyDown(key), KeyUp(key))]


def click(x, y, button=Button.LEFT):
    return [MouseDown(button, vec2(x, y)), MouseUp(button, vec2(x, y))]


def wait(player, seconds, dt=1 / 60):
    """The outputs of that much time with no input."""
    return [player.tick(dt=dt) for _ in range(round(seconds / dt))]


def texts(module, output):
    return [item.text for item in module.view(output).items if isinstance(item, Text)]
