"""Takes a node through the stages of the compiler, and keeps the result of each."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from pysync import flow
from pysync.cpu.compiled import CompiledEngine
from pysync.cpu.generate import generate
from pysync.cpu.program import Program
from pysync.data.codec import round_trip
from pysync.engine import Engine
from pysync.front.api import check_node
from pysync.ir.machine import Machine
from pysync.ir.streams import CheckedNode
from pysync.ir.values import ValueMismatch, conform
from pysync.language.definitions import NodeDefinition
from pysync.lazy_annotations import signature_of
from pysync.limits import with_large_stack_chunk
from pysync.optimise import Options
from pysync.reference import ReferenceEngine
from pysync.reuse import CodeCache


class Compilation:
    """One node's checked tree, and its machine and program for each set of options. Each is made when first needed."""

    def __init__(self, node: NodeDefinition) -> None:
        self.name, self._node = node.__name__, node
        self.signature = signature_of(node.function)
        self._machines: dict[Options, Machine] = {}
        self._programs: dict[Options, Program] = {}

    @staticmethod
    def of(node: NodeDefinition) -> Compilation:
        """The node's own compilation, which all of its instances share."""
        if "_compilation" not in vars(node):
            vars(node)["_compilation"] = Compilation(node)
        compilation: Compilation = vars(node)["_compilation"]
        return compilation

    @cached_property
    def checked(self) -> CheckedNode:
        """The node's typed equations. The globals that it reads keep the values that they have at this first use."""
        return check_node(self._node)

    def compile_with_cache(self, code_cache: CodeCache) -> None:
        """Gets the program through the cache, which reuses the previous version's if the edit did not affect it."""
        if not self._programs and "checked" not in vars(self):  # otherwise it has already read its globals
            self._programs[Options()] = code_cache.get(self.name, self._node, lambda: self.program(Options()))
            # Time travel keeps many versions of a node, and the earlier stages are most of their size.
            vars(self).pop("checked", None)
            self._machines.clear()

    def machine(self, options: Options) -> Machine:
        """The optimised machine: a state type and a step function."""
        if options not in self._machines:
            self._machines[options] = flow.compile_machine(self.checked, options)
        return self._machines[options]

    def program(self, options: Options) -> Program:
        """The generated code."""
        if options not in self._programs:
            self._programs[options] = with_large_stack_chunk(lambda: generate(self.machine(options), options))
        return self._programs[options]

    def new_engine(self, name: str, options: Options) -> Engine:
        """An engine of this name, with fresh memory."""
        if name == "reference":
            return _PackedReferenceEngine(self, options)
        return CompiledEngine(self.program(options), name)

    def with_input_name(self, args: Sequence[Any], mismatch: ValueMismatch) -> ValueMismatch:
        """An error that names the first argument of the wrong type, or `mismatch` itself if there is none."""
        for name, param, arg in zip(self.signature.parameters, self.checked.params, args):
            try:
                conform(arg, param.type)
            except ValueMismatch as own:
                return ValueMismatch(f"the input `{name}` of `{self.name}`: {own.diagnostic.title}")
        return mismatch


class _PackedReferenceEngine(ReferenceEngine):
    """The reference engine, made to take NumPy's records and to give `PackedList`s as the compiled engines do."""

    def __init__(self, compilation: Compilation, options: Options) -> None:
        super().__init__(compilation.checked)
        self._compilation, self._options = compilation, options

    def step(self, args: tuple[Any, ...]) -> Any:
        given = zip(args, (param.type for param in self._node.params))
        output = super().step(tuple(round_trip(arg, type_) if type_.holds_list else arg for arg, type_ in given))
        if not self._node.result.type.holds_list:
            return output
        return round_trip(output, self._compilation.machine(self._options).step.result)
