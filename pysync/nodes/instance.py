"""`Instance`: a node together with its memory, which plain Python steps one tick at a time."""

from __future__ import annotations

import dataclasses
import inspect
from collections.abc import Mapping
from typing import Any, Generic, ParamSpec, TypeVar

from pysync.cpu.cells import SharedCell
from pysync.cpu.compiled import CompiledEngine
from pysync.cpu.shortcut import shortcut_step
from pysync.data.columns import bind
from pysync.engine import Engine, check_engine
from pysync.errors import PysyncError
from pysync.ir.types import RecordType
from pysync.ir.values import ValueMismatch
from pysync.language.definitions import NodeDefinition
from pysync.nodes.compilation import Compilation
from pysync.nodes.paths import UnknownMemory, checked_cells, resolve
from pysync.nodes.snapshot import Snapshot
from pysync.optimise import Options

P = ParamSpec("P")
R = TypeVar("R")


class Instance(Generic[P, R]):
    """A node with a memory of its own. Make one with `Node.instance`."""

    _engine: Engine

    def __init__(self, node: NodeDefinition, engine: str, options: Options | None) -> None:
        check_engine(engine)
        self.node = node
        self._compilation = Compilation.of(node)
        parameters = self._compilation.signature.parameters.values()
        has_keyword_only = any(each.kind is inspect.Parameter.KEYWORD_ONLY for each in parameters)
        self._positional_count = None if has_keyword_only else len(parameters)  # such a call needs no `_bind`
        self._start(engine, options or Options())

    def __repr__(self) -> str:
        return f"<instance of {self._compilation.name} on the {self._engine_name} engine>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Instance, (self.node, self._engine_name, self._options), self.snapshot()

    def __setstate__(self, snapshot: Snapshot) -> None:
        self.restore(snapshot)

    def step(self, /, *args: P.args, **kwargs: P.kwargs) -> R:
        """Runs one tick on the node's arguments, and returns its output. If it raises, the memory is as it was."""
        inputs = self._bind(args, kwargs) if kwargs or len(args) != self._positional_count else args
        try:
            output: R = self._engine.step(inputs)
        except ValueMismatch as mismatch:
            raise self._compilation.with_input_name(inputs, mismatch) from None
        return output

    def reset(self) -> None:
        """Clears the memory, so that the next tick is the first."""
        self._engine.reset()

    def snapshot(self) -> Snapshot:
        """A copy of the memory, which `restore` takes. It can be pickled."""
        return Snapshot(self._compilation.name, self.memory())

    def restore(self, snapshot: Snapshot) -> None:
        """Replaces the memory by `snapshot`, which must be of this node. If it does not fit, nothing changes."""
        if not isinstance(snapshot, Snapshot):
            raise TypeError(f"`restore` takes what `snapshot()` gave, not a `{type(snapshot).__name__}`")
        if snapshot.node != self._compilation.name:
            raise PysyncError(f"this is a snapshot of `{snapshot.node}`, not of `{self._compilation.name}`")
        self._write(checked_cells(snapshot.cells, self._state_type, self._compilation.name))

    def memory(self) -> dict[str, Any]:
        """Every remembered value, by its path, such as `counter.total`."""
        return self._engine.read()

    def __getitem__(self, name: str) -> Any:
        """The remembered value whose path is `name`, or else the only one whose path ends in `name`."""
        path, cells = resolve(name, self._state_type, self._compilation.name), self.memory()
        if path not in cells:
            raise UnknownMemory(f"`{path}` has no value yet: it gets one on the first tick that reaches it")
        return cells[path]

    def __setitem__(self, name: str, value: Any) -> None:
        """Sets a remembered value, which is what `last` or `fby` gives on the next tick."""
        path = resolve(name, self._state_type, self._compilation.name)
        self._write(self.memory() | checked_cells({path: value}, self._state_type, self._compilation.name))

    __iter__ = None  # or `__getitem__` would be tried with 0, 1, 2

    @property
    def engine(self) -> str:
        """The name of the engine that the instance runs on."""
        return self._engine_name

    def switch_engine(self, engine: str) -> None:
        """Changes to `engine`, which is "native", "python" or "reference", and keeps the memory."""
        check_engine(engine)
        if isinstance(self._engine, CompiledEngine) and engine != "reference":
            self._engine.switch(engine)
            self._use_engine(self._engine, engine)
        else:
            cells = self.memory()
            self._start(engine, self._options)
            self._write(cells)

    @property
    def _state_type(self) -> RecordType:
        if isinstance(self._engine, CompiledEngine):
            return self._engine.program.state
        return self._compilation.machine(self._options).state

    def _bind(self, args: tuple[Any, ...], named: Mapping[str, Any]) -> tuple[Any, ...]:
        """A value for each parameter, in order."""
        bound = bind(self._compilation.name, self._compilation.signature, args, named)
        bound.apply_defaults()
        return tuple(bound.arguments.values())

    def _start(self, name: str, options: Options) -> None:
        self._use_engine(self._compilation.new_engine(name, options), name)
        self._options = options

    def _use_engine(self, engine: Engine, name: str) -> None:
        self._engine, self._engine_name = engine, name
        vars(self).pop("step", None)
        is_plain = name == "native" and self._positional_count is not None
        if is_plain and isinstance(engine, CompiledEngine) and (shortcut := shortcut_step(engine, self.step)):
            vars(self)["step"] = shortcut  # hides the method, for this instance only

    def _write(self, cells: Mapping[str, Any]) -> None:
        try:
            self._engine.write(cells)
        except SharedCell:
            # The delays are no longer equal, so each needs a cell of its own.
            self._start(self._engine_name, dataclasses.replace(self._options, share_delays=False))
            self._engine.write(cells)
