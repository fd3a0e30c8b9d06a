"""Finds the items of an expression or a value, and collects items into a list or a tuple."""

from __future__ import annotations

import ast
import enum
import inspect
from collections.abc import Callable
from typing import Any

from pysync import limits
from pysync.front.context.env import LocalFunction
from pysync.front.core.checker import Checker
from pysync.front.core.conversion import unify
from pysync.front.hints.conversions import operand_help
from pysync.front.hints.foreign_names import PARSE_OUTSIDE
from pysync.front.iteration.items import Indexed, Iteration, Streamed
from pysync.front.iteration.splice import may_be_endless
from pysync.front.operations.arithmetic import is_sequence, own_method
from pysync.front.operations.constant_tables import listed, require_searchable
from pysync.front.operations.lists import new_list_type
from pysync.front.syntax.queries import call_of, checked, is_generator
from pysync.ir import build
from pysync.ir.code import Append, Assign, Const, Expr, For, ListOf, NewList, Stmt, Var
from pysync.ir.types import INT, NEVER, STR, ListType, Type

_LONGEST_CHAIN = 8  # of conditional expressions that pick a part; more parts are put in a list


def iteration_of(cx: Checker, syntax: ast.expr) -> Iteration:
    """The items of an expression."""
    found = source_of(cx, syntax)
    return over_value(cx, found, syntax) if isinstance(found, Expr) else found


def source_of(cx: Checker, syntax: ast.expr) -> Iteration | Expr:
    """The items of a generator or an iterator such as `zip(...)`. For any other expression, its value."""
    rule = cx.program.rules.iterators.get(id(cx.called(syntax))) or cx.program.rules.iterated_syntax.get(type(syntax))
    found: Iteration | Expr = rule(cx, syntax) if rule else cx.value(syntax)
    if not isinstance(found, Expr):
        return found
    cx.lists.note_gathered(syntax, found)
    return cx.value(checked(found, syntax))


def makes_items(cx: Checker, syntax: ast.expr) -> bool:
    """Whether the expression is a generator or an iterator, judging by its syntax."""
    if not isinstance(syntax, ast.Call):
        return isinstance(syntax, ast.GeneratorExp)
    local = cx.env.names.get(getattr(syntax.func, "id", ""))
    if isinstance(local, LocalFunction):
        return is_generator(local.syntax)
    function = cx.outer_object(syntax.func)
    return id(function) in cx.program.rules.iterators or inspect.isgeneratorfunction(function)


def tuple_of(cx: Checker, syntax: ast.expr) -> Expr:
    """The items as a tuple, if their number is known at compile time. Otherwise the value, or a list of the items."""
    if isinstance(syntax, ast.List):
        return cx.value(ast.copy_location(ast.Tuple(syntax.elts, ast.Load()), syntax))
    if isinstance(syntax, ast.ListComp) and cx.kind != "node":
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


def over_value(cx: Checker, value: Expr, at: Any) -> Iteration:
    """The items of a value that is already checked."""
    obj = build.static_value(value)
    if isinstance(obj, dict | set | frozenset | enum.EnumMeta):
        value = listed(cx, obj, at)
    elif value.type is STR and isinstance(value, Const):
        value = listed(cx, value.value, at)
    if method := own_method(value.type, "__iter__"):
        return iteration_of(cx, call_of(method, [checked(value, at)], at))
    setup: list[Stmt] = []
    if not isinstance(value.type, ListType):
        if not is_sequence(value.type):
            raise cx.error(at, f"a `{value.type}` cannot be looped over", sequence_help(cx, value.type))
        parts = unify(cx, build.unpack(build.save(value, setup, "items"), setup), at, "the items to loop over")
        element, size = parts[0].type if parts else NEVER, len(parts)
        return Indexed(element, setup, build.integer(size), picker(cx, parts, setup, at), size)
    require_searchable(cx, value.type, at)
    # On the GPU, saving a list copies it.
    items = value if value in cx.lists.live else build.save(value, setup, "items")
    count = build.integer(0) if value.type.element is NEVER else build.length(items)
    return Indexed(value.type.element, setup, count, lambda index: build.item(items, index), value.type.size)


def sequence_help(cx: Checker, type_: Type) -> str | None:
    """The help for a value that cannot be indexed or looped over."""
    if type_ is STR and not cx.report.user_call:
        return PARSE_OUTSIDE
    return None if type_ is STR else operand_help("", type_)


def picker(cx: Checker, parts: list[Expr], setup: list[Stmt], at: Any) -> Callable[[Expr], Expr]:
    """Returns a function that builds `parts[index]`. The parts have one type, and the index is cheap and in range."""
    if len(parts) > _LONGEST_CHAIN:
        list_type = new_list_type(cx, parts[0].type, len(parts), at)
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
    """The same items as an `Indexed`, collected into a list first if need be."""
    if isinstance(items, Indexed):
        return items
    gathered = over_value(cx, collect(cx, items, at), at)
    assert isinstance(gathered, Indexed)
    return gathered


def collect(cx: Checker, items: Iteration, at: Any) -> Expr:
    """A new list of the items."""
    if isinstance(items, Streamed) and may_be_endless(items.producer):
        title = "this generator never ends, and compiled code would have to gather all of its items here"
        raise cx.error(at, title, "loop over it with `for`, and `break`")
    result = Var(new_list_type(cx, items.type, items.size, at), "items")
    span = cx.span(at)
    if isinstance(items, Streamed) and cx.gpu and items.size:  # a list cannot grow there
        filled = Var(INT, "filled")
        allocate = Assign(result, NewList(result.type, build.integer(items.size), span))
        gather = items.loop(lambda x: [Assign(build.item(result, filled), x), Assign(filled, build.plus(filled, 1))])
        return cx.lists.mark_new(build.do([allocate, Assign(filled, build.integer(0)), *gather], result))
    if isinstance(items, Streamed) or items.type is NEVER:
        gather = items.loop(lambda item: [Append(result, item, span)])
        return cx.lists.mark_new(build.do([Assign(result, ListOf(result.type, [], span)), *gather], result))
    index = Var(INT, "i")
    value = items.at(index)
    count = items.count if not cx.gpu or items.size is None else build.integer(items.size)
    fill = For(index, build.integer(0), count, 1, [Assign(build.item(result, index), value)], items.independent, span)
    made = build.do([*items.prepared(), Assign(result, NewList(result.type, count, span)), fill], result)
    return cx.lists.mark_new(made, [value])
