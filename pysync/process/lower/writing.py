"""A short way to write the scheduler's IR by hand."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from pysync.ir import build
from pysync.ir.code import Append, Assign, Call, Expr, For, Function, If, Return, Stmt, Truncate, Var, While
from pysync.ir.types import INT, NONE, ListType, RecordType, Type


class Term:
    """An expression, with operators that build more. A string in brackets names a field."""

    def __init__(self, expr: Expr) -> None:
        self.expr = expr

    def __getitem__(self, key: str | int | Term) -> Term:
        type_ = self.expr.type
        if isinstance(type_, ListType):
            assert not isinstance(key, str)
            return Term(build.item(self.expr, expr_of(key)))
        index = type_.positions[key] if isinstance(key, str) and isinstance(type_, RecordType) else key
        assert isinstance(index, int)
        return Term(build.get(self.expr, index))

    def apply(self, op: str, other: Operand) -> Term:
        """A primitive of two operands."""
        return Term(build.prim(op, self.expr, expr_of(other)))

    def __add__(self, other: Operand) -> Term:
        return self.apply("add", other)

    def __sub__(self, other: Operand) -> Term:
        return self.apply("sub", other)

    def __rshift__(self, other: int) -> Term:
        return self.apply("rshift", other)

    def __lt__(self, other: Operand) -> Term:
        return self.apply("lt", other)

    def __gt__(self, other: Operand) -> Term:
        return self.apply("gt", other)

    def __ge__(self, other: Operand) -> Term:
        return self.apply("ge", other)

    def equals(self, other: Operand) -> Term:
        """`==`."""
        return self.apply("eq", other)

    def differs(self, other: Operand) -> Term:
        """`!=`."""
        return self.apply("ne", other)

    def and_(self, other: Term) -> Term:
        """`and`."""
        return Term(build.all_of([self.expr, other.expr]))

    def choose(self, then: Operand, otherwise: Operand) -> Term:
        """`then if self else otherwise`."""
        return Term(build.choose(self.expr, expr_of(then), expr_of(otherwise)))

    @property
    def count(self) -> Term:
        """The length of a list."""
        return Term(build.length(self.expr))

    def set(self, value: Operand) -> Stmt:
        """Assigns to this place."""
        return Assign(self.expr, expr_of(value))

    def append(self, value: Operand) -> Stmt:
        """Adds to the list in this place."""
        return Append(self.expr, expr_of(value))

    def truncate(self, count: Operand) -> Stmt:
        """Shortens the list in this place."""
        return Truncate(self.expr, expr_of(count))

    def pop_into(self, target: Term) -> list[Stmt]:
        """Moves the last item of the list in this place."""
        return [target.set(self[self.count - 1]), self.truncate(self.count - 1)]


Operand = Term | Expr | int


def expr_of(operand: Operand) -> Expr:
    """The operand as IR."""
    if isinstance(operand, Term):
        return operand.expr
    return build.integer(operand) if isinstance(operand, int) else operand


def local(name: str, type_: Type = INT) -> Term:
    """A new variable."""
    return Term(Var(type_, name))


def when(test: Term, *then: Stmt, otherwise: Iterable[Stmt] = ()) -> Stmt:
    """An `if`."""
    return If(test.expr, list(then), list(otherwise))


def repeat(test: Operand, *body: Stmt) -> Stmt:
    """A `while`."""
    return While(expr_of(test), list(body))


def count_up(counter: Term, count: Term, *body: Stmt) -> Stmt:
    """`for counter in range(count)`."""
    return For(_variable(counter), build.integer(0), count.expr, 1, list(body))


def count_down(counter: Term, count: Term, *body: Stmt) -> Stmt:
    """`for counter in reversed(range(count))`."""
    return For(_variable(counter), (count - 1).expr, build.integer(-1), -1, list(body))


def switch(number: Term, cases: Sequence[list[Stmt]], first: int = 0) -> list[Stmt]:
    """Runs the case of this number, which is in range."""
    half = len(cases) // 2
    if not half:
        return cases[0]
    below, above = switch(number, cases[:half], first), switch(number, cases[half:], first + half)
    return [when(number < first + half, *below, otherwise=above)]


def give(value: Operand = build.NOTHING) -> Stmt:
    """A `return`."""
    return Return(expr_of(value))


def define(name: str, params: Sequence[Term], *body: Stmt, result: Type = NONE) -> Function:
    """A function. One with no result need not end in a `return`."""
    return Function(name, list(map(_variable, params)), result, [*body, give()] if result is NONE else list(body))


def call(function: Function, *args: Operand) -> Term:
    """A call."""
    return Term(Call(function.result, function, list(map(expr_of, args))))


def _variable(term: Term) -> Var:
    assert isinstance(term.expr, Var)
    return term.expr
