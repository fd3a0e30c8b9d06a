"""The rules for names, literals, attributes, subscripts and binary operators."""

from __future__ import annotations

import ast
import functools
import inspect
from typing import Any

from pysync.front.core.checker import Checker, NoValue
from pysync.front.core.conversion import unify, value_as
from pysync.front.expressions.arguments import spread
from pysync.front.expressions.membership import look_up
from pysync.front.hints.conversions import conversion_help
from pysync.front.hints.foreign_names import attribute_help
from pysync.front.iteration.items import Indexed, Iteration
from pysync.front.iteration.iterables import collect, iteration_of, picker, sequence_help
from pysync.front.operations.arithmetic import binary, is_sequence, is_tuple, own_method
from pysync.front.operations.constant_tables import listed, require_searchable
from pysync.front.operations.enums import as_plain, enum_attribute
from pysync.front.operations.lists import concatenate, list_of, nth, slice_range, sliced
from pysync.front.support import sequences
from pysync.front.syntax.callee import MISSING
from pysync.front.syntax.queries import checked, has_star
from pysync.ir import build, types
from pysync.ir.code import Const, Expr, Fail, Prim, Stmt, Swizzle
from pysync.ir.convert import cast, select_member, unwrap


def check_literal(cx: Checker, syntax: ast.Constant) -> Expr:
    if syntax.value is Ellipsis:
        raise cx.error(syntax, "`...` is not a value in compiled code")
    return cx.constant(syntax.value, syntax)


def check_name(cx: Checker, syntax: ast.Name) -> Expr:
    return cx.lookup(syntax.id, syntax)


def check_tuple(cx: Checker, syntax: ast.Tuple) -> Expr:
    out: list[Stmt] = []
    elements = spread(cx, syntax.elts, lambda value: build.share(value, out))
    check = cx.value_or_hole if cx.kind == "node" else cx.value  # a node's tuple may be typed one part at a time
    return build.do(out, build.make_tuple([check(element) for element in elements]))


def check_list(cx: Checker, syntax: ast.List) -> Expr:
    if not has_star(syntax.elts):
        return list_of(cx, [cx.value(element) for element in syntax.elts], syntax)
    pieces = [
        collect(cx, iteration_of(cx, e.value), e) if isinstance(e, ast.Starred) else list_of(cx, [cx.value(e)], e)
        for e in syntax.elts
    ]
    return concatenate(cx, pieces, syntax)


def check_dict(cx: Checker, syntax: ast.Dict) -> Expr:
    parts = [build.constant(cx.value(part)) if part else None for part in (*syntax.keys, *syntax.values)]
    if any(part is None or isinstance(part, list) for part in parts):
        raise cx.error(syntax, "a dict in compiled code must be a constant", "use a record, or `match`")
    table = dict(zip(parts[: len(syntax.keys)], parts[len(syntax.keys) :]))
    # One object for equal tables, so that checking the syntax again gives the same type.
    return cx.program.constants.dict_literals.setdefault((syntax, repr(table)), build.static(table))


def check_binary_operator(cx: Checker, syntax: ast.BinOp) -> Expr:
    return binary(cx, type(syntax.op), cx.value(syntax.left), cx.value(syntax.right), syntax)


def check_attribute(cx: Checker, syntax: ast.Attribute) -> Expr:
    found = cx.outer_object(syntax)
    if found is not MISSING:
        return cx.constant(found, syntax)
    owner = cx.outer_object(syntax.value)
    if owner is not MISSING and not hasattr(type(owner), syntax.attr):
        help = attribute_help(owner, syntax.attr, dir(owner))
        raise cx.error(syntax, f"`{ast.unparse(syntax.value)}` has no attribute `{syntax.attr}`", help)
    return attribute(cx, cx.value(syntax.value), syntax.attr, syntax)


