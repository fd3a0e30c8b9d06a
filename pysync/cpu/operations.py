"""The operations that generated code calls, as the `python` engine runs them. `native.linker` lists the native ones.

`I` and `F` are the memory as ints and as floats, and `c` is the address of the thread's context.
"""

# ruff: noqa: E741

from __future__ import annotations

import math
import struct
from typing import Any

from pysync.cpu.header import FLOOR, HEAP_FULL, LEFT, LIMIT, RIGHT, SITE, TOP
from pysync.ir.primitives import PRIMITIVES
from pysync.ir.types import FLOAT, INT
from pysync.values import scalars
from pysync.values.scalars import wrap_int

Ints = Any
Floats = Any
_INT_LIMIT = 2**63
# The primitives that call the C library, as CPython's `math` does, with their numbers of arguments.
C_MATH = {
    **dict.fromkeys(("exp", "exp2", "expm1", "log", "log2", "log10", "log1p"), 1),
    **dict.fromkeys(("sin", "cos", "tan", "asin", "acos", "atan"), 1),
    **dict.fromkeys(("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"), 1),
    **dict.fromkeys(("atan2", "fmod", "pow"), 2),
}


class Failure(Exception):
    """Unwinds generated code. The context records what failed."""


def fail(I: Ints, c: int, site: int, left: float = 0, right: int = 0) -> None:
    """Stops the step."""
    I[c + SITE], I[c + RIGHT] = site, right
    I[c + LEFT] = struct.unpack("q", struct.pack("d", left))[0] if isinstance(left, float) else left
    raise Failure


def require(I: Ints, c: int, site: int, holds: bool, left: float, right: int) -> None:
    """Stops the step unless the condition holds."""
    if not holds:
        fail(I, c, site, left, right)


def index(I: Ints, c: int, site: int, position: int, length: int) -> int:
    """Checks the bounds, and returns the position with a negative one counted from the end."""
    if 0 <= position < length:
        return position
    require(I, c, site, -length <= position < 0, position, length)
    return position + length


def allocate(I: Ints, c: int, site: int, count: int, width: int) -> int:
    """The address of a new list with room for `count` rows."""
    address = I[c + TOP]
    top = address + 1 + count * width
    if top > I[c + LIMIT]:
        fail(I, c, HEAP_FULL, min(top, _INT_LIMIT - 1), site)
    I[c + TOP], I[address] = top, count
    return int(address)


def with_room(I: Ints, c: int, site: int, address: int, length: int, width: int) -> int:
    """The address of the list, which is first moved if it has no room for one more row."""
    if length < I[address]:
        return address
    moved = allocate(I, c, site, 2 * length + 4, width)
    copy(I, moved + 1, address + 1, length * width)
    return moved


def mark(I: Ints, c: int) -> int:
    """The top of the heap, for `release`."""
    return int(I[c + TOP])


def release(I: Ints, c: int, top: int) -> None:
    """Frees all that was allocated since `mark`."""
    I[c + TOP] = max(top, I[c + FLOOR])


def copy(I: Ints, target: int, source: int, count: int) -> None:
    I[target : target + count] = I[source : source + count]


def clear(I: Ints, target: int, count: int) -> None:
    I[target : target + count] = memoryview(bytes(8 * count)).cast("q")


def raise_flag(I: Ints, address: int) -> None:
    """Marks a cell as set."""
    I[address] = 1


def spread(I: Ints, F: Floats, c: int, scalar: Any, simd: Any, count: int, cost: int, shared: int) -> None:
    """Runs a parallel loop. This engine has one thread and no SIMD lanes, so it runs the scalar function once."""
    scalar(I, F, c, 0, count, shared)


def _add(a: int, b: int) -> int:
    return result if -_INT_LIMIT <= (result := a + b) < _INT_LIMIT else wrap_int(result)


def _subtract(a: int, b: int) -> int:
    return result if -_INT_LIMIT <= (result := a - b) < _INT_LIMIT else wrap_int(result)


def _multiply(a: int, b: int) -> int:
    return result if -_INT_LIMIT <= (result := a * b) < _INT_LIMIT else wrap_int(result)


# A primitive on floats has its own name, such as `pow`, and on ints has an `i` in front: `ipow`.
OPERATIONS: dict[str, Any] = {
    **{op: row.python[FLOAT] for op, row in PRIMITIVES.items() if FLOAT in row.python},
    **{f"i{op}": row.python[INT] for op, row in PRIMITIVES.items() if INT in row.python},
    **{function.__name__: function for function in (fail, require, index, allocate, with_room, mark, release)},
    **{function.__name__: function for function in (copy, clear, raise_flag, spread)},
    "iadd": _add,
    "isub": _subtract,
    "imul": _multiply,
    "to_float": float,
    "from_bool": int,
    "bits_float": scalars.bits_float,
    "isfinite": math.isfinite,
    **dict.fromkeys(("select", "usually"), lambda test, then, otherwise: then if test else otherwise),
    "poll": lambda I, c: None,  # CPython handles signals itself
    "INF": math.inf,
    "NAN": math.nan,
}
# The names that generated variables must avoid. Each engine binds its own `call_host`. The last set is for SIMD code.
RESERVED = frozenset(
    {*OPERATIONS, "I", "F", "c", "range", "call_host"}
    | {"LANES", "lanes_from", "widen", "any_lane", "gather_I", "gather_F", "scatter_I", "scatter_F"}
)
