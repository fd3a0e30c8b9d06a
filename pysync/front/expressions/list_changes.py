"""The rules that change a list in place: assignment to an item, and methods such as `append`."""

from __future__ import annotations

import ast
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pysync.front.context.env import Bound
from pysync.front.core.checker import Checker, NoValue
from pysync.front.expressions.access import index_value
from pysync.front.expressions.arguments import arguments
from pysync.front.iteration.iterables import collect, iteration_of
from pysync.front.operations.lists import new_list_type, sliced
from pysync.front.ownership.loops import require_no_lazy_reads
from pysync.front.support import sequences
from pysync.front.syntax.queries import call_of, checked
from pysync.ir import build
from pysync.ir.code import Append, Assign, Expr, Fail, For, If, Stmt, Truncate, Var
from pysync.ir.convert import convert
from pysync.ir.join import join
from pysync.ir.types import INT, NEVER, ListType, Type
from pysync.structs import struct


@struct(slots=True)
class _ChangedList:
    """A list that is being changed: a local name, followed by the subscripts in `indices`."""

    cx: Checker
    name: str
    indices: list[tuple[Expr, ast.expr]]
    out: list[Stmt]
    at: Any

    @property
    def binding(self) -> Bound:
        binding = self.cx.env.names[self.name]
        assert isinstance(binding, Bound)
        return binding

    @property
    def place(self) -> Expr:
        place = self.binding.value
        for index, at in self.indices:
            place = build.item(place, index, self.cx.span(at))
        return place

    def retype(self, type_: Type) -> None:
        """Moves the outermost list into the variable of this type."""
        old = self.binding.value
        if old.type is not type_:
            new = self.cx.locals.variable(self.name, type_, self.at)
            self.out.append(Assign(new, convert(self.cx.locals.narrowed(old, self.cx.env), type_)))
            self.cx.env.names[self.name] = replace(self.binding, value=new)

    def convert_item(self, value: Expr, at: Any) -> Expr:
        """Converts a value to an item of the list, and widens the list's type first if need be."""
        element = build.element_type(self.place.type)
        joined = join(element, value.type)
        if joined is None:
            raise self.cx.error(at, f"a `{value.type}` cannot go into a list of `{element}`")
        new_list_type(self.cx, joined, 0, at)
        if joined is not element:  # evaluate it first: it may change the list, which is about to move
            value = self.cx.lists.inherit(build.share(value, self.out), value)
        self.retype(_with_element(self.binding.value.type, len(self.indices), joined))
        self.cx.lists.note_item_stored(self.name, len(self.indices), value, at)
        return convert(value, joined)

    def done(self, *statements: Stmt, result: Expr = build.NOTHING) -> Expr:
        return build.do([*self.out, *statements], result)


def _with_element(type_: Type, level: int, element: Type) -> Type:
    assert isinstance(type_, ListType)
    return ListType(_with_element(type_.element, level - 1, element) if level else element, type_.size)


def _changed_list(cx: Checker, syntax: ast.expr, at: Any, *, resizes: bool) -> _ChangedList:
    subscripts: list[ast.Subscript] = []
    while isinstance(syntax, ast.Subscript) and not isinstance(syntax.slice, ast.Slice):
        subscripts.insert(0, syntax)
        syntax = syntax.value
    if not isinstance(syntax, ast.Name):
        raise cx.error(at, "only a list with a name of its own can be changed", "lists are values: build a new one")
    reads = list(cx.lists.reads)
    type_ = outermost = cx.value(syntax).type
    cx.lists.reads = reads
    for _ in range(len(subscripts) + 1):
        if type_ is NEVER:
            raise NoValue([Fail(IndexError, "the list is empty", cx.span(at))])
        if not isinstance(type_, ListType):
            raise cx.error(at, f"a `{type_}` cannot be changed", "it is a value: make a new one")
        type_ = type_.element
    cx.lists.note_change(syntax.id, len(subscripts), at)
    if resizes:
        help = "make it at its full length, with `[0.0] * n` or a comprehension"
        cx.require_cpu(at, "changing the length of a list", help)
        cx.lists.require_not_iterated(syntax.id, len(subscripts), at)
    changed = _ChangedList(cx, syntax.id, [], [], at)
    changed.retype(outermost)
    for subscript in subscripts:
        changed.indices.append((build.share(index_value(cx, subscript.slice), changed.out, "index"), subscript))
    return changed


def set_item(cx: Checker, target: ast.Subscript, value: Expr) -> list[Stmt]:
    """`xs[i] = value`."""
    if isinstance(target.slice, ast.Slice):
        raise cx.error(target, "a slice cannot be assigned in compiled code", "build the list: `xs[:a] + new + xs[b:]`")
    out: list[Stmt] = []
    value = cx.lists.inherit(build.share(value, out), value) if isinstance(target.value, ast.Subscript) else value
    changed = _changed_list(cx, target.value, target, resizes=False)
    value = changed.convert_item(value, target)
    index = index_value(cx, target.slice)
    return [*out, *changed.out, Assign(build.item(changed.place, index, cx.span(target)), value)]


def _argument(cx: Checker, syntax: ast.expr) -> Expr:
    """Checks a method's argument. The list itself was read just before, and that read must not count as sharing it."""
    cx.lists.reads = cx.lists.reads[:-1]
    return cx.value(syntax)


