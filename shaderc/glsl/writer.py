"""Writes functions into a module."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from pysync.ir.code import Call, Expr, Function, Var
from pysync.ir.walk import walk
from pysync.structs import struct
from shaderc.glsl.builtins import FUNCTION_TEMPLATES
from shaderc.glsl.constants import Constants
from shaderc.glsl.expressions import Expressions
from shaderc.glsl.module import Module, Section
from shaderc.glsl.samplers import SamplerNames, slots_of
from shaderc.glsl.statements import Statements
from shaderc.glsl.text import Code, SourceLine
from shaderc.glsl.types import Types, has_data


@struct(frozen=True, slots=True)
class Binding:
    """The GLSL names of a parameter's data and samplers: uniforms, constants, or the function's own parameters."""

    data: Code | None
    samplers: SamplerNames


@struct(frozen=True, slots=True)
class _Written:
    name: str
    samplers_taken: list[str]  # the names of its sampler parameters
    samplers_returned: SamplerNames


class Writer:
    """Writes the functions of one stage.

    `extensions` maps further classes of expression to the functions that write them. `counters` has the range of each
    `for` loop's counter, which is empty if the bounds are not constant.
    """

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.module = Module(taken)
        self.types = Types(self.module)
        self.constants = Constants(self.module, self.types)
        self.extensions: dict[type, Callable[[Expressions, Any], Code]] = {}
        self.counters: dict[Expr, range] = {}
        self._written: dict[Function, _Written] = {}
        self._spares: dict[str, str] = {}

    def write_callees(self, function: Function) -> None:
        """Writes every function that a prepared function calls, directly or not."""
        for callee in (tree.function for tree in walk(function.body) if isinstance(tree, Call)):
            if callee.builtin not in FUNCTION_TEMPLATES and callee not in self._written:
                self.write(callee, {})

    def write(self, function: Function, globals_: Mapping[Var, Binding]) -> str:
        """Writes a prepared function and returns its name. Parameters in `globals_` are read from there, not passed."""
        self.write_callees(function)
        names, expr = self.module.names, Expressions(self)
        result = self.types.name(function.result) if has_data(function.result) else "void"
        params: list[str] = []
        taken: list[str] = []
        with names.scope():
            for param in function.params:
                given = globals_.get(param) or self._parameter(param, params, taken)
                expr.samplers.held[param] = given.samplers
                if given.data:
                    expr.variables[param] = given.data
            statements = Statements(expr, function)
            body = statements.body()

        def lines(name: str) -> list[SourceLine]:
            return [SourceLine(f"{result} {name}({', '.join(params)}) {{", function.span), *body, SourceLine("}")]

        # Library functions are specialised for each call, mostly to the same text, which is declared only once.
        text = tuple(line.text for line in lines(function.name))
        name = self.module.once(text, Section.FUNCTIONS, function.name, lines)
        self._written[function] = _Written(name, taken, statements.returned)
        return name

    def _parameter(self, param: Var, declarations: list[str], samplers_taken: list[str]) -> Binding:
        names, data = self.module.names, None
        if has_data(param.type):
            glsl_type, data = self.types.name(param.type), Code(names.local(data_name(param)))
            declarations.append(f"{'inout ' * param.by_reference}{glsl_type} {data}")
        slots = slots_of(param.type, param.name)
        samplers = [names.local(slot.path) for slot in slots]
        declarations += [f"{slot.glsl_type} {sampler}" for slot, sampler in zip(slots, samplers)]
        samplers_taken += samplers
        return Binding(data, tuple(samplers))

    def name_of(self, function: Function) -> str:
        """The GLSL name of a function that has been written."""
        return self._written[function].name

    def samplers_returned(self, function: Function, passed: SamplerNames) -> SamplerNames:
        """The samplers in a function's result, given those in its arguments."""
        written = self._written[function]
        arguments: dict[str | None, str | None] = dict(zip(written.samplers_taken, passed))
        return tuple(arguments.get(name, name) for name in written.samplers_returned)

    def spare_sampler(self, glsl_type: str) -> str:
        """A placeholder to pass for an empty sampler slot. It is never read."""
        if glsl_type not in self._spares:
            self._spares[glsl_type] = self.module.uniform(glsl_type, "no_texture")
        return self._spares[glsl_type]


def data_name(param: Var) -> str:
    """The name for a parameter's data. A uniform list's own name goes to its sampler, so its data is `NAME_length`."""
    is_sampler_too = any(slot.path == param.name for slot in slots_of(param.type, param.name))
    return f"{param.name}_length" if is_sampler_too else param.name