def attribute(cx: Checker, base: Expr, name: str, at: Any) -> Expr:
    type_ = base.type
    if isinstance(type_, types.UnionType):
        return _attribute_of_union(cx, base, name, at)
    if (obj := build.static_value(base)) is not None:
        if not hasattr(obj, name):
            raise cx.error(at, f"`{type_}` has no attribute `{name}`", attribute_help(obj, name, dir(obj)))
        return cx.constant(getattr(obj, name), at)
    if isinstance(type_, types.RecordType) and type_.cls:
        return _attribute_of_record(cx, base, type_, name, at)
    if isinstance(type_, types.EnumType):
        return enum_attribute(cx, base, name, at)
    if type_ is types.COMPLEX and name in ("real", "imag"):
        return build.get(base, int(name == "imag"))
    if type_ is types.TEXTURE and name == "size":
        return Prim(types.VectorType(types.INT, 2), "texture_size", [base], cx.span(at))
    if isinstance(type_, types.VectorType) and (indices := swizzle_indices(name, type_.size)):
        if len(indices) == 1:
            return build.get(base, indices[0])
        return Swizzle(types.VectorType(type_.element, len(indices)), base, indices)
    raise cx.error(at, f"`{type_}` has no attribute `{name}`", attribute_help(type_, name, []))


def swizzle_indices(name: str, size: int) -> tuple[int, ...]:
    """The components that an attribute such as `zx` names in a vector of this size. Empty if it is no swizzle."""
    for letters in ("xyzw", "rgba"):
        if len(name) <= 4 and set(name) <= set(letters[:size]):
            return tuple(map(letters.index, name))
    return ()


def _attribute_of_record(cx: Checker, base: Expr, type_: types.RecordType, name: str, at: Any) -> Expr:
    if name in type_.positions:
        return cx.locals.narrowed(build.get(base, type_.positions[name]), cx.env)
    found = inspect.getattr_static(type_.cls, name, MISSING)
    if isinstance(found, property | functools.cached_property):
        return cx.call(build.static(found.fget if isinstance(found, property) else found.func), [base], at)
    if found is MISSING:
        help = attribute_help(type_, name, [*type_.positions, *dir(type_.cls)])
        raise cx.error(at, f"`{type_}` has no attribute `{name}`", help)
    if inspect.isroutine(found):
        raise cx.error(at, f"the method `{name}` can only be called", f"add `()`, or wrap it: `lambda: x.{name}()`")
    return build.do(build.evaluate(base), cx.constant(found, at))


def require_on_every_member(cx: Checker, union: types.UnionType, name: str, at: Any) -> None:
    if types.NONE in union.members:
        raise cx.error(at, f"this `{union}` may be None, which has no `{name}`", "test it with `is not None` first")
    for member in union.members:
        if isinstance(member, types.RecordType) and name not in member.positions and not hasattr(member.cls, name):
            help = "tell the cases apart with `match` or `isinstance` first"
            raise cx.error(at, f"this may be a `{member}`, which has no `{name}`", help)


def _attribute_of_union(cx: Checker, base: Expr, name: str, at: Any) -> Expr:
    assert isinstance(base.type, types.UnionType)
    require_on_every_member(cx, base.type, name, at)
    members = base.type.members

    def read(union: Expr) -> Expr:
        values = [attribute(cx, unwrap(union, member), name, at) for member in members]
        return select_member(union, dict(zip(members, unify(cx, values, at, f"the cases' `{name}`"))))

    return build.with_shared([cx.locals.unnarrowed(base)], read)


def index_value(cx: Checker, syntax: ast.expr, what: str = "an index") -> Expr:
    index = as_plain(cx, cx.value(syntax), syntax)
    if index.type not in (types.INT, types.UINT, types.BOOL):
        help = conversion_help(index.type, types.INT)
        raise cx.error(syntax, f"{what} must be an `int`, but this is `{index.type}`", help)
    return cast(index, types.INT)


