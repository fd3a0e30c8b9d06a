"""Runs a node and gives, for each tick, the values that its trace shows."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from pysync import flow
from pysync.cpu.compiled import CompiledEngine
from pysync.cpu.generate import generate
from pysync.engine import Engine, check_engine
from pysync.flow.node_info import node_info
from pysync.front.api import check_node, parameters_of
from pysync.ir.code import Expr, Make, Var, Wrap
from pysync.ir.streams import CheckedNode
from pysync.ir.types import TupleType, Type
from pysync.ir.values import conform
from pysync.language.definitions import NodeDefinition
from pysync.reference import ReferenceEngine
from pysync.trace.csv_reader import NO_DEFAULT, InputSpec
from pysync.trace.signals import Role, Row, signals_of, splitter


class Probe:
    """A new instance of a node, ready to trace. `watch` names inner variables to show too, as in `["a", "b,c"]`."""

    def __init__(self, node: NodeDefinition, watch: Sequence[str] | str, engine: str) -> None:
        check_engine(engine)
        checked = check_node(node)
        self.title = node.__name__
        self.inputs = [
            InputSpec(param.name, param.type, declared.default)
            for param, declared in zip(checked.params, parameters_of(node))
        ]
        outputs, self._has_several_outputs = _output_names(checked)
        shown = {*outputs, *(spec.name for spec in self.inputs)}
        asked = ",".join([watch] if isinstance(watch, str) else watch).replace(",", " ").split()
        self._watch = [name for name in dict.fromkeys(asked) if name not in shown]
        machine = flow.compile_machine(checked, watch=self._watch)
        self._engine: Engine = (
            ReferenceEngine(checked, watch=self._watch)
            if engine == "reference"
            else CompiledEngine(generate(machine), engine)
        )
        result, watched = machine.step.result.parts if self._watch else (machine.step.result, TupleType(()))
        results = result.parts if self._has_several_outputs else [result]
        streams: list[tuple[str, Type, Role]] = [(spec.name, spec.type, "input") for spec in self.inputs]
        streams += [(name, type_, "output") for name, type_ in zip(outputs, results)]
        streams += [(name, type_, "inner") for name, type_ in zip(self._watch, watched.parts)]
        self._split = splitter([type_ for _, type_, _ in streams])
        self.signals = [signal for stream in streams for signal in signals_of(*stream)]

    def defaults(self) -> tuple[tuple[Any, ...], list[str]]:
        """The default values of the inputs, and the names of those that have none."""
        values = tuple(conform(each.default, each.type) for each in self.inputs if each.default is not NO_DEFAULT)
        return values, [each.name for each in self.inputs if each.default is NO_DEFAULT]

    def rows(self, arguments: Iterable[tuple[Any, ...]]) -> Iterator[Row]:
        """Steps the node once for each tuple of arguments. An exception gets a note of the tick that raised it."""
        for tick, args in enumerate(arguments):
            try:
                output = self._engine.step(args)
            except Exception as error:
                _add_note(error, f"on tick {tick}")
                raise
            result, watched = output if self._watch else (output, ())
            yield self._split((*args, *(result if self._has_several_outputs else (result,)), *watched))


def _output_names(node: CheckedNode) -> tuple[list[str], bool]:
    """A name for each output that differs from the inputs' names, and whether the node returns a tuple of them."""
    value = node_info(node).equations[node.result][0].value
    parts = value.parts if isinstance(value, Make) and isinstance(value.type, TupleType) else []
    taken = [param.name for param in node.params]
    stem = "out"
    while stem in flow.watchable(node):
        stem += "_"
    for index, part in enumerate(parts or [value]):
        name = _variable_name(part)
        taken.append(name if name and name not in taken else f"{stem}[{index}]" if parts else stem)
    return taken[len(node.params) :], bool(parts)


def _variable_name(value: Expr) -> str | None:
    if isinstance(value, Wrap):
        return _variable_name(value.value)
    return value.name if isinstance(value, Var) and value.span else None


def _add_note(error: Any, note: str) -> None:
    error.add_note(note)
    if diagnostic := getattr(error, "diagnostic", None):
        error.diagnostic = dataclasses.replace(diagnostic, notes=(*diagnostic.notes, note))
