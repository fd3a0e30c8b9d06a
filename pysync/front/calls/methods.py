"""Method calls, on records and on the built-in types."""

from __future__ import annotations

import ast
import inspect
from collections.abc import Callable
from typing import Any

from pysync.front.calls.constructors import call_replace
from pysync.front.core.checker import Checker
from pysync.front.core.conversion import unify, value_as
from pysync.front.expressions.access import attribute, require_on_every_member
from pysync.front.expressions.arguments import arguments
from pysync.front.expressions.list_changes import CHANGING_METHODS
from pysync.front.expressions.membership import look_up
from pysync.front.hints.foreign_names import attribute_help
from pysync.front.iteration.iterables import collect, over_value
from pysync.front.operations.arithmetic import is_tuple
from pysync.front.operations.constant_tables import VIEWS, listed
from pysync.front.support import complexes, integers, reals, sequences
from pysync.front.syntax.callee import MISSING
from pysync.front.syntax.queries import checked, parameters
from pysync.ir import build
from pysync.ir.code import Expr, Prim, Stmt
from pysync.ir.convert import select_member, unwrap
from pysync.ir.types import COMPLEX, FLOAT, INT, TEXTURE, UINT, ListType, Type, UnionType, VectorType

_OF_SEQUENCES = {"index": sequences.index_of, "count": sequences.count_of}
_OF_INTS = {"bit_length": integers.bit_length, "bit_count": integers.bit_count}
_OF_NUMBERS: dict[Type, dict[str, Any]] = {
    COMPLEX: {"conjugate": complexes.complex_conjugate},
    FLOAT: {"is_integer": reals.is_integer},
    INT: _OF_INTS,
    UINT: _OF_INTS,
}


def method_call(cx: Checker, syntax: ast.Call, access: ast.Attribute) -> Expr | ast.Call:
    """Returns the result of a method call, or an equivalent plain call for the caller to check."""
    inherited = _inherited(cx, access)
    name = access.attr
    base = cx.lookup(parameters(cx.callee.syntax)[0].arg, access) if inherited else cx.value(access.value)
    type_ = base.type

    def plain(function: Callable[..., Any] | Expr, *first: Expr) -> ast.Call:
        callee = checked(function if isinstance(function, Expr) else build.static(function), access)
        args = [*(checked(arg, access.value) for arg in first), *syntax.args]
        return ast.copy_location(ast.Call(callee, args, syntax.keywords), syntax)

    if inherited:
        return plain(inherited, base)
    if isinstance(type_, UnionType):
        return _on_union(cx, syntax, access, base)
    if isinstance(table := build.static_value(base), dict):
        return _on_dict(cx, syntax, name, table)
    if isinstance(type_, ListType) and name in CHANGING_METHODS:
        return CHANGING_METHODS[name](cx, syntax, access.value)
    if isinstance(type_, ListType) and name == "copy":
        arguments(cx, syntax, "")
        return collect(cx, over_value(cx, base, access), syntax)
    if type_ is TEXTURE and name == "sample":
        return _sample(cx, syntax, base)
    cls = getattr(type_, "cls", None)
    if name == "_replace" and is_tuple(type_):
        return call_replace(cx, plain(call_replace, base))
    is_field = name in getattr(type_, "positions", ())
    found = inspect.getattr_static(cls, name, MISSING) if cls and not is_field else MISSING
    if inspect.isfunction(found):
        return plain(found, base)
    if isinstance(found, staticmethod | classmethod):
        return plain(found.__func__, *([build.static(cls)] if isinstance(found, classmethod) else []))
    known = _OF_SEQUENCES if isinstance(type_, ListType) or is_tuple(type_) else _OF_NUMBERS.get(type_, {})
    if name in known:
        return plain(known[name], base)
    if cls is None and build.static_value(base) is None:
        names = [*known, *(CHANGING_METHODS if isinstance(type_, ListType) else ()), *["sample"] * (type_ is TEXTURE)]
        where = "" if isinstance(type_, VectorType) else " in compiled code"
        raise cx.error(access, f"a `{type_}` has no method `{name}`{where}", attribute_help(type_, name, names))
    return plain(attribute(cx, base, name, access))


def _inherited(cx: Checker, access: ast.Attribute) -> Callable[..., Any] | None:
    """The method that `super().name` refers to, or None if the syntax is something else."""
    call = access.value
    if not isinstance(call, ast.Call) or cx.outer_object(call.func) is not super:
        return None
    owner, names = cx.callee.outer_value("__class__"), parameters(cx.callee.syntax)
    if names and not call.args and not cx.callee.nested:
        own = cx.lookup(names[0].arg, access)
        classes = getattr(build.static_value(own) or getattr(own.type, "cls", None), "__mro__", ())
        later = classes[classes.index(owner) + 1 :] if owner in classes else ()
        found = next((vars(cls)[access.attr] for cls in later if access.attr in vars(cls)), None)
        if isinstance(found, classmethod) and build.static_value(own):
            return found.__func__
        if inspect.isfunction(found):
            return found
    raise cx.error(access, "`super()` can only call a method that a record inherits", "name the class: `Base.f(self)`")


def _on_union(cx: Checker, syntax: ast.Call, access: ast.Attribute, base: Expr) -> Expr:
    assert isinstance(base.type, UnionType)
    require_on_every_member(cx, base.type, access.attr, access)
    out: list[Stmt] = []
    union = build.share(cx.locals.unnarrowed(base), out)

    def once(arg: ast.expr) -> ast.expr:
        return checked(build.share(cx.value(arg), out), arg)

    args = [once(arg) for arg in syntax.args]
    keywords = [ast.copy_location(ast.keyword(given.arg, once(given.value)), given) for given in syntax.keywords]

    def call_on(member: Type) -> Expr:
        owner = checked(unwrap(union, member), access.value)
        method = ast.copy_location(ast.Attribute(owner, access.attr, ast.Load()), access)
        return cx.value(ast.copy_location(ast.Call(method, args, keywords), syntax))

    results = unify(cx, [call_on(member) for member in base.type.members], syntax, f"the results of `{access.attr}`")
    return build.do(out, select_member(union, dict(zip(base.type.members, results))))


def _on_dict(cx: Checker, syntax: ast.Call, name: str, table: dict[Any, Any]) -> Expr:
    if name == "get":
        key, default = arguments(cx, syntax, "key, default=None, /")
        return look_up(cx, table, cx.value(key), cx.value(default) if default else build.NOTHING, syntax)
    if name not in VIEWS:
        raise cx.error(syntax.func, f"a dict is a constant in compiled code, with no method `{name}`")
    arguments(cx, syntax, "")
    return cx.program.stand_ins.marked(listed(cx, table, syntax, VIEWS[name]), type(VIEWS[name](table)))


def _sample(cx: Checker, syntax: ast.Call, texture: Expr) -> Expr:
    uv, level = arguments(cx, syntax, "uv, level=None")
    args = [texture, value_as(cx, uv, VectorType(FLOAT, 2), "the place to sample")]
    args += [value_as(cx, level, FLOAT, "the mipmap level")] if level else []
    return Prim(VectorType(FLOAT, 4), "texture_sample_level" if level else "texture_sample", args, cx.span(syntax))
