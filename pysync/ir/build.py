"""Helpers that build IR, and fold constants where that is easy."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from pysync.errors import Span
from pysync.ir import code as ir
from pysync.ir.code import Expr, Stmt, Var
from pysync.ir.effects import Effect, effects_of
from pysync.ir.primitives import PRIMITIVES
from pysync.ir.streams import Last
from pysync.ir.types import BOOL, INT, NONE, ListType, RecordType, Static, TupleType, Type, static_type
from pysync.ir.values import from_parts, parts_of

TRUE = ir.Const(BOOL, True)
FALSE = ir.Const(BOOL, False)
NOTHING = ir.Zero(NONE)


def integer(value: int) -> ir.Const:
    return ir.Const(INT, value)


def static(value: object) -> Expr:
    return ir.Zero(static_type(value))


def static_value(expr: Expr) -> Any:
    """The function, class or module that the expression stands for, or None."""
    origin = expr.type.origin if isinstance(expr.type, RecordType) else None
    return origin.thing if isinstance(origin, Static) else None


def is_unit(type_: Type) -> bool:
    """Whether the type has only one value, so that the type alone identifies it."""
    return type_ is NONE or (isinstance(type_, RecordType) and not type_.cls and not type_.fields)


def prim(op: str, *args: Expr, span: Span | None = None) -> Expr:
    """A primitive on scalars."""
    return ir.Prim(PRIMITIVES[op].result or args[0].type, op, list(args), span)


def plus(a: Expr, b: Expr | int) -> Expr:
    b = integer(b) if isinstance(b, int) else b
    if isinstance(a, ir.Const) and isinstance(b, ir.Const):
        return integer(constant(a) + constant(b))
    return a if constant(b) == 0 else b if constant(a) == 0 else prim("add", a, b)


def decided(test: Expr) -> bool | None:
    """The value of a test that is constant, or else None."""
    return bool(test.value) if isinstance(test, ir.Const) else None


def not_(test: Expr) -> Expr:
    if isinstance(test, ir.Prim) and test.op in ("eq", "ne"):
        return ir.Prim(BOOL, "ne" if test.op == "eq" else "eq", test.args)
    if isinstance(test, ir.Prim) and test.op == "not":
        return test.args[0]
    return ir.Const(BOOL, not test.value) if isinstance(test, ir.Const) else prim("not", test)


def choose(test: Expr, then: Expr, otherwise: Expr) -> Expr:
    if isinstance(test, ir.Const):
        return then if test.value else otherwise
    if then.type is BOOL and decided(then) is True and decided(otherwise) is False:
        return test
    return ir.Cond(then.type, test, then, otherwise)


def all_of(tests: Iterable[Expr]) -> Expr:
    return _balanced(list(tests), TRUE, lambda a, b: choose(a, b, FALSE))


def any_of(tests: Iterable[Expr]) -> Expr:
    return _balanced(list(tests), FALSE, lambda a, b: choose(a, TRUE, b))


def _balanced(tests: list[Expr], empty: Expr, combine: Callable[[Expr, Expr], Expr]) -> Expr:
    if len(tests) < 2:
        return tests[0] if tests else empty
    half = (len(tests) + 1) // 2
    return combine(_balanced(tests[:half], empty, combine), _balanced(tests[half:], empty, combine))


def do(body: Sequence[Stmt], result: Expr) -> Expr:
    return ir.Do(result.type, list(body), result) if body else result


def is_cheap(expr: Expr) -> bool:
    """Whether the expression only reads a value, so that it may be evaluated any number of times, or never."""
    while isinstance(expr, ir.Get | ir.Unwrap):
        expr = expr.base if isinstance(expr, ir.Get) else expr.value
    return isinstance(expr, Var | ir.Const | ir.Zero | Last)


def has_effects(expr: Expr) -> bool:
    """Whether the expression prints or changes memory. Raising does not count: two faults may swap order."""
    if is_cheap(expr):
        return False
    return bool(effects_of(expr) & (Effect.PRINTS | Effect.REMEMBERS))


def save(expr: Expr, out: list[Stmt], name: str = "value") -> Expr:
    """Adds to `out` an assignment to a new variable, and returns that variable. A constant needs none."""
    if isinstance(expr, ir.Const | ir.Zero):
        return expr
    saved = Var(expr.type, name)
    out.append(ir.Assign(saved, expr))
    return saved


def share(expr: Expr, out: list[Stmt], name: str = "value") -> Expr:
    """Like `save`, but leaves a cheap expression as it is. The result may be used more than once."""
    return expr if is_cheap(expr) else save(expr, out, name)


def with_shared(exprs: Sequence[Expr], use: Callable[..., Expr]) -> Expr:
    """The expression `use(*exprs)`, in which each of `exprs` is evaluated once, in order."""
    out: list[Stmt] = []
    shared = [share(expr, out) for expr in exprs]
    return do(out, use(*shared))


def evaluate(expr: Expr) -> list[Stmt]:
    """Statements that have the expression's effects."""
    if isinstance(expr, ir.Do):
        return [*expr.body, *evaluate(expr.result)]
    return [] if is_cheap(expr) else [ir.Evaluate(expr)]


