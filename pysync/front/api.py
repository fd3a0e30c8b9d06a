"""The entry points of the front end: each checks a function, a shader or a node, and returns its typed IR."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import FunctionType, MappingProxyType
from typing import Any

from pysync import limits
from pysync.errors import Span, error_at, warn
from pysync.front.core.program import ProgramContext
from pysync.front.nodes.instances import specialise_node
from pysync.front.nodes.naming import name_memory
from pysync.front.rules import RULES
from pysync.front.statements.functions import FunctionChecker, check_function_body, specialise_function
from pysync.front.syntax.callee import MISSING, Callee
from pysync.front.syntax.queries import parameters
from pysync.ir.annotations import ValueMismatch, annotation_scope
from pysync.ir.code import Function
from pysync.ir.streams import CheckedNode
from pysync.ir.types import Type
from pysync.ir.values import type_of
from pysync.ir.verify import Phase, verified
from pysync.language.definitions import Definition, NodeDefinition, ShaderDefinition
from pysync.structs import struct


@struct(frozen=True, slots=True)
class Parameter:
    """A parameter of a function. `type` comes from the annotation, or else from the default value.

    `default` is `inspect.Parameter.empty` if there is none.
    """

    name: str
    type: Type | None
    default: Any
    span: Span


@contextmanager
def compiling(definition: Definition | Callable[..., Any], *, gpu: bool) -> Iterator[tuple[ProgramContext, Callee]]:
    """Sets up the check of one program. Yields its context and its entry function, and afterwards issues warnings."""
    function = definition.function if isinstance(definition, Definition) else definition
    if not isinstance(function, FunctionType):
        raise error_at(None, f"{function!r} is not a function written in Python")
    program = ProgramContext(RULES, gpu=gpu)
    with (
        limits.deep_recursion(),
        limits.gc_paused(),
        annotation_scope(getattr(definition, "annotation_scope", {})),
    ):
        yield program, program.callee(function)
    warn(program.warnings)


def parameters_of(definition: Definition | Callable[..., Any]) -> list[Parameter]:
    """The parameters of a function, shader or node, in order."""
    with compiling(definition, gpu=False) as (_, callee):
        return _parameters(callee)


def _parameters(callee: Callee) -> list[Parameter]:
    found = []
    for arg in parameters(callee.syntax):
        span, default = callee.source.span(arg), callee.defaults.get(arg.arg, MISSING)
        type_ = None if arg is callee.syntax.args.vararg else callee.declared(arg.arg)
        if type_ is None and default is not MISSING:
            try:
                type_ = type_of(default)
            except ValueMismatch as mismatch:
                raise mismatch.at(span) from None
        found.append(Parameter(arg.arg, type_, default, span))
    return found


def _types(callee: Callee, given: Sequence[Type] | Mapping[str, Type] | None, why: str) -> dict[str, Type]:
    names = list(callee.signature.parameters)
    if isinstance(given, Sequence):
        return dict(zip(names, given, strict=True))
    types = {}
    for parameter in _parameters(callee):
        type_ = (given or {}).get(parameter.name) or parameter.type
        if type_ is None:
            title = f"the parameter `{parameter.name}` needs a type, because `{callee.name}` {why}"
            raise error_at(parameter.span, title, help=f"annotate it, as in `{parameter.name}: float` or `list[vec2]`")
        types[parameter.name] = type_
    return types


def check_function(
    function: Callable[..., Any], arg_types: Sequence[Type] | None = None, *, gpu: bool = False
) -> Function:
    """Checks a plain function for these argument types, or for those that its annotations give."""
    with compiling(function, gpu=gpu) as (program, callee):
        if callee.is_generator:
            raise error_at(callee.span, f"`{callee.name}` is a generator, which can only be looped over")
        done = specialise_function(program, callee, _types(callee, arg_types, "is called from outside"), None)
        program.warnings += program.stand_ins.check(done.function)
        return verified("check_function", done.function, Phase.FUNCTION, gpu=gpu)


def check_shader(definition: ShaderDefinition, types: Mapping[str, Type] = MappingProxyType({})) -> Function:
    """Checks a shader. `types` fills in what the annotations leave open. The result may contain `NodeCall`s."""
    with compiling(definition, gpu=True) as (program, callee):
        if callee.is_generator:
            raise error_at(callee.span, "a shader cannot `yield`")
        cx = FunctionChecker(program, callee, None, "shader")
        done = check_function_body(cx, _types(callee, types, "is a shader"))
        name_memory(done.function.body)
        program.warnings += program.stand_ins.check(done.function)
        return verified("check_shader", done.function, Phase.SHADER, gpu=True)


def check_node(
    definition: NodeDefinition, arg_types: Sequence[Type] | None = None, *, gpu: bool = False
) -> CheckedNode:
    """Checks the names and types of a node. `pysync.flow` checks its clocks and causality afterwards."""
    with compiling(definition, gpu=gpu) as (program, callee):
        node = specialise_node(program, callee, _types(callee, arg_types, "is run from outside"), None)
        program.warnings += program.stand_ins.check(node)
        node.warnings = list(dict.fromkeys(program.warnings))
        return verified("check_node", node, Phase.NODE, gpu=gpu)
