"""A running node."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Generic, ParamSpec, TypeVar

from pysync.cpu.cells import SharedCell
from pysync.cpu.compiled import CompiledEngine
from pysync.cpu.shortcut import shortcut_step
from pysync.engine import Engine, check_engine
from pysync.errors import PysyncError
from pysync.ir.types import RecordType
from pysync.ir.values import ValueMismatch
from pysync.nodes.compilation import Compilation
from pysync.nodes.paths import UnknownMemory, checked_cells, resolve
from pysync.nodes.snapshot import Snapshot
from pysync.optimise import Options

if TYPE_CHECKING:
    from pysync.nodes.decorator import Node

P = ParamSpec("P")
R = TypeVar("R")


class Instance(Generic[P, R]):
    """A node with a memory of its own. Make one with `Node.instance`."""

    _engine: Engine

    def __init__(self, node: Node[P, R], engine: str, options: Options | None) -> None:
        check_engine(engine)
        self.node = node
        self._compilation = Compilation.of(node)
        self._start(engine, options or Options())

    def __repr__(self) -> str:
        return f"<instance of {self._compilation.name} on the {self._engine_name} engine>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Instance, (self.node, self._engine_name, self._options), self.snapshot()

    def __setstate__(self, snapshot: Snapshot) -> None:
        self.restore(snapshot)

    def step(self, /, *args: P.args, **kwargs: P.kwargs) -> R:
        """Runs one tick and gives its output. A step that raises leaves the memory as it was."""
        inputs: tuple[Any, ...] = args
        if kwargs or len(args) != self._compilation.plain_count:
            bound = self._compilation.bind(args, kwargs)
            bound.apply_defaults()
            inputs = tuple(bound.arguments.values())
        is_reference = self._engine_name == "reference"
        try:
            output: R = self._engine.step(self._compilation.packed_inputs(inputs) if is_reference else inputs)
        except ValueMismatch as mismatch:
            raise self._compilation.blame(inputs, mismatch) from None
        return self._compilation.packed_output(output, self._options) if is_reference else output

    def reset(self) -> None:
        """Forgets everything, so that the next tick is the first."""
        self._engine.reset()

    def snapshot(self) -> Snapshot:
        """The memory as it is now."""
        return Snapshot(self._compilation.name, self.memory())

    def restore(self, snapshot: Snapshot) -> None:
        """Goes back to a snapshot of this node. If it does not fit, it raises and changes nothing."""
        if not isinstance(snapshot, Snapshot):
            raise TypeError(f"`restore` takes what `snapshot()` gave, not a `{type(snapshot).__name__}`")
        if snapshot.node != self._compilation.name:
            raise PysyncError(f"this is a snapshot of `{snapshot.node}`, not of `{self._compilation.name}`")
        self._write(checked_cells(snapshot.cells, self._state_type, self._compilation.name))

    def memory(self) -> dict[str, Any]:
        """Every remembered value, by path."""
        return self._engine.read()

    def __getitem__(self, name: str) -> Any:
        """A remembered value, by its path or by an end of the path that only it has."""
        path, cells = resolve(name, self._state_type, self._compilation.name), self.memory()
        if path not in cells:
            raise UnknownMemory(f"`{path}` has no value yet: it gets one on the first tick that reaches it")
        return cells[path]

    def __setitem__(self, name: str, value: Any) -> None:
        """Sets what `last` or `fby` gives on the next tick."""
        path = resolve(name, self._state_type, self._compilation.name)
        self._write(self.memory() | checked_cells({path: value}, self._state_type, self._compilation.name))

    __iter__ = None  # or `__getitem__` would be tried with 0, 1, 2

    @property
    def engine(self) -> str:
        """The name of the engine that it runs on."""
        return self._engine_name

    def switch_engine(self, engine: str) -> None:
        """Goes on with the same memory on another engine."""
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

    def _start(self, name: str, options: Options) -> None:
        engine: Engine
        if name == "reference":
            from pysync.reference import ReferenceEngine  # no app waits for it to be imported

            engine = ReferenceEngine(self._compilation.checked)
        else:
            engine = CompiledEngine(self._compilation.program(options), name)
        self._options = options
        self._use_engine(engine, name)

    def _use_engine(self, engine: Engine, name: str) -> None:
        self._engine, self._engine_name = engine, name
        vars(self).pop("step", None)
        is_plain = name == "native" and self._compilation.plain_count >= 0
        if is_plain and isinstance(engine, CompiledEngine) and (shortcut := shortcut_step(engine, self.step)):
            vars(self)["step"] = shortcut

    def _write(self, cells: Mapping[str, Any]) -> None:
        try:
            self._engine.write(cells)
        except SharedCell:
            # The delays are no longer equal, so each needs a cell of its own.
            self._start(self._engine_name, dataclasses.replace(self._options, share_delays=False))
            self._engine.write(cells)
