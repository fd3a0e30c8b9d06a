"""`Callee`: the syntax, parameters and visible names of a function, shader, node or process."""

from __future__ import annotations

import ast
import builtins
import inspect
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from types import FunctionType
from typing import Any

from pysync.errors import Span, error_at
from pysync.front.syntax import queries
from pysync.front.syntax.evaluation_order import LaterWrites, clobbered_operands
from pysync.ir.annotations import ValueMismatch, annotation_scope, evaluate_annotation, type_from_annotation
from pysync.ir.types import Type, types_within
from pysync.language.source import FunctionSyntax, Source
from pysync.lazy_annotations import function_annotations
from pysync.structs import struct

MISSING: Any = inspect.Parameter.empty


@dataclass(eq=False, repr=False)
class Callee:
    """A function to compile, before any types are known.

    `function` is the Python object whose globals it sees. For a `nested` callee, that is the function around it.
    """

    source: Source
    syntax: FunctionSyntax
    function: FunctionType
    nested: bool = False
    _annotations: dict[ast.expr, Type | None] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return getattr(self.syntax, "name", "lambda")

    @cached_property
    def span(self) -> Span:
        """The position of the function's name."""
        span = self.source.span(self.syntax)
        start = span.text.find(self.name, span.column + (3 if isinstance(self.syntax, ast.FunctionDef) else 0))
        return Span(span.file, span.line, start, start + len(self.name), span.text) if start >= 0 else span

    @cached_property
    def local_names(self) -> set[str]:
        return queries.local_names(self.syntax)

    @cached_property
    def read_once(self) -> set[str]:
        return queries.names_read_once(self.syntax)

    @cached_property
    def clobbered(self) -> dict[ast.expr, LaterWrites]:
        return clobbered_operands(self.syntax)

    @cached_property
    def is_generator(self) -> bool:
        return queries.is_generator(self.syntax)

    @cached_property
    def signature(self) -> inspect.Signature:
        """The parameters. Each default is given as None: the real value is in `defaults`, or in the closure."""
        args, optional, kind = self.syntax.args, queries.defaults(self.syntax), inspect.Parameter
        if args.kwarg:
            raise error_at(self.source.span(args.kwarg), "`**` parameters are not supported in compiled code")
        groups = (
            (args.posonlyargs, kind.POSITIONAL_ONLY),
            (args.args, kind.POSITIONAL_OR_KEYWORD),
            ([args.vararg] if args.vararg else [], kind.VAR_POSITIONAL),
            (args.kwonlyargs, kind.KEYWORD_ONLY),
        )
        return inspect.Signature(
            [kind(a.arg, how, default=None if a.arg in optional else MISSING) for group, how in groups for a in group]
        )

    @cached_property
    def closure(self) -> dict[str, object]:
        values = {}
        for name, cell in zip(self.function.__code__.co_freevars, self.function.__closure__ or ()):
            with suppress(ValueError):  # the enclosing function has not assigned it yet
                values[name] = cell.cell_contents
        return values

    def outer_value(self, name: str) -> Any:
        """The value of a name that is not local, or MISSING if it is not defined."""
        for names in (self.closure, self.function.__globals__, vars(builtins)):
            if name in names:
                return names[name]
        return MISSING

    def outer_names(self) -> list[str]:
        return [*self.closure, *self.function.__globals__, *vars(builtins)]

    @cached_property
    def defaults(self) -> Mapping[str, object]:
        """The default values of a function that is not nested."""
        code, positional = self.function.__code__, self.function.__defaults__ or ()
        names = code.co_varnames[: code.co_argcount]
        return {**dict(zip(reversed(names), reversed(positional))), **(self.function.__kwdefaults__ or {})}

    def declared(self, name: str) -> Type | None:
        """The annotated type of a parameter, or of "return". None if no annotation fixes the type."""
        written = {arg.arg: arg.annotation for arg in queries.parameters(self.syntax)}
        annotation = getattr(self.syntax, "returns", None) if name == "return" else written[name]
        if annotation is None:
            return None
        evaluated = {} if self.nested else function_annotations(self.function)
        return self.annotated(annotation, evaluated.get(name, MISSING))

    def annotated(self, annotation: ast.expr, value: Any = MISSING) -> Type | None:
        """The type that an annotation names. `value` is the evaluated annotation, if Python kept it."""
        if annotation not in self._annotations:
            left_open = dict.fromkeys(self.source.type_parameters_at(annotation), Any)
            try:
                with annotation_scope(self.closure | left_open):
                    if value is MISSING:
                        value = evaluate_annotation(ast.unparse(annotation), self.function.__globals__)
                    self._annotations[annotation] = type_from_annotation(value, self.function.__globals__)
            except ValueMismatch as mismatch:
                if not self._is_unavailable(annotation):
                    raise mismatch.at(self.source.span(annotation)) from None
                self._annotations[annotation] = None
        return self._annotations[annotation]

    def _is_unavailable(self, annotation: ast.expr) -> bool:
        """Whether the annotation uses a name that is missing at run time, as from `if TYPE_CHECKING:`."""
        names = [tree.id for tree in ast.walk(annotation) if isinstance(tree, ast.Name)]
        return any(self.outer_value(name) is MISSING and self.source.binds(name) for name in names)


@struct(frozen=True, eq=False, slots=True)
class Closure:
    """The `origin` of a record type that represents a nested function. The fields are its captured values."""

    callee: Callee

    @property
    def identity(self) -> tuple[str, int]:
        return "closure", id(self.callee)


def holds_captures(type_: Type) -> bool:
    """Whether a value of this type has a closure with captured values inside."""
    return any(isinstance(getattr(inner, "origin", None), Closure) and inner.parts for inner in types_within(type_))
