"""Runs a loop of independent rounds, on several threads when the time that it took before says that this pays.

Threads take shares of the rounds in order, and each round writes only its own results, so neither the results nor
which failure is reported depend on who ran what.
"""

# ruff: noqa: E741

from __future__ import annotations

from typing import Any

from pysync.cpu import header
from pysync.cpu.header import INTERRUPTED, PARENT, ROUND, SITE, SPREAD_TIME
from pysync.cpu.native import seats
from pysync.cpu.native.arithmetic import imax, imin, to_int
from pysync.cpu.native.instructions import (
    as_floats,
    atomic_add,
    atomic_change,
    atomic_lower,
    atomic_read,
    atomic_set,
    clock,
    copy,
    ints_at,
    pointer_to,
    unwind_if,
)
from pysync.cpu.native.operation import attempt, foreign, routine
from pysync.cpu.native.seats import ASLEEP, AWAITED, IDLE, INVITED, SEAT_SIZE, STATUS, WORKING
from pysync.cpu.native.support import call_host
from pysync.cpu.native.target import lane_count
from pysync.cpu.operations import Floats, Ints

LANES = lane_count()
_FEWEST_LANES = 4  # rounds; fewer are faster one by one
_SHARES_PER_THREAD = 32
_SMALLEST_SHARE = 16  # as a divisor of the work that is worth sharing
_SPIN = 100_000  # nanoseconds that a thread stays awake for the next loop, or for the last share
_WAIT = 40_000  # microseconds between looks at signals

_acquire = foreign("PyThread_acquire_lock_timed", "iiw", "w")
_release = foreign("PyThread_release_lock", "i")
_attempt_rounds = attempt("IFiiii")
_attempt_share = attempt("IFiiiiii")
_attempt_share_out = attempt("IFiiiii")
_attempt_host = attempt("Iii")


@routine("IFiiiiii")
def spread(I: Ints, F: Floats, c: int, rounds: int, lanes: int, count: int, cost: int, shared: int) -> int:
    """`cost` is the instructions in a round, or 0 if only a run can tell. A light loop is not even timed."""
    if count < 2 or I[header.THREADS] < 2 or 0 < cost * count < I[header.WORTH_SHARING]:
        run_share(I, F, c, rounds, lanes, 0, count, shared)
    else:
        unwind_if(_attempt_share_out(I[header.SHARE_OUT], I, F, c, rounds, lanes, count, shared))
    return 0


@routine("IFiiiiii")
def run_share(I: Ints, F: Floats, c: int, rounds: int, lanes: int, first: int, last: int, shared: int) -> int:
    """Lanes do not say which round failed. The rounds run again one by one, to find the first."""
    if lanes and last - first >= _FEWEST_LANES:
        if not _attempt_rounds(lanes, I, F, c, first, last, shared):
            return 0
        unwind_if(I[c + SITE] < 0)
    unwind_if(_attempt_rounds(rounds, I, F, c, first, last, shared))
    return 0


