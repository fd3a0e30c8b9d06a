"""The way from generated code to machine code in this process: through memory, else the disk, else numba."""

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
    from pysync.cpu.native.loader import Loaded
    from pysync.cpu.native.pool import Pool

_KEPT = 32  # programs that stay loaded with no instance, for an edit that is undone
_POOL = "pool"  # in place of a digest
_loaded: dict[str, Loaded] = {}
_pools: list[Pool] = []
_lock = threading.Lock()


@struct(frozen=True, slots=True)
class CompileJob:
    """Compiles one program. It is only text, so another process can run it without the user's modules."""

    name: str
    digest: str
    units: tuple[Unit, ...] = field(repr=False)
    spreads: bool

    @staticmethod
    def of(program: Program) -> CompileJob:
        """The job for a program."""
        return CompileJob(program.name, program.code_digest, program.units, program.spreads)

    @property
    def loaded(self) -> bool:
        """Whether `run` has nothing to do."""
        return self.digest in _loaded and (bool(_pools) or not self.spreads)

    @property
    def cached(self) -> bool:
        """Whether `run` can do without numba."""
        digests = [self.digest, _POOL] if self.spreads and not _pools else [self.digest]
        return all(cache.read(cache.key_of(digest)) is not None for digest in digests)

    def run(self) -> Loaded:
        """The machine code, ready to call. Only a program that is not in the cache imports numba."""
        try:
            if self.spreads:
                thread_pool()
            loaded = _loaded.get(self.digest) or _load(self.digest, self.units, "enter")
        except Exception as error:
            cause = f"{type(error).__name__}: {(str(error).strip().splitlines() or [''])[0]}"
            hint = 'this is a fault in pysync or its installation, not in your program; engine="python" needs no numba'
            raise CompileError(Diagnostic(f"`{self.name}` could not be made native", (), hint, (cause,))) from error
        with _lock:
            _loaded.pop(self.digest, None)
            _loaded[self.digest] = loaded
            if len(_loaded) > _KEPT:
                del _loaded[next(iter(_loaded))]
        return loaded


def thread_pool() -> Pool:
    """The pool of this process."""
    if not _pools:
        from pysync.cpu.native.pool import Pool

        _pools.append(Pool(_load(_POOL, (), "work", ("share_out",))))  # of two that race, the first serves
    return _pools[0]


def _load(digest: str, units: Sequence[Unit], for_c: str, for_routines: Sequence[str] = ()) -> Loaded:
    from pysync.cpu.native.loader import Loaded

    key = cache.key_of(digest)
    machine_code = cache.read(key)
    if machine_code is None:
        from pysync.cpu.native.linker import build

        machine_code = build(units, for_c, for_routines)
        cache.write(key, machine_code)
        cache.trim()
    return Loaded(machine_code)
