"""Calls of classes: vectors, matrices, records and enums, and `dataclasses.replace`."""

from __future__ import annotations

import ast
import dataclasses
import enum
import sys
from typing import Any

from pysync.errors import did_you_mean
from pysync.front.core.checker import Checker
from pysync.front.core.conversion import coerce, unify
from pysync.front.expressions.arguments import arguments, in_written_order, match_arguments
from pysync.front.expressions.membership import look_up
from pysync.front.hints.conversions import operand_help
from pysync.front.hints.foreign_names import RANDOM
from pysync.front.operations.arithmetic import NUMBERS, is_numeric, is_sequence, written_method
from pysync.front.operations.enums import as_plain
from pysync.ir import build
from pysync.ir.annotations import TYPE_OF_CLASS, ValueMismatch, field_default, is_record_class, record_fields
from pysync.ir.code import Const, Expr, Fail, Make, Stmt, Swizzle, Zero
from pysync.ir.convert import cast, select_member, unwrap
from pysync.ir.types import FLOAT, MatrixType, RecordType, Type, VectorType, members_of
from pysync.lazy_annotations import signature_of

_Fields = dict[str, tuple[Expr, Any]]  # the value of each field, and the syntax that gave it
_INSTEAD = {  # by class, or else by module
    "dict": "use a record or a list, or make it a constant outside the function",
    "set": "use a list or a tuple",
    "str": "compiled code only compares strings: build text in `view`",
    "type": "test a value's class with `isinstance` or `match`",
    "collections": "use a list",
    "functools": "use a lambda",
    "itertools": "write it as a loop, or as a generator function",
    "operator": "use a lambda",
    "random": RANDOM,
}


def construct(cx: Checker, cls: type, syntax: ast.Call) -> Expr:
    type_ = TYPE_OF_CLASS.get(cls)
    if isinstance(type_, VectorType | MatrixType):
        (parts,) = arguments(cx, syntax, "*parts")
        out: list[Stmt] = []
        args = [as_plain(cx, cx.value(part), part) for part in parts]
        if isinstance(type_, VectorType):
            return build.do(out, _vector(cx, type_, args, syntax, out))
        return build.do(out, _matrix(cx, type_, args, syntax, out))
    if issubclass(cls, enum.Enum):
        (value,) = arguments(cx, syntax, "value")
        if written_method(cls, "_missing_"):
            raise cx.error(syntax, f"`{cls.__name__}` has `_missing_`, which compiled code cannot run", "use a dict")
        missing = Fail(ValueError, f"no member of {cls.__name__} has this value", cx.span(syntax))
        return look_up(cx, {member.value: member for member in cls}, cx.value(value), missing, syntax)
    if is_record_class(cls):
        return _record(cx, cls, syntax)
    if cls.__module__.split(".")[0] in sys.stdlib_module_names:
        instead = _INSTEAD.get(cls.__name__) or _INSTEAD.get(cls.__module__)
        raise cx.error(syntax.func, f"`{cls.__name__}` cannot be called in compiled code", instead)
    help = "make it a frozen dataclass or a NamedTuple"
    if cls.__module__.startswith("pysync."):
        help = "describe what to draw in `view`"
    raise cx.error(syntax.func, f"a `{cls.__name__}` cannot be made in compiled code", help)


