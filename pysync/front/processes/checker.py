"""Checks the body of a process. A *sub-process* is a generator that it runs with `yield from`, and is inlined."""

from __future__ import annotations

import ast
import collections.abc
import inspect
import typing
from collections.abc import Iterable, Mapping
from functools import cached_property
from types import BuiltinFunctionType, FunctionType, MethodType
from typing import Any

from pysync.errors import CompileError, Span, error_at
from pysync.front.calls.methods import method_call
from pysync.front.context.env import Bound
from pysync.front.core.checker import NoValue
from pysync.front.core.conversion import coerce
from pysync.front.core.program import ProgramContext
from pysync.front.expressions.arguments import bind_parameters, with_spread
from pysync.front.expressions.closures import captured_values
from pysync.front.iteration.iterables import iteration_of
from pysync.front.processes.shared_types import ProcessRound
from pysync.front.processes.try_blocks import TryBlocks
from pysync.front.statements.functions import FunctionChecker, declare_parameters, unify_exits
from pysync.front.syntax.callee import MISSING, Callee, Closure
from pysync.front.syntax.queries import assigned_names, body_of, checked, parameters
from pysync.ir import build
from pysync.ir.annotations import ValueMismatch, annotation_scope, resolved_annotation, type_from_annotation
from pysync.ir.code import Assign, Do, Evaluate, Expr, If, Return, Stmt, Var
from pysync.ir.processes import LabelledBlock, Leave, Operation, Raise, Suspend, Try
from pysync.ir.types import BOOL, NEVER, NONE, Type, union_of
from pysync.ir.walk import map_children, map_list, walk
from pysync.lazy_annotations import function_annotations
from pysync.process.faults import KILLED
from pysync.process.forms import Process

_MOST_SUB_PROCESSES = 2_000
_GENERATORS = (collections.abc.Generator, collections.abc.Iterator, collections.abc.Iterable)


class _Declared(typing.NamedTuple):
    """The types that the annotation `Generator[...]` gives, where it gives them."""

    yields: Type | None = None
    receives: Type | None = None
    returns: Type | None = None


