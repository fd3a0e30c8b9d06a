"""The stream operators: `fby`, `last`, `when`, `merge` and `nearby`."""

from __future__ import annotations

import ast
from dataclasses import replace
from typing import Any

from pysync.errors import CompileError
from pysync.front.core.checker import Checker, NoValue
from pysync.front.core.conversion import common_type, unify
from pysync.front.expressions.access import index_value
from pysync.front.expressions.arguments import arguments, call_name
from pysync.front.nodes.checker import NeedsInstances, NodeChecker
from pysync.ir import build
from pysync.ir.code import Const, Expr, Var, Zero
from pysync.ir.convert import convert
from pysync.ir.printer import literal
from pysync.ir.streams import Fby, Merge, Nearby, When
from pysync.ir.types import BOOL, NEVER, STR, EnumType
from pysync.language import forms


def in_node(cx: Checker, syntax: ast.Call) -> NodeChecker:
    if isinstance(cx, NodeChecker):
        return cx
    name = cx.callee.name
    help = "use it in the node itself, and pass its value in" if cx.callee.nested else f"make `{name}` a `@node`"
    if cx.gpu and not cx.callee.nested:
        help = "put the equations in a `@node`, and call that from the shader"
    if cx.kind == "process":
        help = "a process remembers in its locals: keep the value in one, or call a `@node`"
    raise cx.error(syntax.func, f"`{call_name(syntax)}` can only be used in a node", help)


def call_fby(checker: Checker, syntax: ast.Call) -> Expr:
    cx = in_node(checker, syntax)
    if len(syntax.args) == 1 and not syntax.keywords:
        raise cx.error(syntax, "`fby` needs a value for the first tick too", "write `fby(first, x)`")
    written_first, written_then = arguments(cx, syntax, "first, then, /")
    with cx.operands(syntax, "`fby`"):
        first = cx.value(written_first)
        with cx.moved_to(replace(cx.place, owners=())):  # a delayed value cannot be part of a cycle
            try:
                then = cx.value_or_hole(written_then)
            except CompileError as error:
                cx.round.errors.append(error)
                then = Zero(NEVER)
    first, then = unify(cx, [first, then], syntax, "the two arguments of `fby`")
    return Fby(first.type, first, then, cx.span(syntax))


def _variable_name(cx: Checker, syntax: ast.Call, written: ast.expr) -> str:
    if not isinstance(written, ast.Name):
        help = "name the variable alone, as in `last(ball).x`; for any other value, use `fby(first, value)`"
        raise cx.error(written, f"`{call_name(syntax)}` takes the name of a variable", help)
    return written.id


def call_last(cx: Checker, syntax: ast.Call) -> Expr:
    (written,) = arguments(cx, syntax, "variable, /")
    name = _variable_name(cx, syntax, written)
    previous = cx.previous(name, syntax)
    if previous is None:
        raise in_node(cx, syntax).not_remembered(name, written)
    return previous


def call_nearby(checker: Checker, syntax: ast.Call) -> Expr:
    cx = in_node(checker, syntax)
    if not cx.gpu:
        raise cx.error(syntax, "`nearby` reads other pixels, so this node can only run in a shader")
    written, dx, dy = arguments(cx, syntax, "variable, dx, dy, /")
    variable = cx.remembered(name := _variable_name(cx, syntax, written))
    if variable is None:
        raise cx.not_remembered(name, written)
    cx.read(variable)
    x, y = index_value(cx, dx, "an offset"), index_value(cx, dy, "an offset")
    return Nearby(variable.type, variable, x, y, cx.span(syntax))


def _clock_variable(cx: NodeChecker, syntax: ast.Call, written: ast.expr) -> Var:
    """Checks the clock of `when` or `merge`: the variable whose value says on which ticks a stream is present."""
    value = cx.value(written)
    if not isinstance(written, ast.Name) or not isinstance(value, Var) or written.id in cx.env.names:
        help = f"give it a name with an equation, as in `c = {ast.unparse(written)}`: a clock is known by its name"
        match written:
            case ast.UnaryOp(ast.Not(), ast.Name(name)) if len(syntax.args) == 2 and call_name(syntax) == "when":
                help = f"write `when(x, {name}, False)`"
        error = cx.error(written, f"`{call_name(syntax)}` needs a variable of this node here", help)
        raise NeedsInstances(error.diagnostic) if cx.position.in_loop else error
    if value.type not in (BOOL, STR) and not isinstance(value.type, EnumType):
        raise cx.error(written, f"a clock is a `bool` or an enum, but `{written.id}` is `{value.type}`")
    return value


def _case_of(cx: NodeChecker, on: Var, written: ast.expr) -> Any:
    case = cx.value(written)
    if not isinstance(case, Const) or case.type is not on.type:
        raise cx.error(written, f"this must be a constant `{on.type}`, a value that `{on.name}` can have")
    return case.value


def call_when(checker: Checker, syntax: ast.Call) -> Expr:
    cx = in_node(checker, syntax)
    written, clock, case = arguments(cx, syntax, "value, on, case=True, /")
    value, on = cx.value(written), _clock_variable(cx, syntax, clock)
    if case is None and on.type is not BOOL:
        title = f"`{on.name}` is `{on.type}`, so `when` needs the value to wait for"
        raise cx.error(syntax, title, f"write `when(x, {on.name}, value)`")
    return When(value.type, value, on, _case_of(cx, on, case) if case else True, cx.span(syntax))


def call_merge(checker: Checker, syntax: ast.Call) -> Expr:
    cx = in_node(checker, syntax)
    if len(syntax.args) > 2:
        raise cx.error(syntax, "`merge` takes its streams by case", "write `merge(c, {True: a, False: b})`")
    clock, table = arguments(cx, syntax, "on, arms, /")
    on = _clock_variable(cx, syntax, clock)
    if on.type is STR:
        raise cx.error(clock, "`merge` needs a `bool` or an enum, whose cases it can list")
    if not isinstance(table, ast.Dict) or None in table.keys:
        raise cx.error(table, "`merge` takes its streams written out, as in `{True: a, False: b}`")
    arms: dict[object, Expr] = {}
    for key, written in zip(table.keys, table.values):
        assert key is not None
        if (case := _case_of(cx, on, key)) in arms:
            raise cx.error(key, "this case is listed twice")
        arms[case] = cx.value_or_hole(written)
    cases = on.type.members if isinstance(on.type, EnumType) else (True, False)
    if missing := [f"`{literal(case)}`" for case in cases if case not in arms]:
        raise cx.error(table, f"this `merge` has no stream for {', '.join(missing)}")
    type_ = common_type(cx, list(arms.values()), syntax, "the streams of `merge`")
    if type_ is NEVER:
        raise NoValue
    return Merge(type_, on, tuple(cases), [convert(arms[case], type_) for case in cases], cx.span(syntax))


PROPER_PLACES = {
    forms.initially: "as a whole equation: `x = initially(first)`",
    forms.automaton: "as the subject of a `match` statement",
    forms.reset: "in a statement `with reset(condition):`",
    forms.until: "as a statement directly in a state of an automaton",
    forms.unless: "as a statement directly in a state of an automaton",
    forms.keyed: "as what a comprehension with one `for` goes over",
}


def refuse_misplaced(cx: Checker, syntax: ast.Call) -> Expr:
    function = build.static_value(in_node(cx, syntax).value(syntax.func))
    is_guard = function in (forms.until, forms.unless)
    help = "inside a state, put the `if`'s condition into the guard with `and`" if is_guard else None
    raise cx.error(syntax, f"`{function.__name__}` can only be used {PROPER_PLACES[function]}", help)
