"""The ways into the front end."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import FunctionType, MappingProxyType
from typing import Any

from pysync import limits
from pysync.errors import Span, error_at, warn
from pysync.front import process_rules as rules  # noqa: F401
from pysync.front.builtins import combinatorics as combining  # noqa: F401
from pysync.front.builtins import (
    iterators,  # noqa: F401
    numbers,  # noqa: F401
)
from pysync.front.calls import dispatch as calls  # noqa: F401
from pysync.front.core.session import Session
from pysync.front.expressions import comprehensions  # noqa: F401
from pysync.front.expressions import short_circuit as choices  # noqa: F401
from pysync.front.nodes.instances import ShaderChecker, specialise_node

# These register their rules when they are imported.
from pysync.front.statements import (
    assignments,  # noqa: F401
    branches,  # noqa: F401
    loops,  # noqa: F401
)
from pysync.front.statements.functions import specialise_function
from pysync.front.syntax.callee import MISSING, Callee
from pysync.front.syntax.queries import parameters
from pysync.ir.annotations import ValueMismatch, annotation_scope
from pysync.ir.code import Function
from pysync.ir.streams import CheckedNode
from pysync.ir.types import Type
from pysync.ir.values import type_of
from pysync.language.definitions import Definition, NodeDefinition, ShaderDefinition
from pysync.structs import struct


@struct(frozen=True, slots=True)
class Parameter:
    """`type` comes from the annotation, or else from the default. No default is `inspect.Parameter.empty`."""

    name: str
    type: Type | None
    default: Any
    span: Span


@contextmanager
def compiling(definition: Definition | Callable[..., Any], *, gpu: bool) -> Iterator[tuple[Session, Callee]]:
    """A new session, and the function that it starts from."""
    function = definition.function if isinstance(definition, Definition) else definition
    if not isinstance(function, FunctionType):
        raise error_at(None, f"{function!r} is not a function written in Python")
    session = Session(gpu=gpu)
    with (
        limits.deep_recursion(),
        limits.collection_put_off(),
        annotation_scope(getattr(definition, "annotation_scope", {})),
    ):
        yield session, session.callee(function)
    warn(session.warnings)


def parameters_of(definition: Definition | Callable[..., Any]) -> list[Parameter]:
    """The parameters, in order."""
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
    """A plain function, for these argument types or for those of its annotations."""
    with compiling(function, gpu=gpu) as (session, callee):
        if callee.is_generator:
            raise error_at(callee.span, f"`{callee.name}` is a generator, which can only be looped over")
        done = specialise_function(session, callee, _types(callee, arg_types, "is called from outside"), None)
        session.warnings += session.stand_ins.check(done.function)
        return done.function


def check_shader(definition: ShaderDefinition, types: Mapping[str, Type] = MappingProxyType({})) -> Function:
    """A shader. `types` are for the parameters whose annotations leave them open. It may contain `NodeCall`s."""
    with compiling(definition, gpu=True) as (session, callee):
        if callee.is_generator:
            raise error_at(callee.span, "a shader cannot `yield`")
        done = ShaderChecker(session, callee, None).check(_types(callee, types, "is a shader"))
        session.warnings += session.stand_ins.check(done.function)
        return done.function


def check_node(
    definition: NodeDefinition, arg_types: Sequence[Type] | None = None, *, gpu: bool = False
) -> CheckedNode:
    """A node with its names and types checked. Its clocks and causality are for `pysync.flow`."""
    with compiling(definition, gpu=gpu) as (session, callee):
        node = specialise_node(session, callee, _types(callee, arg_types, "is run from outside"), None)
        session.warnings += session.stand_ins.check(node)
        node.warnings = list(dict.fromkeys(session.warnings))
        return node
