"""What loops go over. No iterator exists at run time: each becomes plain loops around its consumer."""

from __future__ import annotations

import ast
import enum
import inspect
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from pysync import limits
from pysync.front.core.checker import Checker, NoValue, R, rule_for
from pysync.front.core.env import LocalFunction
from pysync.front.expressions.arithmetic import own_method
from pysync.front.expressions.constant_tables import listed, require_searchable
from pysync.front.hints.conversions import operand_help
from pysync.front.hints.foreign_names import PARSE_OUTSIDE
from pysync.front.iteration.splice import Yield, may_be_endless, splice
from pysync.front.ownership.tracking import fresh_list, freshness
from pysync.front.syntax.callee import MISSING
from pysync.front.syntax.queries import call_of, checked, is_generator
from pysync.ir import build
from pysync.ir.code import Append, Assign, Const, Expr, For, ListOf, NewList, Stmt, Var
from pysync.ir.types import INT, NEVER, STR, ListType, MatrixType, RecordType, TupleType, Type, VectorType
from pysync.structs import struct

Consumer = Callable[[Expr], list[Stmt]]
_LONGEST_CHAIN = 8


@struct(slots=True)
class Indexed:
    """Items that can be reached by number. `at` takes a cheap index; `setup` runs first."""

    type: Type
    setup: list[Stmt]
    count: Expr
    at: Callable[[Expr], Expr]
    size: int | None = None
    bounds: tuple[Expr, Expr, int] | None = None  # those of a plain `range`, which needs no separate index
    independent: bool = False  # whether `at` is a user's computation that may run for many items at once
    counting: tuple[Stmt, ...] = ()  # further setup that only `count` needs

    def prepared(self) -> list[Stmt]:
        """All that must run before `count` and `at` are used."""
        return [*self.setup, *self.counting]

    def loop(self, consume: Consumer, name: str | None = None) -> list[Stmt]:
        """A loop around `consume(item)`. A consumer that gives a `name` evaluates the item exactly once."""
        if self.type is NEVER and build.constant(self.count) == 0:
            return self.setup
        if self.bounds:
            counter = Var(INT, name or "i")
            return [*self.setup, For(counter, *self.bounds, consume(counter))]
        index = Var(INT, "i")
        body: list[Stmt] = []
        if self.type is NEVER:
            body += build.evaluate(self.at(index))
        else:
            body += consume(self.at(index) if name else build.share(self.at(index), body, "item"))
        return [*self.prepared(), For(index, build.integer(0), self.count, 1, body)]


@struct(slots=True)
class Streamed:
    """Items that are produced one after another, by code with a `Yield` for each."""

    type: Type
    producer: list[Stmt]
    size: int | None = None

    def loop(self, consume: Consumer, name: str | None = None) -> list[Stmt]:
        item = Var(self.type, name or "item")
        return splice(self.producer, item, [] if self.type is NEVER else consume(item))


Iteration = Indexed | Streamed

# By the kind of syntax, or by the id of the function that is called. A rule may give a value to loop over.
ITERATORS: dict[object, Callable[[Any, Any], Iteration | Expr]] = {}


def iterator(*keys: object) -> Callable[[R], R]:
    """Registers the rule for looping over a kind of syntax, or over a call of one of these functions."""
    syntactic = [key for key in keys if isinstance(key, type) and issubclass(key, ast.AST)]
    return rule_for(ITERATORS, *syntactic, *(id(key) for key in keys if key not in syntactic))


def iteration_of(cx: Checker, syntax: ast.expr) -> Iteration:
    """The items of an expression."""
    found = source_of(cx, syntax)
    return over_value(cx, found, syntax) if isinstance(found, Expr) else found


def source_of(cx: Checker, syntax: ast.expr) -> Iteration | Expr:
    """The items that an expression makes, or else its value."""
    function = cx.outer_object(syntax.func) if isinstance(syntax, ast.Call) else MISSING
    rule = ITERATORS.get(id(function)) or ITERATORS.get(type(syntax))
    found = rule(cx, syntax) if rule else cx.value(syntax)
    if not isinstance(found, Expr):
        return found
    cx.gathered[syntax] = freshness(cx, found) > 0
    return cx.value(checked(found, syntax))


def makes_items(cx: Checker, syntax: ast.expr) -> bool:
    """Whether it is a generator or an iterator, as far as the syntax tells."""
    if not isinstance(syntax, ast.Call):
        return isinstance(syntax, ast.GeneratorExp)
    local = cx.env.names.get(getattr(syntax.func, "id", ""))
    if isinstance(local, LocalFunction):
        return is_generator(local.syntax)
    function = cx.outer_object(syntax.func)
    return id(function) in ITERATORS or inspect.isgeneratorfunction(function)


def tuple_of(cx: Checker, syntax: ast.expr) -> Expr:
    """The items as a tuple, if their number is known at compile time. Otherwise, the value or a list of the items."""
    if isinstance(syntax, ast.List):
        return cx.value(ast.copy_location(ast.Tuple(syntax.elts, ast.Load()), syntax))
    if isinstance(syntax, ast.ListComp) and not cx.has_equations:
        syntax = ast.copy_location(ast.GeneratorExp(syntax.elt, syntax.generators), syntax)
    found = source_of(cx, syntax)
    if isinstance(found, Expr) and (not isinstance(found.type, ListType) or found.type.size is None):
        return found
    items = over_value(cx, found, syntax) if isinstance(found, Expr) else found
    if items.size is None or items.size > limits.VALUE_WIDTH or items.type is NEVER:
        return collect(cx, items, syntax)
    out: list[Stmt] = []
    gathered = build.save(collect(cx, items, syntax), out, "items")
    return build.do(out, build.make_tuple([build.item(gathered, build.integer(i)) for i in range(items.size)]))


