"""Runs imperative code by walking its tree."""

from __future__ import annotations

import enum
import sys
from collections.abc import Sequence

from pysync.errors import fault
from pysync.ir import code
from pysync.ir.types import INT, VectorType
from pysync.reference.operations import apply, apply_to_scalars
from pysync.reference.terms import Tagged, Term, from_term, to_term, zero_term

Constants = dict[code.Const, Term]


class Jump(enum.Enum):
    """How a statement ended, when it does not go on to the next."""

    BREAK = enum.auto()
    CONTINUE = enum.auto()
    RETURN = enum.auto()


class Interpreter:
    """One call of a function: its variables, and what each form does to them.

    The form `Name` is run by the method `on_Name`, so a subclass adds or changes a form by defining that.
    """

    def __init__(self, constants: Constants) -> None:
        self.constants = constants
        self.variables: dict[code.Var, Term] = {}
        self.returned: Term = None

    def evaluate(self, expr: code.Expr) -> Term:
        """The value of an expression."""
        return getattr(self, f"on_{expr.__class__.__name__}")(expr)

    def execute(self, body: Sequence[code.Stmt]) -> Jump | None:
        """Runs statements, up to the first that jumps."""
        for stmt in body:
            jump: Jump | None = getattr(self, f"on_{stmt.__class__.__name__}")(stmt)
            if jump is not None:
                return jump
        return None

    def run(self, function: code.Function, args: Sequence[Term]) -> Term:
        """The result of a function, whose variables become this interpreter's."""
        self.variables.update(zip(function.params, args, strict=True))
        self.execute(function.body)
        return self.returned

    def callee(self) -> Interpreter:
        """An interpreter for a function that this one calls."""
        return Interpreter(self.constants)

    def store(self, place: code.Expr, term: Term) -> None:
        """Assigns to a variable, or to a part or item of a place."""
        match place:
            case code.Var():
                self.variables[place] = term
            case code.Get(base=base, index=index):
                whole = self.evaluate(base)
                self.store(base, (*whole[:index], term, *whole[index + 1 :]))
            case code.Item():
                items, position = self._locate(place)
                items[position] = term

    def _locate(self, item: code.Item) -> tuple[list[Term], int]:
        items, index = self.evaluate(item.base), self.evaluate(item.index)
        if item.span is not None:
            return items, apply_to_scalars("index", INT, (index, len(items)), item.span)
        assert 0 <= index < len(items), "an index without a span must be in range"
        return items, index

    def on_Var(self, var: code.Var) -> Term:
        return self.variables[var]

    def on_Const(self, const: code.Const) -> Term:
        if const not in self.constants:
            self.constants[const] = to_term(const.value, const.type)
        return self.constants[const]

    def on_Zero(self, zero: code.Zero) -> Term:
        return zero_term(zero.type)

    def on_Prim(self, prim: code.Prim) -> Term:
        return apply(prim, [self.evaluate(arg) for arg in prim.args])

    def on_Make(self, make: code.Make) -> Term:
        parts = tuple(self.evaluate(part) for part in make.parts)
        if not isinstance(make.type, VectorType):
            return parts
        components = tuple(scalar for part in parts for scalar in (part if isinstance(part, tuple) else (part,)))
        return components * make.type.size if len(components) == 1 else components

    def on_Get(self, get: code.Get) -> Term:
        return self.evaluate(get.base)[get.index]

    def on_Swizzle(self, swizzle: code.Swizzle) -> Term:
        vector = self.evaluate(swizzle.base)
        return tuple(vector[index] for index in swizzle.indices)

    def on_Wrap(self, wrap: code.Wrap) -> Term:
        return Tagged(wrap.value.type, self.evaluate(wrap.value))

    def on_Holds(self, holds: code.Holds) -> Term:
        return self.evaluate(holds.value).member is holds.member

    def on_Unwrap(self, unwrap: code.Unwrap) -> Term:
        member, term = self.evaluate(unwrap.value)
        # Memory under the side of a condition that is not taken may unwrap an inactive member: its storage is zero.
        return term if member is unwrap.type else zero_term(unwrap.type)

    def on_Cond(self, cond: code.Cond) -> Term:
        return self.evaluate(cond.then if self.evaluate(cond.test) else cond.otherwise)

    def on_Call(self, call: code.Call) -> Term:
        callee = self.callee()
        result = callee.run(call.function, [self.evaluate(arg) for arg in call.args])
        for param, place in zip(call.function.params, call.args):
            if param.by_reference:
                self.store(place, callee.variables[param])
        return result

    def on_Do(self, do: code.Do) -> Term:
        self.execute(do.body)
        return self.evaluate(do.result)

    def on_ListOf(self, list_of: code.ListOf) -> Term:
        return [self.evaluate(item) for item in list_of.items]

    def on_NewList(self, new: code.NewList) -> Term:
        return [zero_term(new.type.inner[0])] * self.evaluate(new.count)

    def on_Length(self, length: code.Length) -> Term:
        return len(self.evaluate(length.base))

    def on_Item(self, item: code.Item) -> Term:
        items, position = self._locate(item)
        return items[position]

    def on_Assign(self, assign: code.Assign) -> None:
        self.store(assign.target, self.evaluate(assign.value))

    def on_Evaluate(self, stmt: code.Evaluate) -> None:
        self.evaluate(stmt.value)

    def on_If(self, stmt: code.If) -> Jump | None:
        return self.execute(stmt.then if self.evaluate(stmt.test) else stmt.otherwise)

    def on_While(self, loop: code.While) -> Jump | None:
        while self.evaluate(loop.test):
            jump = self.execute(loop.body)
            if jump not in (None, Jump.CONTINUE):
                return None if jump is Jump.BREAK else jump
        return None

    def on_For(self, loop: code.For) -> Jump | None:
        for count in range(self.evaluate(loop.start), self.evaluate(loop.stop), loop.step):
            self.variables[loop.counter] = count
            jump = self.execute(loop.body)
            if jump not in (None, Jump.CONTINUE):
                return None if jump is Jump.BREAK else jump
        return None

    def on_Break(self, _: code.Break) -> Jump:
        return Jump.BREAK

    def on_Continue(self, _: code.Continue) -> Jump:
        return Jump.CONTINUE

    def on_Return(self, stmt: code.Return) -> Jump:
        self.returned = self.evaluate(stmt.value)
        return Jump.RETURN

    def on_Fail(self, fail: code.Fail) -> None:
        raise fault(fail.exception, fail.message, fail.span)

    def on_Append(self, append: code.Append) -> None:
        term = self.evaluate(append.value)
        self.evaluate(append.target).append(term)

    def on_Truncate(self, truncate: code.Truncate) -> None:
        del self.evaluate(truncate.target)[self.evaluate(truncate.count) :]

    def on_CopyItems(self, copy: code.CopyItems) -> None:
        target, at, source, start, count = map(
            self.evaluate, (copy.target, copy.at, copy.source, copy.start, copy.count)
        )
        for offset in range(count):
            target[at + offset] = source[start + offset]

    def on_Print(self, stmt: code.Print) -> None:
        values = [from_term(self.evaluate(value), value.type) for value in stmt.values]
        sys.stdout.write(stmt.template.format(*values))
