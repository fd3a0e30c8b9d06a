"""The interpreter behind the interface that all engines share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from pysync import flow
from pysync.cpu.reference.blocks import Outlines
from pysync.cpu.reference.imperative import Constants, Interpreter
from pysync.cpu.reference.memory import Cells, export_cells, import_cells
from pysync.cpu.reference.streams import Context
from pysync.cpu.reference.terms import from_term, to_term
from pysync.cpu.reference.tick import Tick
from pysync.flow.clocks import Path
from pysync.ir.code import Function, Var
from pysync.ir.streams import CheckedNode
from pysync.ir.types import TupleType, Type
from pysync.ir.values import conform
from pysync.limits import deep_recursion


class ReferenceEngine:
    """Steps one instance of a node."""

    def __init__(self, node: CheckedNode) -> None:
        self._node = node
        self._clocks = flow.check(node)
        self._outlines = Outlines()
        self._constants: Constants = {}
        self._cells: Cells = {}

    def step(self, args: tuple[Any, ...]) -> Any:
        """The output for these inputs. If it raises, the memory is as it was."""
        context = Context(self._outlines, self._constants, self._cells)
        with deep_recursion():
            tick = Tick.of(self._node, context, _terms(args, self._node.params), self._clocks)
            output = _output(tick, self._node.result, self._node.result.type, ())
        self._cells = context.changes.applied_to(self._cells)
        return output

    def reset(self) -> None:
        """Forgets everything."""
        self._cells = {}

    def read(self) -> dict[str, Any]:
        """The cells that are set, by path."""
        with deep_recursion():
            return export_cells(self._cells, self._node, self._outlines)

    def write(self, values: Mapping[str, Any]) -> None:
        """Replaces the memory by these cells."""
        with deep_recursion():
            self._cells = import_cells(values, self._node, self._outlines)


def evaluate(function: Function, args: Sequence[Any]) -> Any:
    """The result of a checked function."""
    with deep_recursion():
        return from_term(Interpreter({}).run(function, _terms(args, function.params)), function.result)


def _terms(args: Sequence[Any], params: list[Var]) -> list[Any]:
    return [to_term(conform(arg, param.type), param.type) for arg, param in zip(args, params, strict=True)]


def _output(tick: Tick, var: Var, type_: Type, path: Path) -> Any:
    if isinstance(type_, TupleType) and type_.items:
        return tuple(_output(tick, var, item, (*path, index)) for index, item in enumerate(type_.items))
    return from_term(tick.value(var, path), type_) if tick.holds(tick.clocks.of_var(var, path)) else None
