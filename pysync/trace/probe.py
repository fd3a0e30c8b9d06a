"""Steps a node and gives, for each tick, the values of the signals that its chronogram shows."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from pysync import flow
from pysync.cpu.reference import ReferenceEngine
from pysync.errors import Diagnostic
from pysync.front.api import check_node, parameters_of
from pysync.front.definitions import NodeDefinition
from pysync.ir.code import Make, Var
from pysync.ir.streams import CheckedNode, Equation
from pysync.ir.types import NONE, TupleType, Type, union_of
from pysync.ir.values import ValueMismatch, conform
from pysync.trace.csv_reader import NO_DEFAULT, Wanted
from pysync.trace.signals import Role, Row, signals_of, splitter


class Probe:
    """One fresh instance of a node. `watch` names inner variables, each alone or several with commas."""

    def __init__(self, node: NodeDefinition, watch: Sequence[str] | str, engine: str) -> None:
        checked = check_node(node)
        names = ",".join([watch] if isinstance(watch, str) else watch).replace(",", " ").split()
        self._watch = list(dict.fromkeys(names))
        machine = flow.compile_machine(checked, watch=self._watch)
        result, watched = machine.step.result.parts if self._watch else (machine.step.result, TupleType(()))
        self._engine = ReferenceEngine(checked, watch=self._watch) if engine == "reference" else MAKE(machine, engine)
        self.title = node.__name__
        self.inputs = [
            Wanted(param.name, param.type, declared.default)
            for param, declared in zip(checked.params, parameters_of(node))
        ]
        outputs = _outputs(checked, result)
        self._several_outputs = outputs[0][1] is not result
        streams: list[tuple[str, Type, Role]] = [(wanted.name, wanted.type, "input") for wanted in self.inputs]
        streams += [(name, type_, "output") for name, type_ in outputs]
        streams += [(name, type_, "inner") for name, type_ in zip(self._watch, watched.parts)]
        self._split = splitter([type_ for _, type_, _ in streams])
        signals = [signal for stream in streams for signal in signals_of(*stream)]
        self.signals = signals

    def rows(self, arguments: Iterable[tuple[Any, ...]]) -> Iterator[Row]:
        """Steps once for each tuple of arguments. A fault says which tick it was on."""
        for tick, args in enumerate(arguments):
            try:
                output = self._engine.step(args)
            except Exception as error:
                _note(error, f"on tick {tick}")
                raise
            result, watched = output if self._watch else (output, ())
            yield self._split((*args, *(result if self._several_outputs else (result,)), *watched))