def check_subscript(cx: Checker, syntax: ast.Subscript) -> Expr:
    base = cx.value(syntax.value)
    type_ = base.type
    if isinstance(table := build.static_value(base), dict):
        if hasattr(table, "__missing__"):
            title = f"a `{type(table).__name__}` makes up missing items, which compiled code cannot"
            raise cx.error(syntax, title, "use `.get(key, default)`")
        missing = Fail(KeyError, "the key is not in the dict", cx.span(syntax))
        return look_up(cx, table, cx.value(syntax.slice), missing, syntax)
    if method := own_method(type_, "__getitem__"):
        return cx.call(method, [base, cx.value(syntax.slice)], syntax)
    if type_ is types.TEXTURE:
        texel = value_as(cx, syntax.slice, types.VectorType(types.INT, 2), "the index of a texture")
        return Prim(types.VectorType(types.FLOAT, 4), "texture_fetch", [base, texel], cx.span(syntax))
    if type_ is types.STR and isinstance(base, Const) and not isinstance(syntax.slice, ast.Slice):
        base = listed(cx, base.value, syntax)
        type_ = base.type
    if not isinstance(type_, types.ListType) and not is_sequence(type_):
        raise cx.error(syntax, f"a `{type_}` cannot be indexed", sequence_help(cx, type_))
    if isinstance(syntax.slice, ast.Slice):
        return _slice(cx, base, syntax.slice, syntax)
    index = index_value(cx, syntax.slice)
    known, size = cx.env.known_int(index), type_.size if isinstance(type_, types.ListType) else len(type_.parts)
    if known is not None and size is not None and not -size <= known < size:
        if not isinstance(type_, types.ListType):
            raise cx.error(syntax, f"index {known} is out of range for a `{type_}`")
        known = None
    if isinstance(type_, types.ListType):
        if type_.element is types.NEVER:
            empty = Fail(IndexError, "the list is empty", cx.span(syntax))
            raise NoValue([*build.evaluate(base), *build.evaluate(index), empty])
        if known is not None and size:
            return build.item(base, build.integer(known % size))
        require_searchable(cx, type_, syntax)
        return build.item(base, index, cx.span(syntax))
    if known is not None and size:
        return cx.locals.narrowed(build.get(base, known % size), cx.env)
    if not size:
        raise cx.error(syntax, "an empty tuple cannot be indexed")
    out: list[Stmt] = []
    parts = unify(cx, build.unpack(base, out), syntax, "with an index that is not a constant, the parts")
    position = build.share(build.prim("index", index, build.integer(size), span=cx.span(syntax)), out, "position")
    return build.do(out, picker(cx, parts, out, syntax)(position))


def _bounds_of(cx: Checker, bounds: ast.Slice, at: Any) -> tuple[Expr | None, Expr | None, Expr | None, int | None]:
    """The start, the stop and the step, and the step's value if that is known."""

    def bound(syntax: ast.expr | None) -> Expr | None:
        value = cx.value(syntax) if syntax else build.NOTHING
        if value.type is types.NONE:
            return None
        return index_value(cx, checked(value, syntax or at), "the bound of a slice")

    start, stop, step = map(bound, (bounds.lower, bounds.upper, bounds.step))
    stride = 1 if step is None else cx.env.known_int(step)
    if stride == 0:
        raise cx.error(at, "the step of a slice cannot be zero")
    return start, stop, step, stride


def iterate_subscript(cx: Checker, syntax: ast.Subscript) -> Iteration | Expr:
    """The GPU cannot build a slice of unknown length, so a loop over one goes over part of a copy of the list."""
    if not cx.gpu or not isinstance(syntax.slice, ast.Slice):
        return cx.value(syntax)
    base = cx.value(syntax.value)
    start, stop, _, stride = _bounds_of(cx, syntax.slice, syntax)
    if not isinstance(base.type, types.ListType) or stride is None:
        return cx.value(syntax)
    if base.type.size is not None and all(end is None or cx.env.known_int(end) is not None for end in (start, stop)):
        return sliced(cx, base, start, stop, stride, syntax)
    setup: list[Stmt] = []
    items = build.save(base, setup, "items")
    first, count = slice_range(build.length(items), start, stop, stride, setup)
    first, step = build.save(first, setup, "first"), build.integer(stride)
    return Indexed(base.type.element, setup, count, lambda index: build.item(items, nth(first, step, index)))


def _slice(cx: Checker, base: Expr, bounds: ast.Slice, at: Any) -> Expr:
    start, stop, step, stride = _bounds_of(cx, bounds, at)
    if isinstance(base.type, types.ListType):
        if stride is None:
            result = cx.call(sequences.strided, [base, *(part or build.NOTHING for part in (start, stop, step))], at)
        else:
            result = sliced(cx, base, start, stop, stride, at)
        cx.program.stand_ins.note_copy(result, base)
        return result
    if not is_tuple(base.type):
        raise cx.error(at, f"a `{base.type}` cannot be sliced", "use a swizzle, such as `v.xy`")
    low, high = (None if end is None else cx.env.known_int(end) for end in (start, stop))
    if stride is None or (start and low is None) or (stop and high is None):
        raise cx.error(at, "the bounds of a tuple's slice must be constants", "make it a list")
    return build.with_shared([base], lambda whole: build.make_tuple(build.unpack(whole, [])[low:high:stride]))
