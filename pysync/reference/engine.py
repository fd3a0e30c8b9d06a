"""The interpreter behind the interface that all engines share."""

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
from pysync.reference.blocks import Outlines
from pysync.reference.imperative import Constants, Interpreter
from pysync.reference.memory import Cells, export_cells, import_cells
from pysync.reference.streams import Context
from pysync.reference.terms import from_term, term_at, to_term
from pysync.reference.tick import Tick


class ReferenceEngine:
    """Steps one instance of a node. With `watch`, the output is the result and a tuple of those variables."""

    def __init__(self, node: CheckedNode, *, watch: Sequence[str] = ()) -> None:
        self._node = node
        self._watched = [flow.watchable(node)[name] for name in watch]
        self._clocks = flow.check(node)
        self._outlines = Outlines()
        self._constants: Constants = {}
        self._cells: Cells = {}

    def step(self, args: tuple[Any, ...]) -> Any:
        """The output for these inputs. If it raises, the memory is as it was."""
        context = Context(self._outlines, self._constants, self._cells)
        with deep_recursion():
            terms = _terms(args, self._node.params)
            tick = Tick(self._node, context, lambda index, path: term_at(terms[index], path), clocks=self._clocks)
            cells = tick.finish()
            output = _output(tick, self._node.result, self._node.result.type, ())
            if self._watched:
                output = output, tuple(_whichever_is_present(tick, namesakes) for namesakes in self._watched)
        self._cells = cells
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


def _whichever_is_present(tick: Tick, variables: list[Var]) -> Any:
    for var in variables:
        blocks = [tick.outline.home[definition] for definition in tick.outline.definitions.get(var, [])]
        if blocks and not any(map(tick.runs, blocks)):
            continue
        if all(tick.holds(tick.clocks.of_var(var, path)) for path in components(var.type)):
            return from_term(tick.value(var, ()), var.type)
    return None
