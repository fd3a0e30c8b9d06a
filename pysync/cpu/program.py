"""A generated program: what `generate` makes, and the `python` and `native` engines run."""

from __future__ import annotations

import hashlib
from functools import cached_property
from typing import NamedTuple

from pysync.cpu.header import SCRATCH
from pysync.data.store import Words
from pysync.errors import Span
from pysync.ir.effects import Effect
from pysync.ir.types import RecordType, TupleType, Type
from pysync.structs import struct

ENTRY = "do_ticks"


class Signature(NamedTuple):
    """A letter for each parameter and result: `i`nt, `f`loat, `b`ool, or the memory as `I`nts or `F`loats."""

    params: str
    results: str


class Unit(NamedTuple):
    """One generated function. It is compiled and cached by itself, so an edit leaves the others alone."""

    name: str
    signature: Signature
    text: str
    may_inline: bool = True


@struct(frozen=True, slots=True)
class Site:
    """A place where the code can fail. For an `operation`, Python repeats it on the same operands to get the error."""

    span: Span | None
    exception: type[BaseException] = MemoryError
    message: str = ""
    operation: tuple[str, Type] | None = None


@struct(frozen=True, slots=True)
class PrintSite:
    """A `print`. Its values are a row in the context's scratch words."""

    template: str
    values: TupleType


@struct(frozen=True, slots=True)
class LoopReport:
    """Says whether a loop uses threads and SIMD lanes, and why. `pysync build` writes these to lanes.txt."""

    span: Span | None
    what: str
    threads: str
    lanes: str

    def __str__(self) -> str:
        return f"{self.span or 'library code'}: {self.what}: {self.threads}; {self.lanes}"


@struct(frozen=True, eq=False)
class Program:
    """A machine as Python functions over flat memory. `data` is the header and the constants.

    Line numbers are in `sites` and not in the code, so that moving a line needs no new compilation.
    """

    name: str
    state: RecordType
    inputs: TupleType
    output: Type
    effects: Effect
    is_brief: bool  # whether a tick is surely over within microseconds
    units: tuple[Unit, ...]
    data: Words
    scratch: int  # words in a context, for passing values
    reserved: int  # words below a context, for frames and for parallel loops' shared words
    uses_threads: bool  # whether it may use the thread pool
    sites: dict[int, Site | PrintSite]
    loop_reports: tuple[LoopReport, ...]

    @property
    def context_size(self) -> int:
        """The number of words in one thread's context, with a cache line to spare."""
        return SCRATCH + (self.reserved + self.scratch + 15) // 8 * 8

    @cached_property
    def text(self) -> str:
        """The source of the generated module."""
        return "\n\n".join(unit.text for unit in self.units)

    @cached_property
    def code_digest(self) -> str:
        """A hash of the code."""
        return hashlib.sha256(repr(self.units).encode()).hexdigest()

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the code and the constants."""
        return hashlib.sha256(self.code_digest.encode() + self.data.tobytes()).hexdigest()
