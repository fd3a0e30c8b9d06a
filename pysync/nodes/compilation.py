"""Compiles a node or a function as far as it is asked to, once."""

from __future__ import annotations

import dataclasses
import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from pysync import flow
from pysync.cpu.compiled import CompiledEngine
from pysync.cpu.generate import generate
from pysync.cpu.program import Program
from pysync.data.codec import round_trip
from pysync.engine import check_engine
from pysync.front.api import check_function, check_node
from pysync.ir.code import Var
from pysync.ir.machine import Machine, state_type
from pysync.ir.streams import CheckedNode
from pysync.ir.types import Type
from pysync.ir.values import ValueMismatch, conform
from pysync.lazy_annotations import signature_of
from pysync.limits import on_a_roomy_stack
from pysync.optimise import Options, optimise

if TYPE_CHECKING:
    from pysync.nodes.decorator import Node
    from pysync.reuse import CodeCache

T = TypeVar("T")


class Compilation:
    """A checked node, and its machine and program under each set of options. Each is made when it is needed."""

    def __init__(self, node: Node[Any, Any]) -> None:
        self.name, self._node = node.__name__, node
        self.signature = signature_of(node.function)
        self._machines: dict[Options, Machine] = {}
        self._programs: dict[Options, Program] = {}
        kinds = {parameter.kind for parameter in self.signature.parameters.values()}
        # How many positional arguments need no binding, or -1 if some cannot be positional.
        self.plain_count = -1 if inspect.Parameter.KEYWORD_ONLY in kinds else len(self.signature.parameters)

    @staticmethod
    def of(node: Node[Any, Any]) -> Compilation:
        """The node's own stages. The globals that it reads are fixed from the first call on."""
        if node._compilation is None:
            node._compilation = Compilation(node)
        return node._compilation

    @cached_property
    def checked(self) -> CheckedNode:
        """Its equations, with their types."""
        return check_node(self._node)

    def take_from(self, code_cache: CodeCache) -> None:
        """Gets its program from an earlier version of the node, if the edit since has not reached it."""
        if not self._programs and "checked" not in vars(self):  # or it has read its globals already
            self._programs[Options()] = code_cache.get(self.name, self._node, lambda: self.program(Options()))
            # The history holds on to many versions, and the earlier stages are most of their size.
            vars(self).pop("checked", None)
            self._machines.clear()

    def machine(self, options: Options) -> Machine:
        """Its optimised machine."""
        if options not in self._machines:
            self._machines[options] = flow.compile_machine(self.checked, options)
        return self._machines[options]

    def program(self, options: Options) -> Program:
        """Its generated code."""
        if options not in self._programs:
            self._programs[options] = on_a_roomy_stack(lambda: generate(self.machine(options), options))
        return self._programs[options]

    def packed_inputs(self, args: Sequence[Any]) -> tuple[Any, ...]:
        """Inputs for the reference engine, which knows nothing of NumPy's records."""
        types = [param.type for param in self.checked.params]
        return tuple(round_trip(arg, type_) if type_.holds_list else arg for arg, type_ in zip(args, types))

    def packed_output(self, output: T, options: Options) -> T:
        """An output of the reference engine, with its lists packed as the other engines give them."""
        if not self.checked.result.type.holds_list:
            return output
        packed: T = round_trip(output, self.machine(options).step.result)
        return packed

    def bind(self, args: Sequence[Any], named: Mapping[str, Any]) -> inspect.BoundArguments:
        """The arguments by parameter, without the defaults."""
        try:
            return self.signature.bind(*args, **named)
        except TypeError as error:
            raise TypeError(f"`{self.name}` takes ({', '.join(self.signature.parameters)}): {error}") from None

    def blame(self, args: Sequence[Any], mismatch: ValueMismatch) -> ValueMismatch:
        """The mismatch, with the name of the input that it is about."""
        for name, param, arg in zip(self.signature.parameters, self.checked.params, args):
            try:
                conform(arg, param.type)
            except ValueMismatch as own:
                return ValueMismatch(f"the input `{name}` of `{self.name}`: {own.diagnostic.title}")
        return mismatch


def compile_function(
    function: Callable[..., Any],
    arg_types: Sequence[Type] | None = None,
    engine: str = "native",
    options: Options = Options(),
) -> Callable[..., Any]:
    """A plain function as compiled code computes it, for these types or those of its annotations."""
    check_engine(engine)
    checked = check_function(function, arg_types)
    if engine == "reference":
        from pysync.reference import evaluate

        return lambda *args: evaluate(checked, args)
    state, step = state_type(checked.name, ()), optimise(checked, options)
    step = dataclasses.replace(step, params=[Var(state, "state", by_reference=True), *step.params])
    compiled = CompiledEngine(generate(Machine(checked.name, state, step), options), engine)
    return lambda *args: compiled.step(args)