def list_append(cx: Checker, syntax: ast.Call, target: ast.expr) -> Expr:
    (item,) = arguments(cx, syntax, "item, /")
    value = _argument(cx, item)
    changed = _changed_list(cx, target, syntax, resizes=True)
    value = changed.convert_item(value, item)
    return changed.done(Append(changed.place, value, cx.span(syntax)))


def list_extend(cx: Checker, syntax: ast.Call, target: ast.expr) -> Expr:
    (source,) = arguments(cx, syntax, "items, /")
    out: list[Stmt] = []
    items = build.save(collect(cx, iteration_of(cx, source), source), out, "added")
    changed = _changed_list(cx, target, syntax, resizes=True)
    require_no_lazy_reads(cx.lists, source, [changed.name])
    changed.out += out
    if build.element_type(items.type) is NEVER:
        return changed.done()
    index, item = Var(INT, "i"), Var(build.element_type(items.type), "item")
    value = changed.convert_item(item, source)
    step: list[Stmt] = [Assign(item, build.item(items, index)), Append(changed.place, value, cx.span(syntax))]
    return changed.done(For(index, build.integer(0), build.length(items), 1, step))


def _shift(items: Expr, start: Expr, stop: Expr, step: int) -> Stmt:
    """Gives each item in this range the value of the one that lies a step further on."""
    index = Var(INT, "i")
    move = Assign(build.item(items, index), build.item(items, build.plus(index, step)))
    return For(index, start, stop, step, [move])


def list_insert(cx: Checker, syntax: ast.Call, target: ast.expr) -> Expr:
    where, item = arguments(cx, syntax, "index, item, /")
    given, value = index_value(cx, where), _argument(cx, item)
    changed = _changed_list(cx, target, syntax, resizes=True)
    given = build.save(given, changed.out, "index")
    value = build.save(changed.convert_item(value, item), changed.out, "item")
    place, out = changed.place, changed.out
    count = build.save(build.length(place), out, "count")
    position = build.save(cx.call(sequences.insertion_point, [given, count], syntax), out, "position")
    shift = _shift(place, count, position, -1)
    return changed.done(Append(place, value, cx.span(syntax)), shift, Assign(build.item(place, position), value))


def list_pop(cx: Checker, syntax: ast.Call, target: ast.expr) -> Expr:
    (where,) = arguments(cx, syntax, "index=-1, /")
    return pop(cx, target, index_value(cx, where) if where else None, syntax)


def pop(cx: Checker, target: ast.expr, given: Expr | None, at: Any) -> Expr:
    changed = _changed_list(cx, target, at, resizes=True)
    place, out = changed.place, changed.out
    empty = Fail(IndexError, "pop from an empty list", cx.span(at))
    if build.element_type(place.type) is NEVER:
        raise NoValue([empty])
    given = given and build.save(given, out, "index")
    final = position = build.save(build.plus(build.length(place), -1), out, "final")
    out.append(If(build.prim("lt", final, build.integer(0)), [empty]))
    if given:
        position = build.save(build.prim("index", given, build.length(place), span=cx.span(at)), out, "position")
    removed = build.save(build.item(place, position), out, "removed")
    if given:
        out.append(_shift(place, position, final, 1))
    return changed.done(Truncate(place, final), result=removed)


def list_remove(cx: Checker, syntax: ast.Call, target: ast.expr) -> Expr:
    (item,) = arguments(cx, syntax, "item, /")
    position = cx.call(sequences.index_of, [cx.value(target), cx.value(item)], syntax)
    return build.do(build.evaluate(pop(cx, target, position, syntax)), build.NOTHING)


def list_clear(cx: Checker, syntax: ast.Call, target: ast.expr) -> Expr:
    arguments(cx, syntax, "")
    changed = _changed_list(cx, target, syntax, resizes=True)
    return changed.done(Truncate(changed.place, build.integer(0)))


def list_reverse(cx: Checker, syntax: ast.Call, target: ast.expr) -> Expr:
    arguments(cx, syntax, "")
    changed = _changed_list(cx, target, syntax, resizes=False)
    cx.lists.require_not_iterated(changed.name, len(changed.indices), syntax)
    return changed.done(Assign(changed.place, sliced(cx, changed.place, None, None, -1, syntax)))


def list_sort(cx: Checker, syntax: ast.Call, target: ast.expr) -> Expr:
    key, _ = arguments(cx, syntax, "*, key=None, reverse=False")
    changed = _changed_list(cx, target, syntax, resizes=True)
    if key and not changed.indices:  # Python empties a list while it sorts it
        require_no_lazy_reads(cx.lists, key, [changed.name])
    call = call_of(sorted, [checked(changed.place, target)], syntax, syntax.keywords)
    return changed.done(Assign(changed.place, cx.value(call)))


# rule(cx, call, the syntax of the list). `syntax/queries.py` lists these names too.
CHANGING_METHODS: dict[str, Callable[[Checker, ast.Call, ast.expr], Expr]] = {
    "append": list_append,
    "extend": list_extend,
    "insert": list_insert,
    "pop": list_pop,
    "remove": list_remove,
    "clear": list_clear,
    "reverse": list_reverse,
    "sort": list_sort,
}