def get(base: Expr, index: int) -> Expr:
    part = base.type.parts[index]
    if isinstance(base, ir.Const) and not is_unit(part):
        return ir.Const(part, parts_of(base.value, base.type)[index], None, base.stand_ins)
    if is_unit(part) and is_cheap(base):
        return ir.Zero(part)
    return ir.Get(part, base, index)


def make(type_: Type, parts: Sequence[Expr]) -> Expr:
    """A product from one expression for each of its parts."""
    literals = [part for part in parts if isinstance(part, ir.Const) and part.name is None]
    if parts and len(literals) == len(parts):
        stand_ins = frozenset(each for part in literals for each in part.stand_ins)
        return ir.Const(type_, from_parts(type_, [part.value for part in literals]), None, stand_ins)
    return ir.Make(type_, list(parts))


def make_tuple(parts: Sequence[Expr]) -> Expr:
    return make(TupleType(tuple(part.type for part in parts)), parts)


def unpack(value: Expr, out: list[Stmt]) -> list[Expr]:
    """The parts of a product. The statement that evaluates it once is added to `out`."""
    value = share(value, out)
    return [get(value, index) for index in range(len(value.type.parts))]


def element_type(list_type: Type) -> Type:
    assert isinstance(list_type, ListType)
    return list_type.element


def length(items: Expr) -> Expr:
    assert isinstance(items.type, ListType)
    if isinstance(items, ir.Const):
        return integer(len(constant(items)))
    return integer(items.type.size) if items.type.size is not None and is_cheap(items) else ir.Length(INT, items)


def item(items: Expr, index: Expr, span: Span | None = None) -> Expr:
    return ir.Item(element_type(items.type), items, index, span)


def tabulate(list_type: ListType, count: Expr, at: Callable[[Expr], Expr], span: Span | None = None) -> Expr:
    """A new list whose item `i` is `at(i)`. `count` must be cheap."""
    result, index = Var(list_type, "items"), Var(INT, "i")
    fill = ir.For(index, integer(0), count, 1, [ir.Assign(item(result, index), at(index))])
    return do([ir.Assign(result, ir.NewList(list_type, count, span)), fill], result)


def constant(expr: Expr, known: Mapping[Var, Any] | None = None) -> Any:
    """The value of an expression that is plain arithmetic on constants; otherwise None."""
    match expr:
        case ir.Const(value=value):
            return value
        case Var() if known:
            return known.get(expr)
        case ir.Prim(op=op, args=args) if all(arg.type in PRIMITIVES[op].python for arg in args):
            operands = []
            for arg in args:
                if (operand := constant(arg, known)) is None:
                    return None
                operands.append(operand)
            try:
                return PRIMITIVES[op].python[args[0].type](*operands)
            except (ArithmeticError, ValueError, IndexError):
                return None
    return None


def as_while(loop: ir.For) -> list[Stmt]:
    """The `For` loop as a `While`, whose position is in a variable and so can be saved."""
    upcoming, out = Var(INT, f"next_{loop.counter.name}"), list[Stmt]()
    out.append(ir.Assign(upcoming, loop.start))
    stop = save(loop.stop, out, f"stop_{loop.counter.name}")
    advance: list[Stmt] = [ir.Assign(loop.counter, upcoming), ir.Assign(upcoming, plus(upcoming, loop.step))]
    return [*out, ir.While(prim("lt" if loop.step > 0 else "gt", upcoming, stop), advance + loop.body)]
