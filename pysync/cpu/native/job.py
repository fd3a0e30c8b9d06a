"""Gets the machine code for a program: from memory, or else from the disk cache, or else by compiling it."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from dataclasses import field
from typing import TYPE_CHECKING

from pysync.cpu.native import cache
from pysync.cpu.program import Program, Unit
from pysync.errors import CompileError, Diagnostic
from pysync.structs import struct

if TYPE_CHECKING:
    from pysync.cpu.native.loader import MachineCode
    from pysync.cpu.native.pool import ThreadPool

_MAX_LOADED = 32  # programs that stay loaded without an instance, in case an edit is undone
_POOL = "pool"  # stands for a digest in the cache key of the thread pool's code
_loaded: dict[str, MachineCode] = {}
_pools: list[ThreadPool] = []
_lock = threading.Lock()


@struct(frozen=True, slots=True)
class CompileJob:
    """The work of compiling one program. It is only text, so another process can do it without the user's modules."""

    name: str
    digest: str
    units: tuple[Unit, ...] = field(repr=False)
    uses_threads: bool

    @staticmethod
    def of(program: Program) -> CompileJob:
        return CompileJob(program.name, program.code_digest, program.units, program.uses_threads)

    @property
    def loaded(self) -> bool:
        """Whether the machine code is in this process already, so that `run` has nothing to do."""
        return self.digest in _loaded and (bool(_pools) or not self.uses_threads)

    @property
    def cached(self) -> bool:
        """Whether the machine code is in the disk cache, so that `run` does not need numba."""
        digests = [self.digest, _POOL] if self.uses_threads and not _pools else [self.digest]
        return all(cache.read(cache.key_of(digest)) is not None for digest in digests)

    def run(self) -> MachineCode:
        """Returns the machine code, ready to call. Only a program that is not in the cache imports numba."""
        try:
            if self.uses_threads:
                thread_pool()
            loaded = _loaded.get(self.digest) or _load(self.digest, self.units, "enter")
        except Exception as error:
            cause = f"{type(error).__name__}: {(str(error).strip().splitlines() or [''])[0]}"
            hint = 'this is a fault in pysync or its installation, not in your program; engine="python" needs no numba'
            raise CompileError(Diagnostic(f"`{self.name}` could not be made native", (), hint, (cause,))) from error
        with _lock:
            _loaded.pop(self.digest, None)
            _loaded[self.digest] = loaded
            if len(_loaded) > _MAX_LOADED:
                del _loaded[next(iter(_loaded))]
        return loaded


def thread_pool() -> ThreadPool:
    """This process's thread pool, which is made when it is first needed."""
    if not _pools:
        from pysync.cpu.native.pool import ThreadPool  # noqa: PLC0415 (imports llvmlite)

        _pools.append(ThreadPool(_load(_POOL, (), "work", ("run_parallel",))))  # if threads race, the first one wins
    return _pools[0]


def _load(digest: str, units: Sequence[Unit], for_c: str, for_routines: Sequence[str] = ()) -> MachineCode:
    from pysync.cpu.native.loader import MachineCode  # noqa: PLC0415 (imports llvmlite)

    key = cache.key_of(digest)
    machine_code = cache.read(key)
    if machine_code is None:
        from pysync.cpu.native.linker import build  # noqa: PLC0415 (imports llvmlite)

        machine_code = build(units, for_c, for_routines)
        cache.write(key, machine_code)
        cache.trim()
    return MachineCode(machine_code)