def started(items: Iteration, out: list[Stmt]) -> Iteration:
    """The same items, with their source evaluated in `out`, ahead of any later argument."""
    if isinstance(items, Streamed):
        return items
    out += items.setup
    return replace(items, setup=[])


def over_value(cx: Checker, value: Expr, at: Any) -> Iteration:
    thing = build.static_thing(value)
    if isinstance(thing, dict | set | frozenset | enum.EnumMeta):
        value = listed(cx, thing, at)
    elif value.type is STR and isinstance(value, Const):
        value = listed(cx, value.value, at)
    if method := own_method(value.type, "__iter__"):
        return iteration_of(cx, call_of(method, [checked(value, at)], at))
    setup: list[Stmt] = []
    if not isinstance(value.type, ListType):
        if not is_sequence(value.type):
            raise cx.error(at, f"a `{value.type}` cannot be looped over", sequence_help(cx, value.type))
        parts = cx.unify(build.unpack(build.save(value, setup, "items"), setup), at, "the items to loop over")
        element, size = parts[0].type if parts else NEVER, len(parts)
        return Indexed(element, setup, build.integer(size), picker(cx, parts, setup, at), size)
    require_searchable(cx, value.type, at)
    items = value if value in cx.live else build.save(value, setup, "items")  # on the GPU, to save is to copy
    count = build.integer(0) if value.type.element is NEVER else build.length(items)
    return Indexed(value.type.element, setup, count, lambda index: build.item(items, index), value.type.size)


def sequence_help(cx: Checker, type_: Type) -> str | None:
    """For a value that has no items."""
    if type_ is STR and not cx.blame:
        return PARSE_OUTSIDE
    return None if type_ is STR else operand_help("", type_)


def is_sequence(type_: Type) -> bool:
    """Whether it is a product that Python can index and unpack."""
    if isinstance(type_, RecordType):
        return issubclass(type_.cls or object, tuple)
    return isinstance(type_, TupleType | VectorType | MatrixType)


def picker(cx: Checker, parts: list[Expr], setup: list[Stmt], at: Any) -> Callable[[Expr], Expr]:
    """Chooses among values of one type by a cheap index that is in range."""
    if len(parts) > _LONGEST_CHAIN:
        list_type = cx.list_type(parts[0].type, len(parts), at)
        constants = [part.value for part in parts if isinstance(part, Const) and not part.stand_ins]
        made = Const(list_type, constants) if len(constants) == len(parts) else ListOf(list_type, parts, cx.span(at))
        items = build.share(made, setup, "items")
        return lambda index: build.item(items, index)

    def pick(index: Expr) -> Expr:
        chosen = parts[-1]
        for position in reversed(range(len(parts) - 1)):
            chosen = build.choose(build.prim("eq", index, build.integer(position)), parts[position], chosen)
        return chosen

    return pick


def indexed(cx: Checker, items: Iteration, at: Any) -> Indexed:
    """The same items, gathered into a list first if need be."""
    if isinstance(items, Indexed):
        return items
    gathered = over_value(cx, collect(cx, items, at), at)
    assert isinstance(gathered, Indexed)
    return gathered


def mapped(items: Iteration, change: Callable[[Expr], Expr]) -> Streamed:
    """`change` of each item."""
    results: list[Type] = [NEVER]

    def produce(item: Expr) -> list[Stmt]:
        try:
            value = change(item)
        except NoValue as missing:
            return missing.instead
        results.append(value.type)
        return [Yield(value)]

    producer = items.loop(produce)
    return Streamed(results[-1], producer, items.size)


def combined_size(sizes: Sequence[int | None], combine: Callable[[list[int]], int]) -> int | None:
    """`combine` of the sizes, if all are known."""
    known = [size for size in sizes if size is not None]
    return combine(known) if len(known) == len(sizes) else None


def collect(cx: Checker, items: Iteration, at: Any) -> Expr:
    """A new list of the items."""
    if isinstance(items, Streamed) and may_be_endless(items.producer):
        title = "this generator never ends, and compiled code would have to gather all of its items here"
        raise cx.error(at, title, "loop over it with `for`, and `break`")
    result = Var(cx.list_type(items.type, items.size, at), "items")
    span = cx.span(at)
    if isinstance(items, Streamed) and cx.gpu and items.size:  # a list cannot grow there
        filled = Var(INT, "filled")
        start = [
            Assign(result, NewList(result.type, build.integer(items.size), span)),
            Assign(filled, build.integer(0)),
        ]
        gather = items.loop(
            lambda item: [Assign(build.item(result, filled), item), Assign(filled, build.plus(filled, 1))]
        )
        return fresh_list(cx, build.do([*start, *gather], result))
    if isinstance(items, Streamed) or items.type is NEVER:
        gather = items.loop(lambda item: [Append(result, item, span)])
        return fresh_list(cx, build.do([Assign(result, ListOf(result.type, [], span)), *gather], result))
    index = Var(INT, "i")
    value = items.at(index)
    count = items.count if not cx.gpu or items.size is None else build.integer(items.size)
    fill = For(index, build.integer(0), count, 1, [Assign(build.item(result, index), value)], items.independent, span)
    made = build.do([*items.prepared(), Assign(result, NewList(result.type, count, span)), fill], result)
    return fresh_list(cx, made, [value])