def _vector(cx: Checker, type_: VectorType, args: list[Expr], at: Any, out: list[Stmt]) -> Expr:
    if not args:
        return Zero(type_)
    if len(args) == 1 and not is_numeric(args[0].type) and is_sequence(args[0].type):
        args = build.unpack(args[0], out)
    for arg in args:
        if not is_numeric(arg.type):
            raise cx.error(at, f"a `{type_}` cannot be made from `{arg.type}`", operand_help("", arg.type))
    parts = [cast(arg, type_.element, cx.span(at)) for arg in args]
    count = sum(len(part.type.parts) or 1 for part in parts)
    if len(parts) == 1 and count >= type_.size:
        return parts[0] if count == type_.size else Swizzle(type_, parts[0], tuple(range(type_.size)))
    if count not in (1, type_.size):
        raise cx.error(at, f"a `{type_}` has {type_.size} components, but these arguments give {count}")
    if len(parts) == type_.size or (count == 1 and isinstance(parts[0], Const)):
        return build.make(type_, parts * (type_.size // len(parts)))
    return Make(type_, parts)


def _matrix(cx: Checker, type_: MatrixType, args: list[Expr], at: Any, out: list[Stmt]) -> Expr:
    size, column = type_.size, VectorType(FLOAT, type_.size)
    if len(args) == size and all(len(arg.type.parts) == size and is_sequence(arg.type) for arg in args):
        return build.make(type_, [_vector(cx, column, [arg], at, out) for arg in args])
    cells: dict[tuple[int, int], Expr] = {(i, i): Const(FLOAT, 1.0) for i in range(size)}
    if len(args) == 1 and isinstance(args[0].type, MatrixType):
        for c, source in enumerate(build.unpack(args[0], out)):
            cells |= {(c, r): cell for r, cell in enumerate(build.unpack(source, out))}
    elif len(args) == 1 and args[0].type in NUMBERS:
        cells = dict.fromkeys(cells, build.share(cast(args[0], FLOAT), out))
    elif len(args) == size * size and all(arg.type in NUMBERS for arg in args):
        cells = {divmod(index, size): cast(arg, FLOAT) for index, arg in enumerate(args)}
    elif all(is_numeric(arg.type) for arg in args) and sum(len(arg.type.parts) or 1 for arg in args) == size * size:
        # Each is saved, so that the arguments are still evaluated in their order.
        saved = [build.save(cast(arg, FLOAT), out) for arg in args]
        numbers = [part for arg in saved for part in (build.unpack(arg, out) if arg.type.parts else [arg])]
        cells = {divmod(index, size): number for index, number in enumerate(numbers)}
    elif args:
        raise cx.error(at, f"a `{type_}` is made from {size} columns, {size * size} numbers, one number or a matrix")
    zero = Const(FLOAT, 0.0)
    return build.make(type_, [build.make(column, [cells.get((c, r), zero) for r in range(size)]) for c in range(size)])


def _record(cx: Checker, cls: Any, syntax: ast.Call) -> Expr:
    declared = _declared_fields(cx, cls, syntax)
    given = match_arguments(cx, syntax, signature_of(cls), cls.__name__)
    out: list[Stmt] = []
    values = in_written_order(cx, syntax, cx.value, out)
    fields = {name: (values[arg], arg) for name, arg in given.items()}
    for name, _ in declared:
        if name not in fields:
            if (default := field_default(cls, name)) is dataclasses.MISSING:
                raise cx.error(syntax, f"the field `{name}` gets no value")
            fields[name] = (cx.constant(default, syntax), syntax)
    return build.do(out, _from_fields(cx, cls, fields, syntax))


def _declared_fields(cx: Checker, cls: Any, at: Any) -> tuple[tuple[str, Type | None], ...]:
    for hook in ("__post_init__", "__init__"):
        if written_method(cls, hook):
            title = f"`{cls.__name__}` has `{hook}`, which compiled code cannot run"
            raise cx.error(at, title, "use a function that makes it")
    try:
        return record_fields(cls)
    except ValueMismatch as mismatch:
        raise mismatch.at(cx.span(at)) from None


def _from_fields(cx: Checker, cls: type, fields: _Fields, at: Any) -> Expr:
    parts = {}
    for name, declared in _declared_fields(cx, cls, at):
        value, written = fields[name]
        what = f"the field `{name}` of `{cls.__name__}`"
        parts[name] = coerce(cx, value, declared, written, what) if declared else value
    type_ = RecordType(cls.__name__, tuple((name, part.type) for name, part in parts.items()), cls)
    return build.make(type_, list(parts.values()))


def call_replace(cx: Checker, syntax: ast.Call) -> Expr:
    if len(syntax.args) != 1:
        raise cx.error(syntax, "`replace` takes a record, then its new fields by name")
    out: list[Stmt] = []
    values = in_written_order(cx, syntax, cx.value, out)
    record = build.share(values[syntax.args[0]], out, "record")
    members = members_of(record.type)
    if len(members) > 1:
        values = {arg: build.share(value, out) for arg, value in values.items() if arg is not syntax.args[0]}

    def change(old: Expr) -> Expr:
        if not isinstance(old.type, RecordType) or not old.type.cls:
            title = f"`replace` takes a record, not `{record.type}`"
            raise cx.error(syntax.args[0], title, operand_help("", record.type))
        fields: _Fields = {name: (build.get(old, i), syntax) for name, i in old.type.positions.items()}
        for keyword in syntax.keywords:
            if keyword.arg not in fields:
                title = f"`{old.type}` has no field `{keyword.arg}`"
                raise cx.error(keyword, title, did_you_mean(str(keyword.arg), fields))
            fields[keyword.arg] = (values[keyword.value], keyword.value)
        return _from_fields(cx, old.type.cls, fields, syntax)

    results = unify(cx, [change(unwrap(record, member)) for member in members], syntax, "the results")
    return build.do(out, select_member(record, dict(zip(members, results))))
