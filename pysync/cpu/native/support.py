"""The run-time routines of native code: the entry from Python, callbacks, polling and the heap.

numba compiles them into each program. Those that generated code calls are documented in `cpu.operations`.
"""

# ruff: noqa: E741

from __future__ import annotations

from typing import Any

from pysync.cpu import header
from pysync.cpu.header import ABANDONED, FLOOR, FUEL, HEAP_FULL, INTERRUPTED, IS_CALLER, ITERATION, LIMIT, PARENT, TOP
from pysync.cpu.native.arithmetic import iabs, imax, imin
from pysync.cpu.native.instructions import as_floats, atomic_add, atomic_read, clock, copy, fail, ints_at, rarely
from pysync.cpu.native.operation import NativeOp, attempt, foreign, routine
from pysync.cpu.operations import Ints
from pysync.cpu.program import ENTRY, Signature

_MAX_LIST_LENGTH = 1 << 40  # more than any heap holds, and too little to overflow
_FIRST_ARENA_SIZE = 256
_ITERATIONS_PER_POLL = 256
_POLL_PERIOD = 40_000_000  # nanoseconds

_take_gil = foreign("PyGILState_Ensure", "", "w")
_release_gil = foreign("PyGILState_Release", "w")
_save_thread = foreign("PyEval_SaveThread", "", "i")
_restore_thread = foreign("PyEval_RestoreThread", "i")
_int_object = foreign("PyLong_FromLongLong", "i", "i")
_bool_object = foreign("PyBool_FromLong", "i", "i")
_pointer_in = foreign("PyLong_AsVoidPtr", "i", "i")
_call_object = foreign("PyObject_CallOneArg", "ii", "i")
_drop_object = foreign("Py_DecRef", "i")
_ticks = NativeOp(ENTRY, Signature("IFi", ""))
_attempt_ticks = attempt("IFi")


@routine("ii", "i")
def enter(_owner: int, argument: int) -> Any:
    """The function that Python calls. It runs the ticks on the memory at an address, and says whether they failed."""
    I = ints_at(_pointer_in(argument))
    c, state, size = I[header.CONTEXT], I[header.STATE], I[header.BACKUP_SIZE]
    if size:
        copy(I, state + size, state, size)
    I[header.LAST_POLL] = 0
    thread = _save_thread() if I[header.RELEASES_GIL] else 0
    failed = _attempt_ticks(_ticks, I, as_floats(I), c)
    if thread:
        _restore_thread(thread)
    if failed:
        copy(I, state, state + size, size)
        if I[c + header.SITE] == INTERRUPTED:
            return 0
    return _bool_object(failed)


@routine("Iii")
def call_host(I: Ints, c: int, site: int) -> int:
    """Calls the instance's `Callbacks`. If that raises, the exception stays set until `enter` returns."""
    held = _take_gil()
    number = _int_object(site)
    result = _call_object(I[header.CALLBACKS], number) if number else 0
    _drop_object(number)
    _drop_object(result)
    _release_gil(held)
    if result == 0:
        fail(I, c, INTERRUPTED, 0, 0)
    return 0


@routine("Ii")
def poll(I: Ints, c: int) -> int:
    fuel = I[c + FUEL] - 1
    I[c + FUEL] = fuel
    if rarely(fuel < 0):
        poll_now(I, c)
    return 0


@routine("Ii")
def poll_now(I: Ints, c: int) -> int:
    """Gives up if an earlier chunk of a parallel loop has failed, and now and then lets signal handlers run."""
    I[c + FUEL] = _ITERATIONS_PER_POLL
    if I[c + PARENT] and atomic_read(I, I[c + PARENT] + ITERATION) < I[c + ITERATION]:
        fail(I, c, ABANDONED, 0, 0)
    if I[c + IS_CALLER]:
        now, last = clock(), I[header.LAST_POLL]
        if iabs(now - last) > _POLL_PERIOD:
            I[header.LAST_POLL] = now
            if last:  # a short step never waits for the GIL
                call_host(I, c, 0)
    return 0


@routine("Iiiii", "i")
def allocate(I: Ints, c: int, site: int, count: int, width: int) -> Any:
    size = 1 + imin(count, _MAX_LIST_LENGTH) * width
    if rarely(I[c + TOP] + size > I[c + LIMIT]):
        new_arena(I, c, site, size)
    address = I[c + TOP]
    I[c + TOP], I[address] = address + size, count
    return address


@routine("Iiii")
def new_arena(I: Ints, c: int, site: int, size: int) -> int:
    """Gives a thread a new arena from the main context's heap. Each is twice the last, so that little is wasted."""
    main = I[c + PARENT]
    if main == 0:
        fail(I, c, HEAP_FULL, I[c + TOP] + size, site)
    size = imax(size, imax(2 * (I[c + LIMIT] - I[c + FLOOR]), _FIRST_ARENA_SIZE))
    start = atomic_add(I, main + TOP, size)
    if start + size > I[main + LIMIT]:
        fail(I, c, HEAP_FULL, start + size, site)
    I[c + FLOOR], I[c + TOP], I[c + LIMIT] = start, start, start + size
    return 0


@routine("Iiiiii", "i")
def with_room(I: Ints, c: int, site: int, address: int, length: int, width: int) -> Any:
    if rarely(length >= I[address]):
        moved = allocate(I, c, site, 2 * length + 4, width)
        copy(I, moved + 1, address + 1, length * width)
        return moved
    return address


@routine("Ii", "i")
def mark(I: Ints, c: int) -> Any:
    return I[c + TOP]


@routine("Iii")
def release(I: Ints, c: int, top: int) -> int:
    I[c + TOP] = imax(top, I[c + FLOOR])
    return 0
