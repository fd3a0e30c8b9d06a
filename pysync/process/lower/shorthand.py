"""A shorthand for writing the scheduler in IR: `if_(n > 0, n.set(n - 1))` builds an `If`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from pysync.ir import build
from pysync.ir.code import (
    Append,
    Assign,
    Call,
    CopyItems,
    Expr,
    For,
    Function,
    If,
    NewList,
    Return,
    Stmt,
    Truncate,
    Var,
    While,
)
from pysync.ir.types import INT, NONE, ListType, RecordType, Type


class Value:
    """Wraps an expression, so that Python's operators build IR. `value["name"]` is a field of a record."""

    def __init__(self, expr: Expr) -> None:
        self.expr = expr

    def __getitem__(self, key: str | int | Value) -> Value:
        type_ = self.expr.type
        if isinstance(type_, ListType):
            assert not isinstance(key, str)
            return Value(build.item(self.expr, expr_of(key)))
        index = type_.positions[key] if isinstance(key, str) and isinstance(type_, RecordType) else key
        assert isinstance(index, int)
        return Value(build.get(self.expr, index))

    def apply(self, op: str, other: Operand) -> Value:
        return Value(build.prim(op, self.expr, expr_of(other)))

    def __add__(self, other: Operand) -> Value:
        return self.apply("add", other)

    def __sub__(self, other: Operand) -> Value:
        return self.apply("sub", other)

    def __rshift__(self, other: int) -> Value:
        return self.apply("rshift", other)

    def __lt__(self, other: Operand) -> Value:
        return self.apply("lt", other)

    def __gt__(self, other: Operand) -> Value:
        return self.apply("gt", other)

    def __ge__(self, other: Operand) -> Value:
        return self.apply("ge", other)

    def equals(self, other: Operand) -> Value:
        return self.apply("eq", other)

    def differs(self, other: Operand) -> Value:
        return self.apply("ne", other)

    def and_(self, other: Value) -> Value:
        return Value(build.all_of([self.expr, other.expr]))

    def choose(self, then: Operand, otherwise: Operand) -> Value:
        """`then if self else otherwise`."""
        return Value(build.choose(self.expr, expr_of(then), expr_of(otherwise)))

    @property
    def count(self) -> Value:
        """The length of a list."""
        return Value(build.length(self.expr))

    def set(self, value: Operand) -> Stmt:
        return Assign(self.expr, expr_of(value))

    def append(self, value: Operand) -> Stmt:
        return Append(self.expr, expr_of(value))

    def truncate(self, count: Operand) -> Stmt:
        return Truncate(self.expr, expr_of(count))

    def pop_into(self, target: Value) -> list[Stmt]:
        """`target = self.pop()`."""
        return [target.set(self[self.count - 1]), self.truncate(self.count - 1)]

    def allocate(self, count: Value) -> list[Stmt]:
        """Makes this a new list of `count` unset items, with spare capacity for a few more."""
        return [self.set(NewList(self.expr.type, (count + (count >> 3) + 8).expr)), self.truncate(count)]

    def copy_from(self, source: Value) -> list[Stmt]:
        """Makes this a copy of a list, with spare capacity."""
        start = build.integer(0)
        return [*self.allocate(source.count), CopyItems(self.expr, start, source.expr, start, source.count.expr)]


Operand = Value | Expr | int


def expr_of(operand: Operand) -> Expr:
    if isinstance(operand, Value):
        return operand.expr
    return build.integer(operand) if isinstance(operand, int) else operand


def local(name: str, type_: Type = INT) -> Value:
    return Value(Var(type_, name))


def if_(test: Value, *then: Stmt, otherwise: Iterable[Stmt] = ()) -> Stmt:
    return If(test.expr, list(then), list(otherwise))


def while_(test: Operand, *body: Stmt) -> Stmt:
    return While(expr_of(test), list(body))


def count_up(counter: Value, count: Value, *body: Stmt) -> Stmt:
    """`for counter in range(count)`."""
    return For(_variable(counter), build.integer(0), count.expr, 1, list(body))


def count_down(counter: Value, count: Value, *body: Stmt) -> Stmt:
    """`for counter in reversed(range(count))`."""
    return For(_variable(counter), (count - 1).expr, build.integer(-1), -1, list(body))


def switch(number: Value, cases: Sequence[list[Stmt]], first: int = 0) -> list[Stmt]:
    """Runs `cases[number - first]`, found by binary search. The number must be in range."""
    half = len(cases) // 2
    if not half:
        return cases[0]
    below, above = switch(number, cases[:half], first), switch(number, cases[half:], first + half)
    return [if_(number < first + half, *below, otherwise=above)]


def return_(value: Operand = build.NOTHING) -> Stmt:
    return Return(expr_of(value))


def define(name: str, params: Sequence[Value], *body: Stmt, result: Type = NONE) -> Function:
    """A function. If it has no result, the final `return` is added."""
    return Function(name, list(map(_variable, params)), result, [*body, return_()] if result is NONE else list(body))


def call(function: Function, *args: Operand) -> Value:
    return Value(Call(function.result, function, list(map(expr_of, args))))


def _variable(value: Value) -> Var:
    assert isinstance(value.expr, Var)
    return value.expr
