"""What generated code asks of Python: to print, to start threads, and to turn a failure into an exception."""

from __future__ import annotations

import sys

from pysync.cpu import header
from pysync.cpu.memory import MOST_WORDS, Memory
from pysync.cpu.native.job import thread_pool
from pysync.cpu.program import PrintSite, Program, Site
from pysync.data.codec import reader
from pysync.errors import fault
from pysync.ir.primitives import PRIMITIVES
from pysync.ir.types import FLOAT


class Host:
    """A tick that fills the heap is run again. It prints the same again, so those prints are passed over."""

    def __init__(self, program: Program, memory: Memory) -> None:
        self._sites, self._memory = program.sites, memory
        self._printed = self._reached = 0

    def __call__(self, number: int) -> None:
        """Prints, or starts threads. Whatever the number, entering Python has run the signal handlers."""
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
        """Notes that the ticks since the last `settle` will run again."""
        self._reached = 0

    def settle(self) -> None:
        """Notes that the ticks so far will not run again."""
        self._printed -= self._reached
        self._reached = 0

    def abandon(self) -> None:
        """Notes that the tick failed for good."""
        self._printed = self._reached = 0

    def fault(self) -> BaseException:
        """The exception for the failure that the context describes."""
        memory, context = self._memory, self._memory.context
        number, left, right = (memory.ints[context + offset] for offset in (header.SITE, header.LEFT, header.RIGHT))
        site = self._sites.get(right if number == header.HEAP_FULL else number, Site(None))
        assert isinstance(site, Site)
        if number == header.HEAP_FULL:
            message = f"the lists of one instance cannot take more than {MOST_WORDS * 8 / 2**30:g} GiB"
            return fault(MemoryError, message, site.span)
        if site.operation:
            op, type_ = site.operation
            operands = [memory.floats[context + header.LEFT]] if type_ is FLOAT else [left, right]
            try:
                PRIMITIVES[op].python[type_](*operands)
            except (ArithmeticError, ValueError, IndexError) as error:
                return fault(type(error), str(error), site.span)
        return fault(site.exception, site.message, site.span)