class ProcessChecker(FunctionChecker):
    """Checks a process, or one use of a sub-process. `callers` are the checkers of the `yield from`s around it."""

    def __init__(
        self,
        program: ProgramContext,
        callee: Callee,
        called_at: Span | None,
        round: ProcessRound,
        callers: tuple[ProcessChecker, ...] = (),
    ) -> None:
        super().__init__(program, callee, called_at, "process")
        self.round, self.callers, self.tries = round, callers, TryBlocks(self)
        self.labels: dict[Var, str] = callers[0].labels if callers else {}
        self.types: Mapping[str, Type] = {}

    def check_body(self, types: Mapping[str, Type]) -> tuple[list[Var], list[Stmt]]:
        """Returns the parameters and the statements. A parameter that the body assigns is copied to a local first."""
        self.types, syntax = types, self.callee.syntax
        params, body = declare_parameters(self, types), list[Stmt]()
        assigned, written = assigned_names(body_of(syntax)), {arg.arg: arg for arg in parameters(syntax)}
        for index, param in enumerate(params):
            if param.name in assigned:
                params[index] = self.locals.new_variable(param.name, param.type, written[param.name])
                body.append(Assign(param, params[index]))
        self.note_names()
        if self.block(body_of(syntax), body):
            self.add_return(build.NOTHING, syntax, body)
        return params, body

    def block(self, statements: Iterable[ast.stmt], out: list[Stmt]) -> bool:
        if goes_on := super().block(statements, out):
            self.tries.between_statements(out)
        return goes_on

    def statement(self, syntax: ast.stmt, out: list[Stmt]) -> bool:
        self.tries.between_statements(out)
        try:
            if isinstance(syntax, ast.Expr) and isinstance(syntax.value, ast.Yield | ast.YieldFrom):
                is_yield = isinstance(syntax.value, ast.Yield)
                out += self._yield(syntax.value) if is_yield else build.evaluate(self.value(syntax.value))
                return True
            goes_on = self.tries.statement(syntax, out)
            return super().statement(syntax, out) if goes_on is None else goes_on
        except CompileError as error:
            # Go on, since the types that later statements yield and send may be what this one lacked.
            self.round.errors.append(error)
            return True

    def value(self, syntax: ast.expr) -> Expr:
        match syntax:
            case ast.Yield():
                wait, declared = self._yield(syntax), self._declared.receives
                received: Expr = Operation(self.round.input, "input", [], self.span(syntax))
                if declared:
                    received = coerce(self, received, declared, syntax, f"the input of `{self.callee.name}`")
                return build.do(wait, received)
            case ast.YieldFrom(value=source):
                return self._yield_from(source)
            case ast.Attribute(ast.Name(name), attribute) if any(each.name == name for each in self.tries.handling):
                return super().value(ast.copy_location(ast.Name(f"{name}.{attribute}", ast.Load()), syntax))
        return super().value(syntax)

    def note_names(self) -> None:
        """Records the user's names for the variables in use, for the inspector and for a reload."""
        prefix = f"{self.callee.name}." if self.callers else ""
        for name, binding in self.env.names.items():
            if isinstance(binding, Bound) and isinstance(binding.value, Var):
                self.labels.setdefault(binding.value, prefix + name)

    def suspend(self, why: Any, at: Any) -> Suspend:
        """A point where the process hands over to the scheduler."""
        self.note_names()
        return Suspend(why, self.span(at))

    @cached_property
    def _declared(self) -> _Declared:
        function = self.callee.function
        if self.callee.nested:
            return _Declared()
        annotations = function_annotations(function)
        if "return" not in annotations:
            self.callee.declared("return")  # raises an error if there is an annotation that Python cannot evaluate
            return _Declared()
        try:
            with annotation_scope(self.callee.closure):
                written = resolved_annotation(annotations["return"], function.__globals__)
                parts = typing.get_args(written) if typing.get_origin(written) in _GENERATORS else ()
                return _Declared(*(type_from_annotation(part, function.__globals__) for part in parts[:3]))
        except ValueMismatch:  # it may name what only a type checker imports
            return _Declared()

    def _yield(self, syntax: Any) -> list[Stmt]:
        return self._give(self.value(syntax.value) if syntax.value else build.NOTHING, syntax.value or syntax, syntax)

    def _give(self, value: Expr, written: Any, at: Any) -> list[Stmt]:
        if (declared := self._declared.yields) and value.type is not NONE:
            allowed = union_of([declared, NONE]) if NONE in value.type.inner else declared
            value = coerce(self, value, allowed, written, f"what `{self.callee.name}` yields")
        # Yielding a list does not share it: the process goes on with a copy.
        return [Evaluate(Operation(NONE, "give", [value], self.span(at))), self.suspend("yield", at)]

    def _yield_from(self, source: ast.expr) -> Expr:
        match source:
            case ast.Call(func=ast.Attribute() as method) if self.outer_object(method) is MISSING:
                resolved = method_call(self, source, method)
                return self._yield_from(resolved if isinstance(resolved, ast.Call) else checked(resolved, source))
            case ast.Call(func=named) if not isinstance(self.outer_object(named), BuiltinFunctionType | MethodType):
                function = self.value(named)
                obj, origin = build.static_value(function), getattr(function.type, "origin", None)
                if isinstance(origin, Closure) and origin.callee.is_generator:
                    return self._sub_process(origin.callee, source, function)
                if isinstance(obj, Process):
                    with annotation_scope(obj.annotation_scope):
                        return self._sub_process(self.program.callee(obj.function, self.span(named)), source)
                if isinstance(obj, FunctionType) and inspect.isgeneratorfunction(obj):
                    callee = self.program.callee(obj, self.span(named))
                    if not callee.source.is_library:
                        return self._sub_process(callee, source)
        each = iteration_of(self, source).loop(lambda item: self._give(item, source, source))
        return Do(NONE, each, build.NOTHING)

    def _sub_process(self, callee: Callee, call: ast.Call, closure: Expr | None = None) -> Expr:
        out: list[Stmt] = []
        captured = captured_values(closure, out) if closure else {}
        call = with_spread(self, call, lambda value: build.share(value, out))
        bound = captured | bind_parameters(self, callee, call, self.value, out, captured)
        types = {name: value.type for name, value in bound.items()}
        self._refuse_recursion(callee, types, call)
        self.note_names()
        sub = ProcessChecker(self.program, callee, self.span(call), self.round, (*self.callers, self))
        params, body = sub.check_body(types)
        result, label = Var(unify_exits(sub, sub.exits, sub._declared.returns), callee.name), object()

        def without_return(form: Any) -> Any:
            if isinstance(form, Return):
                return [Assign(result, without_return(form.value)), Leave(label)]
            return map_children(form, without_return)

        out += map(Assign, params, bound.values())
        block = LabelledBlock(label, map_list(body, without_return), callee.name)
        if result.type is NEVER:
            raise NoValue([*out, block])
        out += self._propagating_kill(block, self.span(call))
        return self.lists.mark_fresh(Do(result.type, out, result), min(exit.freshness for exit in sub.exits))

    def _propagating_kill(self, block: LabelledBlock, span: Span) -> list[Stmt]:
        """Raises a kill again if the sub-process caught it, since in Python that does not save the caller."""
        handlers = [handler for form in walk(block) if isinstance(form, Try) for handler in form.handlers]
        if not any(issubclass(GeneratorExit, handler.classes) for handler in handlers):
            return [block]
        before, is_closing = Var(BOOL, "was_closing"), Operation(BOOL, "is_closing", [], span)
        return [Assign(before, is_closing), block, If(build.prim("ne", before, is_closing), [Raise(KILLED)])]

    def _refuse_recursion(self, callee: Callee, types: Mapping[str, Type], call: ast.Call) -> None:
        chain = [*self.callers, self]
        earlier = [cx for cx in chain if cx.callee is callee]
        # A process that takes another as an argument may rightly be met again, with a different one.
        if any(cx.types == types for cx in earlier) or len(earlier) > 3:
            path = " -> ".join(cx.callee.name for cx in chain[chain.index(earlier[0]) :])
            title = f"`{callee.name}` calls itself through `yield from`, and a process has no stack"
            help = "use a loop, or `spawn` it as a process of its own"
            raise error_at(self.span(call), title, f"{path} -> {callee.name}", help)
        self.round.sub_processes += 1
        if self.round.sub_processes > _MOST_SUB_PROCESSES:
            title = f"too many sub-processes once each `yield from` is written out: the limit is {_MOST_SUB_PROCESSES}"
            raise self.error(call, title, "repeat a `yield from` with a loop, or `spawn` some of them")
