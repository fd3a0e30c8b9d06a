"""Operations on an instance that the runtime needs and users do not: moving its memory, and compiling it elsewhere."""

from __future__ import annotations

import dataclasses
from typing import Any

from pysync.cpu.cells import image_of, read_cells
from pysync.cpu.compiled import CompiledEngine
from pysync.cpu.memory import MemoryImage
from pysync.cpu.native.job import CompileJob
from pysync.data.layout import shape_of
from pysync.data.store import Store
from pysync.ir.types import RecordType
from pysync.nodes.instance import Instance
from pysync.nodes.migration.state import migrate


def state_type(instance: Instance[Any, Any]) -> RecordType:
    """The compiler's type for the instance's memory."""
    return instance._state_type


def checkpoint(instance: Instance[Any, Any]) -> MemoryImage:
    """A raw copy of the memory, for `load_checkpoint`. It is cheaper than a snapshot, and is not for saving."""
    if isinstance(instance._engine, CompiledEngine):
        return instance._engine.checkpoint()
    unshared = dataclasses.replace(instance._options, share_delays=False)
    return image_of(instance.memory(), instance._compilation.machine(unshared).state)


def load_checkpoint(instance: Instance[Any, Any], saved: MemoryImage) -> list[str]:
    """Loads a checkpoint of this or an earlier version of the node. Returns a message for each part that is lost."""
    state = state_type(instance)
    if isinstance(instance._engine, CompiledEngine) and shape_of(saved.state) == shape_of(state):
        instance._engine.load(saved)
        return []
    cells, restarts = migrate(read_cells(Store(saved.words), 1, saved.state), saved.state, state)
    instance._write(cells)
    return restarts


def fingerprint(instance: Instance[Any, Any]) -> str:
    """A hash of the instance's generated code and constants."""
    return instance._compilation.program(instance._options).fingerprint


def compile_job(instance: Instance[Any, Any]) -> CompileJob:
    """The job that compiles the instance for the native engine. Another process can run it."""
    return CompileJob.of(instance._compilation.program(instance._options))
