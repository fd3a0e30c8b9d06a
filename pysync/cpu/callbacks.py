"""The work that generated code leaves to Python: printing, starting threads, and making the exception for a failure."""

from __future__ import annotations

import sys

from pysync.cpu import header
from pysync.cpu.memory import MAX_WORDS, Memory
from pysync.cpu.native.job import thread_pool
from pysync.cpu.program import PrintSite, Program, Site
from pysync.data.codec import reader
from pysync.errors import fault
from pysync.ir.primitives import PRIMITIVES
from pysync.ir.types import FLOAT


class Callbacks:
    """The callbacks of one instance. Generated code reaches them through the operation `call_host`.

    A tick that fills the heap is run again, so prints are counted, and those already made are skipped.
    """

    def __init__(self, program: Program, memory: Memory) -> None:
        self._sites, self._memory = program.sites, memory
        self._printed = self._reached = 0  # since the last `commit`: prints made, and prints met on this attempt

    def __call__(self, number: int) -> None:
        """Runs the `print` with this number, or starts threads. Any call also lets Python run its signal handlers."""
        site, ints = self._sites.get(number), self._memory.ints
        if number == header.START_THREADS:
            ints[header.THREADS] = thread_pool().grow(ints[header.THREADS])
        elif isinstance(site, PrintSite):
            self._reached += 1
            if self._reached > self._printed:
                self._printed = self._reached
                values = reader(site.values)(self._memory, self._memory.context + header.SCRATCH)
                sys.stdout.write(site.template.format(*values))

    def retry(self) -> None:
        """Notes that the ticks since the last `commit` will run again."""
        self._reached = 0

    def commit(self) -> None:
        """Notes that the ticks so far will not run again."""
        self._printed -= self._reached
        self._reached = 0

    def abandon(self) -> None:
        """Notes that the tick failed, and will not run again."""
        self._printed = self._reached = 0

    def fault(self) -> BaseException:
        """The exception for the failure that the main context records."""
        memory, context = self._memory, self._memory.context
        number, left, right = (memory.ints[context + offset] for offset in (header.SITE, header.LEFT, header.RIGHT))
        site = self._sites.get(right if number == header.HEAP_FULL else number, Site(None))
        assert isinstance(site, Site)
        if number == header.HEAP_FULL:
            message = f"the lists of one instance cannot take more than {MAX_WORDS * 8 / 2**30:g} GiB"
            return fault(MemoryError, message, site.span)
        if site.operation:
            op, type_ = site.operation
            operands = [memory.floats[context + header.LEFT]] if type_ is FLOAT else [left, right]
            try:
                PRIMITIVES[op].python[type_](*operands)
            except (ArithmeticError, ValueError, IndexError) as error:
                return fault(type(error), str(error), site.span)
        return fault(site.exception, site.message, site.span)
