"""The routines that run a parallel loop, on several threads if its earlier timings say that this pays.

Threads take chunks of iterations in order, and each iteration writes only its own results. So neither the results nor
the failure that is reported depend on which thread ran what.
"""

# ruff: noqa: E741

from __future__ import annotations

from typing import Any

from pysync.cpu import header
from pysync.cpu.header import INTERRUPTED, ITERATION, PARALLEL_TIME, PARENT, SITE
from pysync.cpu.native import instructions as op
from pysync.cpu.native import pool_layout as layout
from pysync.cpu.native.arithmetic import imax, imin, to_int
from pysync.cpu.native.operation import attempt, foreign, routine
from pysync.cpu.native.pool_layout import ASLEEP, AWAITED, IDLE, INVITED, SLOT_SIZE, STATUS, WORKING
from pysync.cpu.native.support import call_host
from pysync.cpu.native.target import lane_count
from pysync.cpu.operations import Floats, Ints

LANES = lane_count()
_MIN_FOR_SIMD = 4  # iterations; fewer are faster in the scalar loop
_CHUNKS_PER_THREAD = 32
_MIN_CHUNK_DIVISOR = 16  # a chunk has at least PARALLEL_THRESHOLD / this much work
_SPIN = 100_000  # nanoseconds that a thread stays awake for the next loop, or for the last chunk
_WAIT = 40_000  # microseconds between checks for signals

_acquire = foreign("PyThread_acquire_lock_timed", "iiw", "w")
_release = foreign("PyThread_release_lock", "i")
_attempt_body = attempt("IFiiii")
_attempt_chunk = attempt("IFiiiiii")
_attempt_parallel = attempt("IFiiiii")
_attempt_callback = attempt("Iii")


@routine("IFiiiiii")
def spread(I: Ints, F: Floats, c: int, scalar: int, simd: int, count: int, cost: int, shared: int) -> int:
    """Runs a parallel loop. `cost` is the instructions in an iteration, or 0 if unknown. A light loop is not timed."""
    if count < 2 or I[header.THREADS] < 2 or 0 < cost * count < I[header.PARALLEL_THRESHOLD]:
        run_chunk(I, F, c, scalar, simd, 0, count, shared)
    else:
        op.unwind_if(_attempt_parallel(I[header.RUN_PARALLEL], I, F, c, scalar, simd, count, shared))
    return 0


@routine("IFiiiiii")
def run_chunk(I: Ints, F: Floats, c: int, scalar: int, simd: int, first: int, last: int, shared: int) -> int:
    """Runs a range of iterations. SIMD code cannot say which one failed, so then the scalar loop runs them again."""
    if simd and last - first >= _MIN_FOR_SIMD:
        if not _attempt_body(simd, I, F, c, first, last, shared):
            return 0
        op.unwind_if(I[c + SITE] < 0)
    op.unwind_if(_attempt_body(scalar, I, F, c, first, last, shared))
    return 0