@routine("IFiiiii")
def share_out(I: Ints, F: Floats, c: int, rounds: int, lanes: int, count: int, shared: int) -> int:
    """Runs the loop, and notes what the next run of it should know. The first run finds that out as it goes."""
    grain = LANES if lanes and count >= _FEWEST_LANES else 1
    worth, pace, pool = I[header.WORTH_SHARING], F[shared + header.PACE], ints_at(I[header.POOL])
    is_few = count < 2 * grain * I[header.THREADS]
    may_share = I[c + PARENT] == 0 and count > grain
    started, spread_before, done, work = clock(), I[c + SPREAD_TIME], 0, 0
    is_known = pace > 0.0 or worth == 0
    while done < count:
        defers = is_few and I[shared + header.DEFERS] != 0
        if may_share and not defers and pace * (count - done) >= worth and atomic_change(pool, seats.TAKEN, 0, 1):
            size = imax((count - done) // (_SHARES_PER_THREAD * I[header.THREADS]), 1)
            if pace > 0.0:
                size = imax(size, to_int(worth / (_SMALLEST_SHARE * pace)))
            pool[seats.ROUNDS], pool[seats.LANES], pool[seats.SHARED] = rounds, lanes, shared
            pool[seats.COUNT], pool[seats.SHARE_SIZE] = count, (size + grain - 1) // grain * grain
            pool[seats.MEMORY], pool[seats.NEXT], pool[seats.BUSY] = pointer_to(I), done, 0
            failed = run_together(I, c, pool)
            work, done = work + pool[seats.BUSY], count
            atomic_set(pool, seats.TAKEN, 0)
            unwind_if(failed)
        else:
            last = count if is_known or not may_share else imin(count, 2 * done + grain)
            run_share(I, F, c, rounds, lanes, done, last, shared)
            work, done = clock() - started, last
        if done == count or 4 * work > worth:
            pace = imax(work, 1) / done
            # A few rounds that spend their time in long loops leave the threads to those.
            I[shared + header.DEFERS] = 2 * (I[c + SPREAD_TIME] - spread_before) > work
    F[shared + header.PACE] = pace
    if work > worth > 0 and not is_few:
        I[c + SPREAD_TIME] = spread_before + clock() - started
    return 0


@routine("IiI", "b")
def run_together(I: Ints, c: int, pool: Ints) -> bool:
    """Runs the loop that the pool describes. Says whether it failed, and then the context has the first failure."""
    if pool[seats.WORKERS] < I[header.THREADS] - 1 and _attempt_host(call_host, I, c, header.START_THREADS):
        return True
    count, stride = pool[seats.COUNT], I[header.CONTEXT_SIZE]
    threads = imin(I[header.THREADS], (count - pool[seats.NEXT] - 1) // pool[seats.SHARE_SIZE] + 1)
    I[c + ROUND] = count
    for thread in range(threads):
        own = c + stride * (thread + 1)
        I[own + header.TOP], I[own + header.FLOOR], I[own + header.LIMIT], I[own + SPREAD_TIME] = 0, 0, 0, 0
        I[own + PARENT], I[own + header.IS_HOST], I[own + ROUND] = c, thread == 0, count
        if thread and atomic_set(pool, SEAT_SIZE * thread + STATUS, INVITED) == ASLEEP:
            _release(pool[SEAT_SIZE * thread + seats.WAKE_LOCK])
    take_shares(pool, 0)
    for thread in range(1, threads):
        wait_for(I, c, pool, SEAT_SIZE * thread)
    failed_at: int = I[c + ROUND]
    for thread in range(threads):
        own = c + stride * (thread + 1)
        I[c + SPREAD_TIME] += I[own + SPREAD_TIME]
        if I[own + ROUND] == failed_at and failed_at < count:
            copy(I, c + SITE, own + SITE, 3)
    if failed_at < 0:
        I[c + SITE] = INTERRUPTED
    return bool(failed_at < count)


@routine("Ii")
def take_shares(pool: Ints, thread: int) -> int:
    I, started = ints_at(pool[seats.MEMORY]), clock()
    main, size, count = I[header.CONTEXT], pool[seats.SHARE_SIZE], pool[seats.COUNT]
    c = main + I[header.CONTEXT_SIZE] * (thread + 1)
    first = atomic_add(pool, seats.NEXT, size)
    while first < atomic_read(I, main + ROUND):
        I[c + ROUND], last = first, imin(first + size, count)
        rounds, lanes, shared = pool[seats.ROUNDS], pool[seats.LANES], pool[seats.SHARED]
        if _attempt_share(run_share, I, as_floats(I), c, rounds, lanes, first, last, shared):
            atomic_lower(I, main + ROUND, -1 if I[c + SITE] == INTERRUPTED else first)
        first = atomic_add(pool, seats.NEXT, size)
    atomic_add(pool, seats.BUSY, clock() - started)
    return 0


@routine("IiIi")
def wait_for(I: Ints, c: int, pool: Ints, seat: int) -> int:
    """Returns when a worker has left the loop. One that has not yet come is not waited for."""
    if atomic_change(pool, seat + STATUS, INVITED, IDLE):
        return 0
    since = clock()
    while atomic_read(pool, seat + STATUS) == WORKING:
        if not 0 <= clock() - since < _SPIN and atomic_change(pool, seat + STATUS, WORKING, AWAITED):
            while _acquire(pool[seat + seats.DONE_LOCK], _WAIT, 0) != 1:
                if atomic_read(I, c + ROUND) >= 0 and _attempt_host(call_host, I, c, 0):
                    atomic_lower(I, c + ROUND, -1)
    return 0


@routine("ii", "i")
def work(pointer: int, thread: int) -> Any:
    """A worker's life."""
    pool, seat, since = ints_at(pointer), SEAT_SIZE * thread, clock()
    while atomic_read(pool, seats.WORKERS) >= 0:
        if atomic_read(pool, seat + STATUS) == INVITED and atomic_change(pool, seat + STATUS, INVITED, WORKING):
            take_shares(pool, thread)
            if atomic_set(pool, seat + STATUS, IDLE) == AWAITED:
                _release(pool[seat + seats.DONE_LOCK])
            since = clock()
        elif not 0 <= clock() - since < _SPIN and atomic_change(pool, seat + STATUS, IDLE, ASLEEP):
            _acquire(pool[seat + seats.WAKE_LOCK], -1, 0)
            since = clock()
    return 0
