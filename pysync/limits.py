"""Limits on a program's size, past which the compiler refuses instead of hanging, and helpers for large programs."""

import gc
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")

EXPRESSION_DEPTH = 200  # nested expressions
BLOCK_DEPTH = 32  # nested blocks of statements
LOOP_DEPTH = 12  # nested loops
BRANCHES = 200  # branches of one statement, or states of one automaton
CALL_DEPTH = 64  # nested calls
EQUATIONS = 5_000  # equations in one node
INSTANCES = 100_000  # instances of other nodes that one node holds
SPECIALISATIONS = 5_000  # compiled copies of functions: one for each combination of argument types
TYPE_DEPTH = 16  # nested types, as in a list of tuples of records
VALUE_WIDTH = 512  # scalars in one value; a list counts as one of its items
UNROLLING = 256  # copies of a loop's body, for loops over tuples of mixed types
SHADER_LIST = 4_096  # items of a list that a shader makes
SHADER_TABLE = 8_000  # items of a constant that a shader indexes
CONSTANT_ITEMS = 50_000_000  # items of one constant

_RECURSION_LIMIT = 20_000
_lock = threading.Lock()
_limits_before: list[int] = []


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Raises Python's recursion limit, so that the compiler's passes can walk any program within the limits."""
    with _lock:
        _limits_before.append(sys.getrecursionlimit())
        sys.setrecursionlimit(max(_RECURSION_LIMIT, _limits_before[-1]))
    try:
        yield
    finally:
        with _lock:
            sys.setrecursionlimit(_limits_before.pop())


@contextmanager
def gc_paused() -> Iterator[None]:
    """Pauses the garbage collector. Compiling makes many objects and little garbage, so collecting is wasted time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def with_large_stack_chunk(work: Callable[[], T]) -> T:
    """Calls `work` with a large chunk of CPython's frame stack. That can save a sixth of a large node's compile time.

    CPython maps and unmaps memory whenever calls cross the end of a 16 KiB chunk, which a recursive pass does thousands
    of times. The line below makes this function's frame so large that its chunk has room for all the calls.
    """
    return work()


with_large_stack_chunk.__code__ = with_large_stack_chunk.__code__.replace(co_stacksize=1 << 16)