@routine("IFiiiii")
def run_parallel(I: Ints, F: Floats, c: int, scalar: int, simd: int, count: int, shared: int) -> int:
    """Runs and times the loop, using the pool if that pays. A first run starts alone, until it has a timing."""
    grain = LANES if simd and count >= _MIN_FOR_SIMD else 1
    threshold, time_each = I[header.PARALLEL_THRESHOLD], F[shared + header.ITERATION_TIME]
    pool = op.ints_at(I[header.POOL])
    is_few = count < 2 * grain * I[header.THREADS]
    may_use_pool = I[c + PARENT] == 0 and count > grain
    started, parallel_before, done, work = op.clock(), I[c + PARALLEL_TIME], 0, 0
    is_known = time_each > 0.0 or threshold == 0
    while done < count:
        yields_to_inner = is_few and I[shared + header.PREFERS_INNER] != 0
        pays = time_each * (count - done) >= threshold
        if may_use_pool and not yields_to_inner and pays and op.atomic_cas(pool, layout.TAKEN, 0, 1):
            size = imax((count - done) // (_CHUNKS_PER_THREAD * I[header.THREADS]), 1)
            if time_each > 0.0:
                size = imax(size, to_int(threshold / (_MIN_CHUNK_DIVISOR * time_each)))
            pool[layout.SCALAR_BODY], pool[layout.SIMD_BODY], pool[layout.SHARED] = scalar, simd, shared
            pool[layout.COUNT], pool[layout.CHUNK_SIZE] = count, (size + grain - 1) // grain * grain
            pool[layout.MEMORY], pool[layout.NEXT], pool[layout.BUSY] = op.pointer_to(I), done, 0
            failed = run_on_pool(I, c, pool)
            work, done = work + pool[layout.BUSY], count
            op.atomic_set(pool, layout.TAKEN, 0)
            op.unwind_if(failed)
        else:
            last = count if is_known or not may_use_pool else imin(count, 2 * done + grain)
            run_chunk(I, F, c, scalar, simd, done, last, shared)
            work, done = op.clock() - started, last
        if done == count or 4 * work > threshold:
            time_each = imax(work, 1) / done
            # A loop of few iterations that spends its time in long inner loops leaves the threads to those.
            I[shared + header.PREFERS_INNER] = 2 * (I[c + PARALLEL_TIME] - parallel_before) > work
    F[shared + header.ITERATION_TIME] = time_each
    if work > threshold > 0 and not is_few:
        I[c + PARALLEL_TIME] = parallel_before + op.clock() - started
    return 0


@routine("IiI", "b")
def run_on_pool(I: Ints, c: int, pool: Ints) -> bool:
    """Runs the loop that the pool describes. Returns whether it failed; if so, the context has the first failure."""
    if pool[layout.WORKERS] < I[header.THREADS] - 1 and _attempt_callback(call_host, I, c, header.START_THREADS):
        return True
    count, stride = pool[layout.COUNT], I[header.CONTEXT_SIZE]
    threads = imin(I[header.THREADS], (count - pool[layout.NEXT] - 1) // pool[layout.CHUNK_SIZE] + 1)
    I[c + ITERATION] = count
    for thread in range(threads):
        own = c + stride * (thread + 1)
        I[own + header.TOP], I[own + header.FLOOR], I[own + header.LIMIT], I[own + PARALLEL_TIME] = 0, 0, 0, 0
        I[own + PARENT], I[own + header.IS_CALLER], I[own + ITERATION] = c, thread == 0, count
        if thread and op.atomic_set(pool, SLOT_SIZE * thread + STATUS, INVITED) == ASLEEP:
            _release(pool[SLOT_SIZE * thread + layout.WAKE_LOCK])
    take_chunks(pool, 0)
    for thread in range(1, threads):
        wait_for(I, c, pool, SLOT_SIZE * thread)
    failed_at: int = I[c + ITERATION]
    for thread in range(threads):
        own = c + stride * (thread + 1)
        I[c + PARALLEL_TIME] += I[own + PARALLEL_TIME]
        if I[own + ITERATION] == failed_at and failed_at < count:
            op.copy(I, c + SITE, own + SITE, 3)
    if failed_at < 0:
        I[c + SITE] = INTERRUPTED
    return bool(failed_at < count)


@routine("Ii")
def take_chunks(pool: Ints, thread: int) -> int:
    I, started = op.ints_at(pool[layout.MEMORY]), op.clock()
    main, size, count = I[header.CONTEXT], pool[layout.CHUNK_SIZE], pool[layout.COUNT]
    c = main + I[header.CONTEXT_SIZE] * (thread + 1)
    first = op.atomic_add(pool, layout.NEXT, size)
    while first < op.atomic_read(I, main + ITERATION):
        I[c + ITERATION], last = first, imin(first + size, count)
        scalar, simd, shared = pool[layout.SCALAR_BODY], pool[layout.SIMD_BODY], pool[layout.SHARED]
        if _attempt_chunk(run_chunk, I, op.as_floats(I), c, scalar, simd, first, last, shared):
            op.atomic_min(I, main + ITERATION, -1 if I[c + SITE] == INTERRUPTED else first)
        first = op.atomic_add(pool, layout.NEXT, size)
    op.atomic_add(pool, layout.BUSY, op.clock() - started)
    return 0


@routine("IiIi")
def wait_for(I: Ints, c: int, pool: Ints, slot: int) -> int:
    """Waits until a worker has left the loop. A worker that has not joined it yet is told not to."""
    if op.atomic_cas(pool, slot + STATUS, INVITED, IDLE):
        return 0
    since = op.clock()
    while op.atomic_read(pool, slot + STATUS) == WORKING:
        if not 0 <= op.clock() - since < _SPIN and op.atomic_cas(pool, slot + STATUS, WORKING, AWAITED):
            while _acquire(pool[slot + layout.DONE_LOCK], _WAIT, 0) != 1:
                if op.atomic_read(I, c + ITERATION) >= 0 and _attempt_callback(call_host, I, c, 0):
                    op.atomic_min(I, c + ITERATION, -1)
    return 0


@routine("ii", "i")
def work(pointer: int, thread: int) -> Any:
    """A worker's main loop. It spins for a while after each parallel loop, and then sleeps until it is woken."""
    pool, slot, since = op.ints_at(pointer), SLOT_SIZE * thread, op.clock()
    while op.atomic_read(pool, layout.WORKERS) >= 0:
        if op.atomic_read(pool, slot + STATUS) == INVITED and op.atomic_cas(pool, slot + STATUS, INVITED, WORKING):
            take_chunks(pool, thread)
            if op.atomic_set(pool, slot + STATUS, IDLE) == AWAITED:
                _release(pool[slot + layout.DONE_LOCK])
            since = op.clock()
        elif not 0 <= op.clock() - since < _SPIN and op.atomic_cas(pool, slot + STATUS, IDLE, ASLEEP):
            _acquire(pool[slot + layout.WAKE_LOCK], -1, 0)
            since = op.clock()
    return 0
