"""Writes statements, loops and whole functions."""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from pysync.cpu.generate import lifetimes
from pysync.cpu.generate.costs import is_cheap
from pysync.cpu.generate.emitter import IN_SCRATCH, Address, zeros
from pysync.cpu.generate.expressions import ExpressionEmitter, parameter_kinds
from pysync.cpu.generate.module import MAX_CALL_WIDTH, ModuleBuilder, kinds_of
from pysync.cpu.generate.syntax import Code, assign, branch, call, code, joined, plus, times
from pysync.cpu.program import PrintSite, Signature, Site, Unit
from pysync.data.layout import offsets, width
from pysync.ir import code as ir
from pysync.ir.effects import Effect, effects_of, root_of
from pysync.ir.machine import is_cell
from pysync.ir.types import TupleType
from pysync.ir.walk import walk
from pysync.optimise.variables import operands_of, variables_in

_MIN_BLOCK_COPY = 8  # words; from this size, one block copy is less code than a store for each word
_SHORT_LOOP = 1 << 20  # iterations


class StatementEmitter(ExpressionEmitter):
    """Writes the function whose statements are `body`."""

    is_scalar = True  # False in SIMD code

    def __init__(self, module: ModuleBuilder, name: str, body: Sequence[ir.Stmt]) -> None:
        super().__init__(module, name)
        self.body = body
        self._mark: Code | None = None

    def function(self, function: ir.Function, frame: ir.Var | None = None) -> Unit:
        """Writes the whole function, with a parameter for each leaf. It has a `frame` if it was cut into parts."""
        names = [name for param in function.params for name in self.names_of(param)]
        kinds, results = parameter_kinds(function.params), kinds_of(function.result)[:MAX_CALL_WIDTH]
        self.load_into(names[MAX_CALL_WIDTH:], IN_SCRATCH, kinds[MAX_CALL_WIDTH:])
        if lifetimes.can_free_on_return(function):
            self._mark = self.saved(call("mark", "I", "c"), "heap")
        if frame:
            self.out.append(assign(self.names_of(frame)[0], self.reserve_words(width(frame.type))))
        self.zero_unassigned([*function.params, frame] if frame else function.params)
        self.block(self.body)
        if not self.out or not isinstance(self.out[-1], ast.Return):
            # No path ends here, but numba does not know that `fail` never returns.
            self.out.append(ast.Return(joined(zeros(function.result)[:MAX_CALL_WIDTH])))
        return self.unit(names[:MAX_CALL_WIDTH], Signature(kinds[:MAX_CALL_WIDTH], results))

    def zero_unassigned(self, given: Sequence[ir.Var]) -> None:
        """Zeroes each variable that may be read unassigned, as by the side of a `select` that is not taken."""
        for var in lifetimes.read_before_assigned(self.body):
            if var not in given:
                self.set_variable(var, self.names_of(var), zeros(var.type))

    def block(self, block: Sequence[ir.Stmt]) -> None:
        for statement in block:
            self.loads_at_once = _changes_memory_midway(statement)
            self.statement(statement)

    def inner_block(self, block: Sequence[ir.Stmt]) -> list[ast.stmt]:
        """Writes the statements as a nested block, and returns it."""
        with self.nested() as out:
            self.block(block)
        return out

    def statement(self, statement: ir.Stmt) -> None:
        match statement:
            case ir.Assign(target, ir.Cond() as cond) if not is_cheap(cond):
                self.statement(ir.If(cond.test, [ir.Assign(target, cond.then)], [ir.Assign(target, cond.otherwise)]))
            case ir.Assign(target, value):
                self._assign(target, value)
            case ir.Evaluate(value):
                self.value(value)
            case ir.If(test, then, otherwise):
                self.out.append(branch(self.scalar(test), self.inner_block(then), self.inner_block(otherwise)))
            case ir.While():
                self._while_loop(statement)
            case ir.For():
                self.for_loop(statement, self.scalar(statement.start), self.scalar(statement.stop))
            case ir.Break():
                self.out.append(ast.Break())
            case ir.Continue():
                self.out.append(ast.Continue())
            case ir.Return(value):
                self._return(value)
            case ir.Fail(exception, message, span):
                self.do("fail", *self.site(Site(span, exception, message)), 0, 0)
            case ir.Append():
                self._append(statement)
            case ir.Truncate(target, count):
                length = self.atom(self.scalar(count))
                address = self.locate(target)
                self._put(target, address, [self._read(target, address)[0], length])
            case ir.CopyItems(target, at, source, start, count):
                element = target.type.inner[0]
                to = self.row(self.value(target)[0], self.scalar(at), element)
                origin = self.row(self.value(source)[0], self.scalar(start), element)
                self.do("copy", "I", to.code, origin.code, times(self.scalar(count), width(element)))
            case ir.Print(template, values):
                row = TupleType(tuple(value.type for value in values))
                self.store_in_scratch(kinds_of(row), [leaf for value in values for leaf in self.value(value)])
                self.do("call_host", *self.site(PrintSite(template, row)))
            case _:
                raise NotImplementedError(f"the CPU has no rule for {type(statement).__name__}")

    def set_variable(self, target: ir.Expr, names: Sequence[str], values: Sequence[Code]) -> None:
        """Assigns the leaves of a variable, or of a part of one."""
        self.out += map(assign, names, values)

    def _assign(self, target: ir.Expr, value: ir.Expr) -> None:
        size = width(target.type)
        if lifetimes.variable_of(target) is None and size >= _MIN_BLOCK_COPY and self.is_scalar:
            source = self.locate(value)
            if source or isinstance(value, ir.Zero):
                address = self.locate(target)
                assert address
                arguments = (address.code, source.code, size) if source else (address.code, size)
                return self.do("copy" if source else "clear", "I", *arguments)
        values = self.value(value)
        if size > 1 and root_of(target) in variables_in(value):
            # Each leaf is stored by itself, and a later one must not see an earlier one's new value.
            values[1:] = [leaf if isinstance(leaf, ast.Constant) else self.saved(leaf) for leaf in values[1:]]
        return self._put(target, self.locate(target), values)

    def _read(self, place: ir.Expr, address: Address | None) -> list[Code]:
        return self.load(address, kinds_of(place.type)) if address else self.value(place)

    def _put(self, place: ir.Expr, address: Address | None, values: list[Code]) -> None:
        if address and self.is_scalar and is_cell(place.type) and getattr(values[0], "value", None) is True:
            self.do("raise_flag", "I", address.code)
            return self.store(address.moved(1), kinds_of(place.type)[1:], values[1:])
        if address:
            return self.store(address, kinds_of(place.type), values)
        start, part = 0, place
        while isinstance(part, ir.Get):
            start, part = start + offsets(part.base.type)[part.index], part.base
        return self.set_variable(place, self.names_of(root_of(place))[start : start + len(values)], values)

    def _append(self, append: ir.Append) -> None:
        element, values = append.value.type, self.value(append.value)
        address = self.locate(append.target)
        start, length = self._read(append.target, address)
        length = self.atom(length)
        start = self.saved(call("with_room", *self.site(Site(append.span)), start, length, width(element)), "items")
        self.store(self.row(start, length, element), kinds_of(element), values)
        self._put(append.target, address, [start, plus(length, 1)])

    def _return(self, value: ir.Expr) -> None:
        values = self.value(value)
        self.store_in_scratch(kinds_of(value.type)[MAX_CALL_WIDTH:], values[MAX_CALL_WIDTH:])
        if self._mark:
            self.do("release", "I", "c", self._mark)
        self.out.append(ast.Return(joined(values[:MAX_CALL_WIDTH])))

    def _while_loop(self, loop: ir.While) -> None:
        start = self._iteration_start(loop)
        with self.nested() as body:
            test = self.scalar(loop.test)
            if body:
                body.append(branch(self.negation(test), [ast.Break()]))
                test = code(True)
            body += start
            self.block(loop.body)
        self.out.append(ast.While(test, body, []))

    def for_loop(self, loop: ir.For, start: Code, stop: Code) -> None:
        body = self._iteration_start(loop) + self.inner_block(loop.body)
        bounds = (start, stop) if loop.step == 1 else (start, stop, loop.step)
        self.out.append(ast.For(code(self.names_of(loop.counter)[0]), call("range", *bounds), body or [ast.Pass()], []))

    def _iteration_start(self, loop: ir.For | ir.While) -> list[ast.stmt]:
        effects, start = effects_of(loop.body), list[ast.stmt]()
        if isinstance(loop, ir.While) or Effect.LOOPS in effects or not self._is_short(loop):
            start.append(ast.Expr(call("poll", "I", "c")))
        if Effect.ALLOCATES in effects and lifetimes.can_free_after_iteration(loop, self._mentions):
            start.append(ast.Expr(call("release", "I", "c", self.saved(call("mark", "I", "c"), "heap"))))
        return start

    def _is_short(self, loop: ir.For) -> bool:
        """Whether the loop is no longer than a list or a small constant, so that it need not poll for Ctrl-C."""
        return loop.independent or all(map(self._is_small, (loop.start, loop.stop)))

    def _is_small(self, bound: ir.Expr) -> bool:
        if isinstance(bound, ir.Const):
            return isinstance(bound.value, int) and abs(bound.value) < _SHORT_LOOP
        if isinstance(bound, ir.Var):
            values = self._assigned.get(bound)
            return values is not None and all(isinstance(value, ir.Length) for value in values)
        return isinstance(bound, ir.Length)

    @cached_property
    def _assigned(self) -> dict[ir.Expr, list[ir.Expr]]:
        values: dict[ir.Expr, list[ir.Expr]] = {}
        for form in walk(self.body):
            if isinstance(form, ir.Assign):
                values.setdefault(form.target, []).append(form.value)
        return values

    @cached_property
    def _mentions(self) -> Counter[ir.Var]:
        return Counter(variables_in(self.body))


def _changes_memory_midway(statement: ir.Stmt) -> bool:
    """Whether a call that can write to memory may come between a load and its use."""
    whole = getattr(statement, "value", None)
    return any(
        isinstance(form, ir.Call) and form is not whole and any(param.by_reference for param in form.function.params)
        for form in walk(operands_of(statement))
    )
