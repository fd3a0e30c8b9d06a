"""How large a program may be. Past a limit the compiler refuses at once instead of hanging."""

import gc
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")

EXPRESSION_DEPTH = 200
BLOCK_DEPTH = 32
LOOP_DEPTH = 12
BRANCHES = 200
CALL_DEPTH = 64
EQUATIONS = 5_000
INSTANCES = 100_000
SPECIALISATIONS = 5_000
TYPE_DEPTH = 16
VALUE_WIDTH = 512
UNROLLING = 256
SHADER_LIST = 4_096
SHADER_TABLE = 8_000
CONSTANT_ITEMS = 50_000_000

_FRAMES = 20_000
_lock = threading.Lock()
_limits_before: list[int] = []


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Gives the passes, which recurse over trees, room for any program within the limits."""
    with _lock:
        _limits_before.append(sys.getrecursionlimit())
        sys.setrecursionlimit(max(_FRAMES, _limits_before[-1]))
    try:
        yield
    finally:
        with _lock:
            sys.setrecursionlimit(_limits_before.pop())


@contextmanager
def collection_put_off() -> Iterator[None]:
    """For compiling, which makes very many objects and little garbage: the collector would make it superlinear."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def on_a_roomy_stack(work: Callable[[], T]) -> T:
    """CPython maps and unmaps memory whenever calls cross the edge of a 16 KiB chunk of its stack.

    A recursive pass does that thousands of times. This frame is so large that it gets a chunk with room for them all.
    """
    return work()


on_a_roomy_stack.__code__ = on_a_roomy_stack.__code__.replace(co_stacksize=1 << 16)
