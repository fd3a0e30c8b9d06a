"""`in`, and look-ups in dicts that are constants."""

from __future__ import annotations

import ast
from typing import Any

from pysync.front.core.checker import Checker, NoValue
from pysync.front.core.conversion import unify
from pysync.front.iteration.iterables import over_value, source_of
from pysync.front.operations.arithmetic import own_method
from pysync.front.operations.comparison import equal, truth
from pysync.front.operations.constant_tables import VIEWS, listed, require_searchable
from pysync.front.syntax.queries import has_star
from pysync.ir import build
from pysync.ir.code import Assign, Break, Expr, Fail, For, If, Stmt, Var
from pysync.ir.types import BOOL, INT, NEVER, STR, TupleType, Type, union_of


def contains(cx: Checker, wanted: Expr, container: ast.expr, at: Any) -> tuple[Expr, Type]:
    """Returns the test `wanted in container`, and the type of the container's items."""
    out: list[Stmt] = []
    wanted = build.share(wanted, out, "wanted")
    parts = None
    if isinstance(container, ast.Tuple | ast.List | ast.Set) and not has_star(container.elts):
        parts = [build.share(cx.value(element), out) for element in container.elts]
    elif isinstance(source := source_of(cx, container), Expr):
        if method := own_method(source.type, "__contains__"):
            return build.do(out, truth(cx, cx.call(method, [source, wanted], at), at)), wanted.type
        if source.type is STR:
            raise cx.error(at, "compiled code only compares whole strings", 'list the choices: `c in ("a", "b")`')
        parts = build.unpack(source, out) if isinstance(source.type, TupleType) else None
    if parts is not None:
        test = build.any_of(equal(cx, wanted, part, at) for part in parts)
        return build.do(out, test), union_of(part.type for part in parts)
    items = over_value(cx, source, container) if isinstance(source, Expr) else source
    found = Var(BOOL, "found")
    out.append(Assign(found, build.FALSE))
    out += items.loop(lambda item: [If(equal(cx, wanted, item, at), [Assign(found, build.TRUE), Break()])])
    return build.do(out, found), items.type


def position_among(cx: Checker, keys: Expr, wanted: Expr, at: Any, out: list[Stmt]) -> Expr:
    """The index of a value in a constant list, or -1."""
    wanted = build.share(wanted, out, "key")
    require_searchable(cx, keys.type, at)
    position = Var(INT, "position")
    out.append(Assign(position, build.integer(-1)))
    if build.element_type(keys.type) is not NEVER:
        index, body = Var(INT, "i"), list[Stmt]()
        key = build.share(build.item(keys, index), body, "item")
        body.append(If(equal(cx, wanted, key, at), [Assign(position, index), Break()]))
        out.append(For(index, build.integer(0), build.length(keys), 1, body))
    return position


def look_up(cx: Checker, table: dict[Any, Any], key: Expr, default: Expr | Fail, at: Any) -> Expr:
    """`table[key]` or `table.get(key, default)`."""
    out: list[Stmt] = []
    position = position_among(cx, listed(cx, table, at), key, at, out)
    absent = build.prim("lt", position, build.integer(0))
    value = build.item(listed(cx, table, at, VIEWS["values"]), position)
    if isinstance(default, Fail):
        if value.type is NEVER:
            raise NoValue([default])
        # The GPU cannot raise, and gives the first value.
        return build.do([*out, If(absent, [default, Assign(position, build.integer(0))])], value)
    default = build.share(default, out, "default")
    if value.type is NEVER:
        return build.do(out, default)
    return build.do(out, build.choose(absent, *unify(cx, [default, value], at, "the values and the default")))
