"""The reference interpreter as an `Engine`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from pysync import flow
from pysync.flow.clocks.clock import Path, components
from pysync.ir.code import Function, Var
from pysync.ir.streams import CheckedNode
from pysync.ir.types import TupleType, Type
from pysync.ir.values import conform
from pysync.limits import deep_recursion
from pysync.reference.blocks import BlockIndexes
from pysync.reference.imperative import Constants, Interpreter
from pysync.reference.memory import Cells, export_cells, import_cells
from pysync.reference.streams import TickContext
from pysync.reference.tick import TickEvaluator
from pysync.reference.values import from_python, part_at, to_python


class ReferenceEngine:
    """Steps one instance of a node. With `watch`, each output is a pair: the result, and those variables' values."""

    def __init__(self, node: CheckedNode, *, watch: Sequence[str] = ()) -> None:
        self._node = node
        self._watched = [flow.watchable(node)[name] for name in watch]
        self._clocks = flow.check(node)
        self._indexes = BlockIndexes()
        self._constants: Constants = {}
        self._cells: Cells = {}

    def step(self, args: tuple[Any, ...]) -> Any:
        context = TickContext(self._indexes, self._constants, self._cells)
        with deep_recursion():
            arguments = _arguments(args, self._node.params)
            tick = TickEvaluator(
                self._node, context, lambda index, path: part_at(arguments[index], path), clocks=self._clocks
            )
            cells = tick.finish()
            output = _output(tick, self._node.result, self._node.result.type, ())
            if self._watched:
                output = output, tuple(_first_present(tick, variables) for variables in self._watched)
        self._cells = cells
        return output

    def reset(self) -> None:
        self._cells = {}

    def read(self) -> dict[str, Any]:
        with deep_recursion():
            return export_cells(self._cells, self._node, self._indexes)

    def write(self, values: Mapping[str, Any]) -> None:
        with deep_recursion():
            self._cells = import_cells(values, self._node, self._indexes)


def evaluate(function: Function, args: Sequence[Any]) -> Any:
    """Calls a checked function with Python values, and returns its result."""
    with deep_recursion():
        return to_python(Interpreter({}).run(function, _arguments(args, function.params)), function.result)


def _arguments(args: Sequence[Any], params: list[Var]) -> list[Any]:
    return [from_python(conform(arg, param.type), param.type) for arg, param in zip(args, params, strict=True)]


def _output(tick: TickEvaluator, var: Var, type_: Type, path: Path) -> Any:
    if isinstance(type_, TupleType) and type_.items:
        return tuple(_output(tick, var, item, (*path, index)) for index, item in enumerate(type_.items))
    return to_python(tick.value(var, path), type_) if tick.holds(tick.clocks.of_var(var, path)) else None


def _first_present(tick: TickEvaluator, variables: list[Var]) -> Any:
    """The value of the first of these variables, which share a name, that has one on this tick."""
    for var in variables:
        blocks = [tick.index.block_of[definition] for definition in tick.index.definitions.get(var, [])]
        if blocks and not any(map(tick.runs, blocks)):
            continue
        if all(tick.holds(tick.clocks.of_var(var, path)) for path in components(var.type)):
            return to_python(tick.value(var, ()), var.type)
    return None
