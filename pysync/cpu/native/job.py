"""The way from generated code to machine code in this process: through memory, else the disk, else numba."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from pysync.cpu.native import cache
from pysync.cpu.program import Program, Unit
from pysync.errors import CompileError, Diagnostic

if TYPE_CHECKING:
    from pysync.cpu.native.loader import Loaded

_KEPT = 32  # programs that stay loaded with no instance, for an edit that is undone
_loaded: dict[str, Loaded] = {}
_lock = threading.Lock()


@dataclass(frozen=True, slots=True)
class CompileJob:
    """Compiles one program. It is only text, so another process can run it without the user's modules."""

    name: str
    digest: str
    units: tuple[Unit, ...] = field(repr=False)

    @staticmethod
    def of(program: Program) -> CompileJob:
        """The job for a program."""
        return CompileJob(program.name, program.code_digest, program.units)

    @property
    def loaded(self) -> bool:
        """Whether `run` has nothing to do."""
        return self.digest in _loaded

    @property
    def cached(self) -> bool:
        """Whether `run` can do without numba."""
        return cache.read(cache.key_of(self.digest)) is not None

    def run(self) -> Loaded:
        """The machine code, ready to call. Only a program that is not in the cache imports numba."""
        loaded = _loaded.get(self.digest) or self._load()
        with _lock:
            _loaded.pop(self.digest, None)
            _loaded[self.digest] = loaded
            if len(_loaded) > _KEPT:
                del _loaded[next(iter(_loaded))]
        return loaded

    def _load(self) -> Loaded:
        key = cache.key_of(self.digest)
        try:
            from pysync.cpu.native.loader import Loaded

            machine_code = cache.read(key)
            if machine_code is None:
                from pysync.cpu.native.linker import build

                machine_code = build(self.units, "enter")
                cache.write(key, machine_code)
                cache.trim()
            return Loaded(machine_code)
        except Exception as error:
            cause = f"{type(error).__name__}: {(str(error).strip().splitlines() or [''])[0]}"
            hint = 'this is a fault in pysync or its installation, not in your program; engine="python" needs no numba'
            raise CompileError(Diagnostic(f"`{self.name}` could not be made native", (), hint, (cause,))) from error
