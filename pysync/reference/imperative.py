"""Runs imperative code by walking its tree."""

from __future__ import annotations

import enum
import sys
from collections.abc import Sequence

from pysync.errors import fault
from pysync.ir import code
from pysync.ir.types import INT, VectorType
from pysync.reference.operations import apply, apply_to_scalars
from pysync.reference.values import Tagged, Value, from_python, to_python, zero_of

Constants = dict[code.Const, Value]


class Jump(enum.Enum):
    """How a statement ended, if control does not simply pass to the next one."""

    BREAK = enum.auto()
    CONTINUE = enum.auto()
    RETURN = enum.auto()


class Interpreter:
    """Runs one call of a function, and holds its variables. Subclasses add streams and processes."""

    def __init__(self, constants: Constants) -> None:
        self.constants = constants
        self.variables: dict[code.Var, Value] = {}
        self.returned: Value = None

    def evaluate(self, expr: code.Expr) -> Value:
        """The value of an expression."""
        match expr:
            case code.Var():
                return self.variables[expr]
            case code.Const():
                if expr not in self.constants:
                    self.constants[expr] = from_python(expr.value, expr.type)
                return self.constants[expr]
            case code.Prim():
                return apply(expr, [self.evaluate(arg) for arg in expr.args])
            case code.Get():
                return self.evaluate(expr.base)[expr.index]
            case code.Item():
                items, position = self._locate(expr)
                return items[position]
            case code.Cond():
                return self.evaluate(expr.then if self.evaluate(expr.test) else expr.otherwise)
            case code.Call():
                return self._call(expr)
            case code.Make():
                return self._make(expr)
            case code.Length():
                return len(self.evaluate(expr.base))
            case code.Do():
                self.execute(expr.body)
                return self.evaluate(expr.result)
            case code.Zero():
                return zero_of(expr.type)
            case code.Swizzle():
                vector = self.evaluate(expr.base)
                return tuple(vector[index] for index in expr.indices)
            case code.Wrap():
                return Tagged(expr.value.type, self.evaluate(expr.value))
            case code.Holds():
                return self.evaluate(expr.value).member is expr.member
            case code.Unwrap():
                # A delay advances even on the side of a condition that is not taken, so it may unwrap an
                # inactive member. Compiled code then reads zeros.
                member, value = self.evaluate(expr.value)
                return value if member is expr.type else zero_of(expr.type)
            case code.ListOf():
                return [self.evaluate(item) for item in expr.items]
            case code.NewList():
                return [zero_of(expr.type.inner[0])] * self.evaluate(expr.count)
        raise NotImplementedError(f"the reference engine has no rule for {type(expr).__name__}")

    def execute(self, body: Sequence[code.Stmt]) -> Jump | None:
        """Runs statements, up to the first that jumps."""
        for stmt in body:
            if (jump := self.execute_one(stmt)) is not None:
                return jump
        return None

    def execute_one(self, stmt: code.Stmt) -> Jump | None:
        match stmt:
            case code.Assign():
                self.store(stmt.target, self.evaluate(stmt.value))
            case code.If():
                return self.execute(stmt.then if self.evaluate(stmt.test) else stmt.otherwise)
            case code.Return():
                self.returned = self.evaluate(stmt.value)
                return Jump.RETURN
            case code.Append():
                value = self.evaluate(stmt.value)
                self.evaluate(stmt.target).append(value)
            case code.Evaluate():
                self.evaluate(stmt.value)
            case code.While():
                while self.evaluate(stmt.test):
                    if (jump := self.execute(stmt.body)) not in (None, Jump.CONTINUE):
                        return None if jump is Jump.BREAK else jump
            case code.For():
                for count in range(self.evaluate(stmt.start), self.evaluate(stmt.stop), stmt.step):
                    self.variables[stmt.counter] = count
                    if (jump := self.execute(stmt.body)) not in (None, Jump.CONTINUE):
                        return None if jump is Jump.BREAK else jump
            case code.Break():
                return Jump.BREAK
            case code.Continue():
                return Jump.CONTINUE
            case code.Fail():
                raise fault(stmt.exception, stmt.message, stmt.span)
            case code.Truncate():
                del self.evaluate(stmt.target)[self.evaluate(stmt.count) :]
            case code.CopyItems():
                operands = stmt.target, stmt.at, stmt.source, stmt.start, stmt.count
                target, at, source, start, count = map(self.evaluate, operands)
                for offset in range(count):
                    target[at + offset] = source[start + offset]
            case code.Print():
                values = [to_python(self.evaluate(expr), expr.type) for expr in stmt.values]
                sys.stdout.write(stmt.template.format(*values))
            case _:
                raise NotImplementedError(f"the reference engine has no rule for {type(stmt).__name__}")
        return None

    def run(self, function: code.Function, args: Sequence[Value]) -> Value:
        """Calls a function, and returns its result. Its variables stay in `variables`."""
        self.variables.update(zip(function.params, args, strict=True))
        self.execute(function.body)
        return self.returned

    def store(self, place: code.Expr, value: Value) -> None:
        """Assigns to a place: a variable, or a part or an item of another place."""
        match place:
            case code.Var():
                self.variables[place] = value
            case code.Get(base=base, index=index):
                whole = self.evaluate(base)
                self.store(base, (*whole[:index], value, *whole[index + 1 :]))
            case code.Item():
                items, position = self._locate(place)
                items[position] = value

    def _locate(self, item: code.Item) -> tuple[list[Value], int]:
        items, index = self.evaluate(item.base), self.evaluate(item.index)
        if item.span is not None:
            return items, apply_to_scalars("index", INT, (index, len(items)), item.span)
        assert 0 <= index < len(items), "an index without a span must be in range"
        return items, index

    def _make(self, make: code.Make) -> Value:
        parts = tuple(self.evaluate(part) for part in make.parts)
        if not isinstance(make.type, VectorType):
            return parts
        components = tuple(scalar for part in parts for scalar in (part if isinstance(part, tuple) else (part,)))
        return components * make.type.size if len(components) == 1 else components

    def _call(self, call: code.Call) -> Value:
        callee = Interpreter(self.constants)
        result = callee.run(call.function, [self.evaluate(arg) for arg in call.args])
        for param, place in zip(call.function.params, call.args):
            if param.by_reference:
                self.store(place, callee.variables[param])
        return result
