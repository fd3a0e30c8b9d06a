"""The rule for `raise` in a process, and the attributes of an exception that `except ... as e` can read."""

from __future__ import annotations

import ast
import dataclasses
import inspect
from collections.abc import Sequence
from types import FunctionType

from pysync.front.context.env import Unusable
from pysync.front.core.checker import Checker
from pysync.front.core.conversion import common_type
from pysync.front.expressions.arguments import match_arguments
from pysync.front.expressions.classes import classes_in
from pysync.front.expressions.targets import assign_name
from pysync.front.statements.simple import failure_of
from pysync.front.syntax.queries import assigned_names, body_of, parameters
from pysync.ir import build
from pysync.ir.code import Expr, Stmt, Var, Zero
from pysync.ir.convert import convert
from pysync.ir.processes import Fault, Raise, Reraise, Try
from pysync.ir.types import BOOL, NEVER
from pysync.ir.walk import walk
from pysync.lazy_annotations import signature_of
from pysync.structs import struct

_NOT_A_VALUE = Unusable(
    "is an exception, which is not a value in compiled code",
    "read its attributes or raise it again; to tell classes apart, write an `except` for each",
)


@struct(frozen=True, slots=True)
class Handling:
    """An `except` clause around the code being checked."""

    name: str | None
    caught: Var


@struct(eq=False, slots=True)
class IsFault(Expr):
    """A placeholder for the test of whether this fault was the one caught. `finish` names faults and replaces it."""

    caught: Var
    fault: Fault


def caught_classes(cx: Checker, clause: ast.ExceptHandler) -> tuple[type[BaseException], ...]:
    """The classes that an `except` names."""
    classes = classes_in(cx, clause.type) if clause.type else [BaseException]
    if not all(issubclass(cls, BaseException) for cls in classes):
        raise cx.error(clause.type, "`except` takes exception classes")
    return tuple(classes)


def raise_in_process(cx: Checker, syntax: ast.Raise, handling: Sequence[Handling], out: list[Stmt]) -> None:
    """Adds a `raise`, of a new exception or of one that is being handled."""
    name = syntax.exc.id if isinstance(syntax.exc, ast.Name) else None
    again = [clause for clause in handling if syntax.exc is None or (name and clause.name == name)]
    if again:
        out.append(Reraise(again[-1].caught))
        return
    if syntax.exc is None:
        raise cx.error(syntax, "a bare `raise` must stand in an `except` block")
    failure = failure_of(cx, syntax)
    if issubclass(failure.exception, StopIteration):
        raise cx.error(syntax, "a generator cannot raise `StopIteration`", "end it with `return`")
    call = syntax.exc
    if not isinstance(call, ast.Call):
        call = ast.copy_location(ast.Call(call, [], []), call)
    carried = _attributes(cx, failure.exception, call, out)
    out.append(Raise(Fault(failure.exception, failure.message, failure.span), carried))


def _attributes(cx: Checker, cls: type, call: ast.Call, out: list[Stmt]) -> dict[str, Expr]:
    """Evaluates an exception's arguments, and returns the attributes that are simply copies of them."""
    values: dict[ast.expr, Expr] = {}
    for arg in (*call.args, *(keyword.value for keyword in call.keywords)):
        if not isinstance(arg, ast.JoinedStr):
            cx.lists.note_stored(value := cx.value(arg), arg)
            values[arg] = build.save(value, out, "argument")
    initialiser = inspect.getattr_static(cls, "__init__")
    if not isinstance(initialiser, FunctionType):
        is_whole = all(arg in values for arg in call.args)
        return {"args": build.make_tuple([values[arg] for arg in call.args])} if is_whole else {}
    signature = signature_of(cls)
    given = match_arguments(cx, call, signature, cls.__name__)
    carried = {}
    for attribute, name in _stored_parameters(cx, cls, initialiser).items():
        parameter = signature.parameters.get(name)
        if name in given and isinstance(given[name], ast.expr) and given[name] in values:
            carried[attribute] = values[given[name]]
        elif name not in given and parameter and isinstance(parameter.default, int | float | str | None):
            carried[attribute] = cx.constant(parameter.default, call)
    return carried


def _stored_parameters(cx: Checker, cls: type, initialiser: FunctionType) -> dict[str, str]:
    """Maps each attribute that `__init__` sets to an unchanged parameter to the name of that parameter."""
    if dataclasses.is_dataclass(cls):
        return {} if hasattr(cls, "__post_init__") else {field.name: field.name for field in dataclasses.fields(cls)}
    syntax = cx.program.callee(initialiser).syntax
    own, changed = parameters(syntax)[0].arg, assigned_names(body_of(syntax))
    targets = [t.attr for t in ast.walk(syntax) if isinstance(t, ast.Attribute) and isinstance(t.ctx, ast.Store)]
    stored = {}
    for statement in body_of(syntax):
        if not isinstance(statement, ast.Assign | ast.AnnAssign):
            continue
        target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
        pairs: list[tuple[ast.expr, ast.expr | None]] = [(target, statement.value)]
        if isinstance(target, ast.Tuple) and isinstance(statement.value, ast.Tuple):
            pairs = list(zip(target.elts, statement.value.elts))
        for pair in pairs:
            match pair:
                case ast.Attribute(value=ast.Name(id=owner), attr=attribute), ast.Name(id=name):
                    if owner == own and name not in changed and targets.count(attribute) == 1:
                        stored[attribute] = name
    return stored


def bind_exception(cx: Checker, clause: ast.ExceptHandler, attempt: Try, faults: list[Fault], out: list[Stmt]) -> None:
    """Makes a local `e.x` of each attribute that the clause reads. `faults` are those that can reach it."""
    if clause.name is None:
        return
    cx.env.names[clause.name] = _NOT_A_VALUE
    carried = {form.fault: form.carried for form in walk(attempt.body) if isinstance(form, Raise)}
    for read in ast.walk(clause):
        if not isinstance(read, ast.Attribute) or getattr(read.value, "id", None) != clause.name:
            continue
        name = f"{clause.name}.{read.attr}"
        if lacking := [fault for fault in faults if read.attr not in carried.get(fault, {})]:
            where = f" on line {lacking[0].span.line}" if lacking[0].span else ""
            cx.env.names[name] = Unusable(
                f"is not known for the `{lacking[0].exception.__name__}` that can be raised{where}",
                "only a `raise` in a process keeps its arguments: in `args`, or where `__init__` stores them unchanged",
            )
            continue
        values = {fault: carried[fault][read.attr] for fault in faults}
        type_ = common_type(cx, list(values.values()), read, f"the values of `{name}`")
        chosen: Expr = Zero(NEVER)
        for fault, value in values.items():
            is_it = build.TRUE if chosen.type is NEVER else IsFault(BOOL, attempt.caught, fault)
            chosen = build.choose(is_it, convert(value, type_), chosen)
        cx.lists.reads = []
        assign_name(cx, name, chosen, read, out)
