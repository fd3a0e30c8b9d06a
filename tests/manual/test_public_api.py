"""What is released stays: every public name, with its signature, is pinned in public_api.txt.

Names and optional parameters may be added. To accept them, run with PYSYNC_ACCEPT=1 and read the difference.
"""

import dataclasses
import enum
import inspect
import os
import re
import subprocess
import sys
from functools import cached_property
from pathlib import Path

import pytest

import pysync
from pysync.nodes.instance import Instance
from pysync.trace import Trace
from runtime.commands.parser import cli

PINNED = Path(__file__).with_name("public_api.txt")
# Users get these from methods of `Node`, and need not import them.
PUBLIC = {name: getattr(pysync, name) for name in pysync.__all__} | {"Instance": Instance, "Trace": Trace}


def is_swizzle(cls, name):
    return "vec" in cls.__name__ and (set(name) <= set("xyzw") or set(name) <= set("rgba"))


def members_of(thing):
    cls = thing if isinstance(thing, type) else type(thing)
    ours = [base for base in cls.__mro__ if base.__module__.startswith("pysync")]
    if not isinstance(thing, type) and thing is not pysync.shader:
        return {}
    names = {name for base in ours for name in vars(base) if not name.startswith("_") and not is_swizzle(cls, name)}
    return {name: inspect.getattr_static(cls, name) for name in sorted(names)}


def function_in(thing):
    found = getattr(thing, "fget", None) or getattr(thing, "__func__", None) or getattr(thing, "function", thing)
    return thing.func if isinstance(thing, cached_property) else found


def spelt(thing):
    """The parameters, without their annotations."""
    is_value = isinstance(thing, enum.EnumMeta | property | cached_property) or thing is pysync.Event
    if is_value or not callable(function_in(thing)) or (isinstance(thing, type) and issubclass(thing, Warning)):
        return ""
    try:
        parameters = inspect.signature(function_in(thing) if not isinstance(thing, type) else thing).parameters
    except ValueError:  # inherited from a built-in class
        return ""
    bare = [parameter.replace(annotation=parameter.empty) for parameter in parameters.values()]
    return re.sub(r"<function (\w+) at \w+>", r"\1", str(inspect.Signature(bare)))


def api_lines():
    for name, thing in sorted(PUBLIC.items()):
        yield name + spelt(thing)
        yield from (f"{name}.{member}{spelt(value)}" for member, value in members_of(thing).items())
    for name, command in sorted(cli.commands.items()):
        yield " ".join(["$ pysync", name, *(option for parameter in command.params for option in parameter.opts)])


def test_the_api_is_the_pinned_one():
    if os.environ.get("PYSYNC_ACCEPT"):
        PINNED.write_text("".join(f"{line}\n" for line in api_lines()), encoding="utf-8")
    assert list(api_lines()) == PINNED.read_text(encoding="utf-8").splitlines()


@pytest.mark.parametrize("name", PUBLIC)
def test_editors_find_a_docstring_and_types(name):
    thing = PUBLIC[name]
    functions = [function_in(member) for member in (thing, *members_of(thing).values())]
    for function in filter(inspect.isfunction, functions):
        parameters = set(inspect.signature(function).parameters) - {"self", "cls"}
        assert function.__doc__, function
        assert parameters | {"return"} <= set(function.__annotations__), function
    if isinstance(thing, type):
        assert thing.__doc__ and not (dataclasses.is_dataclass(thing) and thing.__doc__.startswith(f"{name}("))


def test_decorators_keep_signatures():
    def example(x: int, gain: float = 2.0) -> float:
        """Amplifies."""

    for decorator in pysync.node, pysync.shader, pysync.shader.vertex, pysync.process:
        decorated = decorator(example)
        assert inspect.signature(decorated) == inspect.signature(example)
        assert (decorated.__name__, decorated.__doc__) == ("example", "Amplifies.")


def test_importing_loads_neither_numba_nor_gl_nor_an_extra():
    heavy = {"numba", "llvmlite", "moderngl", "glfw", "runtime", "shaderc", "imageio_ffmpeg"}
    program = f"import sys, pysync; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout == "[]\n"
