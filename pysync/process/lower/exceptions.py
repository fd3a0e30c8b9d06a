"""Turns the faults that a `try` can catch into tests and `Throw`s, so that no back end needs exceptions.

A function that is called under a `try` gets a copy that returns `(fault name, result)`, with "" for no fault. A fault
that nothing catches stops the step as usual, with a note that names the process.
"""

from __future__ import annotations

import dataclasses
from typing import Any

from pysync.ir import build
from pysync.ir import code as ir
from pysync.ir.code import Expr, Function, Stmt
from pysync.ir.effects import Effect, effects_of
from pysync.ir.hoist import hoist_block
from pysync.ir.processes import Fault, Kind, Raise, Throw, Try
from pysync.ir.types import STR, TupleType, VectorType
from pysync.ir.values import zero_value
from pysync.ir.walk import map_children, map_list, walk
from pysync.process.faults import BadOperand, faults_of, find_fault, in_process

Classes = tuple[type[BaseException], ...]
_NO_FAULT = ir.Const(STR, "")


def throw(fault: Fault) -> Throw:
    return Throw(ir.Const(STR, fault.name), (fault,))


class ExceptionLowering:
    """Rewrites the code of one kind. In its methods, `caught` has the classes that enclosing handlers catch."""

    def __init__(self, kind: Kind) -> None:
        self.kind = kind
        self._copies: dict[tuple[Function, Classes], tuple[Function, tuple[Fault, ...]]] = {}
        self._is_in_callee = False

    def block(self, block: list[Stmt], caught: Classes = ()) -> list[Stmt]:
        """The statements with `Throw`s, and with no `Do`."""
        return hoist_block(map_list(block, lambda form: self._change(form, caught)))

    def _change(self, form: Any, caught: Classes) -> Any:
        match form:
            case Try(variable, body, handlers, otherwise):
                inner = tuple(dict.fromkeys([*caught, *(cls for handler in handlers for cls in handler.classes)]))
                clauses = [dataclasses.replace(handler, body=self.block(handler.body, caught)) for handler in handlers]
                return Try(variable, self.block(body, inner), clauses, self.block(otherwise, caught))
            case Raise(fault):
                return throw(fault)
            case ir.Fail(exception, message, span):
                if issubclass(exception, caught):
                    return throw(find_fault(self.kind.faults, exception, message, span))
                return ir.Fail(exception, message, in_process(span, self.kind))
            case ir.Assign(target, value) | ir.Append(target, value) | ir.Truncate(target, value):
                if issubclass(IndexError, caught) and any(isinstance(part, ir.Item) for part in walk(target)):
                    out: list[Stmt] = []
                    value = build.save(self._change(value, caught), out)
                    operands = iter([self._place(target, caught, out), value])
                    return [*out, map_children(form, lambda _: next(operands))]
        form = map_children(form, lambda child: self._change(child, caught))
        if isinstance(form, ir.Prim | ir.Item) and faults_of(form):
            return self._checked(form, caught)
        if isinstance(form, ir.Call) and Effect.RAISES in effects_of(form.function):
            return self._call(form, caught)
        return form

    def _place(self, place: Expr, caught: Classes, out: list[Stmt]) -> Expr:
        """The place, after adding to `out` the checks of its indices."""
        if not isinstance(place, ir.Item):
            return map_children(place, lambda base: self._place(base, caught, out))
        base = self._place(place.base, caught, out)
        item = ir.Item(place.type, base, build.save(self._change(place.index, caught), out, "index"), place.span)
        out += self._tests(item, item.index, build.length(base), caught)
        return item

    def _checked(self, form: ir.Prim | ir.Item, caught: Classes) -> Expr:
        out: list[Stmt] = []
        if any(issubclass(fault.exception, caught) for fault in faults_of(form).values()):
            form = map_children(form, lambda operand: build.save(operand, out, "operand"))
            if isinstance(form, ir.Item):
                out += self._tests(form, form.index, build.length(form.base), caught)
            else:
                out += self._tests(form, form.args[0 if form.op == "index" else -1], form.args[-1], caught)
        return build.do(out, dataclasses.replace(form, span=form.span and in_process(form.span, self.kind)))

    def _tests(self, form: ir.Prim | ir.Item, operand: Expr, length: Expr, caught: Classes) -> list[Stmt]:
        is_vector = isinstance(operand.type, VectorType)
        return [
            ir.If(_fails(cause, scalar, length), [throw(find_fault(self.kind.faults, f.exception, f.message, f.span))])
            for scalar in (build.unpack(operand, []) if is_vector else [operand])
            for cause, f in faults_of(form).items()
            if issubclass(f.exception, caught)
        ]

    def _call(self, call: ir.Call, caught: Classes) -> Expr:
        function, faults = self._copy(call.function, caught)
        fallible = ir.Call(function.result, function, call.args, call.span)
        if not faults:
            return fallible
        out: list[Stmt] = []
        # A node's step that raises leaves its memory as it was.
        memories = fallible.references.values()
        undo = [] if self._is_in_callee else [ir.Assign(place, build.save(place, out, "before")) for place in memories]
        name, result = build.unpack(fallible, out)
        return build.do([*out, ir.If(build.prim("ne", name, _NO_FAULT), [*undo, Throw(name, faults)])], result)

    def _copy(self, function: Function, caught: Classes) -> tuple[Function, tuple[Fault, ...]]:
        if (function, caught) not in self._copies:
            was_in_callee, self._is_in_callee = self._is_in_callee, True
            copy = dataclasses.replace(function, body=self.block(function.body, caught))
            self._is_in_callee = was_in_callee
            throws = [form for form in walk(copy.body) if isinstance(form, Throw)]
            faults = tuple(dict.fromkeys(fault for form in throws for fault in form.among))
            self._copies[function, caught] = _returning_faults(copy) if faults else copy, faults
        return self._copies[function, caught]


def _fails(cause: BadOperand, operand: Expr, length: Expr) -> Expr:
    if cause == "index":
        return build.any_of([build.prim("ge", operand, length), build.prim("lt", operand, build.prim("neg", length))])
    if cause in ("zero", "negative"):
        return build.prim("eq" if cause == "zero" else "lt", operand, ir.Const(operand.type, zero_value(operand.type)))
    return build.prim(cause, operand)


def _returning_faults(function: Function) -> Function:
    outcome = TupleType((STR, function.result))

    def change(form: Any) -> Any:
        match form:
            case Throw(name):
                return ir.Return(ir.Make(outcome, [name, ir.Zero(function.result)]))
            case ir.Return(value):
                return ir.Return(ir.Make(outcome, [_NO_FAULT, value]))
            case ir.For(independent=True) if any(isinstance(inner, Throw) for inner in walk(form.body)):
                form = dataclasses.replace(form, independent=False)
        return map_children(form, change)

    return dataclasses.replace(function, result=outcome, body=map_list(function.body, change), builtin=None)
