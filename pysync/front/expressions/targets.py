"""Assigns values to targets: names, tuples of targets and items of lists. Also has the rule for `:=`."""

from __future__ import annotations

import ast
from typing import Any

from pysync.front.context.env import Bound
from pysync.front.core.checker import Checker, NoValue
from pysync.front.expressions.access import swizzle_indices
from pysync.front.expressions.list_changes import set_item
from pysync.front.hints.conversions import operand_help
from pysync.front.hints.foreign_names import rebuilt_vector_help
from pysync.front.iteration.iterables import collect, over_value
from pysync.front.operations.arithmetic import is_sequence, own_method
from pysync.front.operations.lists import list_of, sliced
from pysync.ir import build
from pysync.ir.code import Assign, Expr, Fail, If, Make, Stmt, Var, Zero
from pysync.ir.types import INT, NEVER, ListType, VectorType


def assign_name(cx: Checker, name: str, value: Expr, at: Any, out: list[Stmt]) -> None:
    owned = cx.lists.note_assigned(name, value, at)
    if build.is_unit(value.type):
        out += build.evaluate(value)
        cx.env.names[name] = Bound(Zero(value.type))
        return
    variable, known = cx.locals.variable(name, value.type, at), cx.env.known_int(value)
    out.append(Assign(variable, value))
    cx.env.forget([variable])
    if known is not None and value.type is INT:
        cx.env.known[variable] = known
    cx.env.names[name] = Bound(variable, owned)


def assign(cx: Checker, target: ast.expr, value: Expr, out: list[Stmt]) -> None:
    match target:
        case ast.Name(id=name):
            assign_name(cx, name, value, target, out)
        case ast.Tuple(elts=targets) | ast.List(elts=targets):
            for inner, part in zip(targets, unpacked(cx, targets, value, target, out)):
                assign(cx, inner.value if isinstance(inner, ast.Starred) else inner, part, out)
        case ast.Subscript():
            out += set_item(cx, target, value)
        case _:
            raise immutable_error(cx, target)


def immutable_error(cx: Checker, target: ast.expr) -> Exception:
    name = getattr(target, "attr", "field")
    help = f"make a new one, as in `vec2(1, v.y)` or `dataclasses.replace(record, {name}=...)`"
    if isinstance(target, ast.Attribute) and isinstance(target.value, ast.Name):
        owner, binding = target.value, cx.env.names.get(target.value.id)
        type_ = binding.value.type if isinstance(binding, Bound) else None
        if isinstance(type_, VectorType) and (changed := swizzle_indices(name, type_.size)):
            help = rebuilt_vector_help(type_, owner.id, changed, "rgba" if name[0] in "rgba" else "xyzw")
    return cx.error(target, f"`{name}` cannot be assigned: vectors and records never change", help)


def assign_item(cx: Checker, target: ast.expr, item: Expr, out: list[Stmt]) -> None:
    """Like `assign`, for the item of a loop. If the loop made a variable for this name, no copy is made."""
    if isinstance(target, ast.Name) and isinstance(item, Var) and item.name == target.id and item.span is None:
        cx.lists.note_assigned(target.id, item, target)
        cx.env.names[target.id] = Bound(item)
    else:
        assign(cx, target, item, out)


def item_name(target: ast.expr) -> str:
    return target.id if isinstance(target, ast.Name) else "item"


def unpacked(cx: Checker, targets: list[ast.expr], value: Expr, at: Any, out: list[Stmt]) -> list[Expr]:
    """Splits a value into one for each target. Assigning one target cannot change the value for another."""
    star = next((index for index, target in enumerate(targets) if isinstance(target, ast.Starred)), None)
    if own_method(value.type, "__iter__"):
        value = collect(cx, over_value(cx, value, at), at)
    if isinstance(value.type, ListType):
        return _unpacked_list(cx, len(targets), star, build.save(value, out, "items"), at, out)
    if not is_sequence(value.type):
        raise cx.error(at, f"a `{value.type}` cannot be unpacked", operand_help("", value.type))
    count = len(value.type.parts)
    if count < len(targets) - 1 or (star is None and count != len(targets)):
        raise cx.error(at, f"a `{value.type}` has {count} parts, but there are {len(targets)} names for them")
    if isinstance(value, Make) and len(value.parts) == count:
        parts = [cx.lists.inherit(build.save(part, out), part) for part in value.parts]
    else:
        cannot_change = cx.kind == "node" and build.is_cheap(value)
        parts = build.unpack(value if cannot_change else build.save(value, out, "parts"), out)
    if star is not None:
        middle = slice(star, count - (len(targets) - star - 1))
        parts[middle] = [list_of(cx, parts[middle], at)]
    return parts


def _unpacked_list(cx: Checker, count: int, star: int | None, items: Expr, at: Any, out: list[Stmt]) -> list[Expr]:
    wanted = count - (star is not None)
    failure = Fail(ValueError, f"the list does not have {'at least ' * (star is not None)}{wanted} items", cx.span(at))
    if wanted and build.element_type(items.type) is NEVER:
        raise NoValue([failure])
    length = build.length(items)
    wrong = build.prim("ne" if star is None else "lt", length, build.integer(wanted))
    if cx.gpu and build.constant(wrong):
        raise cx.error(at, failure.message)
    out.append(If(wrong, [failure]))

    def part(index: int) -> Expr:
        if index == star:
            return sliced(cx, items, build.integer(index), build.plus(length, index + 1 - count), 1, at)
        from_start = star is None or index < star
        return build.item(items, build.integer(index) if from_start else build.plus(length, index - count))

    return [cx.lists.inherit(build.save(value, out), value) for value in map(part, range(count))]


def check_walrus(cx: Checker, syntax: ast.NamedExpr) -> Expr:
    if cx.kind == "node" and not cx.position.in_loop:
        raise cx.error(syntax, "`:=` cannot define a name in a node", "give it an equation of its own")
    out: list[Stmt] = []
    value = cx.value(syntax.value)
    cx.lists.mark_fresh(value, 0)  # the name and the result of `:=` share the list
    assign_name(cx, syntax.target.id, value, syntax.target, out)
    return build.do(out, cx.lookup(syntax.target.id, syntax.target))
