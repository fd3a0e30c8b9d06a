"""The rules for the forms that a process calls to act on itself and on others, such as `spawn` and `send`."""

from __future__ import annotations

import ast
from typing import Any

from pysync.front.core.checker import Checker
from pysync.front.core.conversion import value_as
from pysync.front.expressions.arguments import arguments, bind_parameters, call_name, with_spread
from pysync.front.operations.comparison import truth
from pysync.front.processes.checker import ProcessChecker
from pysync.front.processes.shared_types import Launch
from pysync.ir import build
from pysync.ir.annotations import annotation_scope
from pysync.ir.code import Do, Expr, Stmt
from pysync.ir.processes import Operation
from pysync.ir.types import BOOL, INT, NEVER, NONE, ListType, TupleType, Type
from pysync.process.forms import Process


def _in_process(cx: Checker, syntax: ast.Call) -> ProcessChecker:
    if isinstance(cx, ProcessChecker):
        return cx
    help = f"make `{cx.callee.name}` a `@process`, and call it with `yield from`"
    if cx.callee.nested:
        help = "use it in the process itself, and pass its value in"
    elif cx.kind == "node" or cx.gpu:
        help = "a node runs processes with `processes(root(...), input)`"
    raise cx.error(syntax.func, f"`{call_name(syntax)}` can only be used in a `@process`", help)


def _named_process(cx: Checker, syntax: ast.expr) -> Process[Any, Any]:
    obj = build.static_value(cx.value(syntax))
    if not isinstance(obj, Process):
        help = f"decorate `{obj.__name__}` with `@process`" if hasattr(obj, "__code__") else None
        raise cx.error(syntax, f"`{ast.unparse(syntax)}` is not a process", help)
    return obj


def launch_of(cx: Checker, written: ast.expr, out: list[Stmt]) -> tuple[Launch, list[Expr]]:
    """The kind of process that a call such as `rock(300.0)` starts, and its arguments."""
    if not isinstance(written, ast.Call):
        help = f"write `{ast.unparse(written)}(...)`" if isinstance(written, ast.Name | ast.Attribute) else None
        raise cx.error(written, "this must be a call of a process", help or "choose between calls with an `if`")
    definition = _named_process(cx, written.func)
    callee = cx.program.callee(definition.function, cx.span(written.func))
    with annotation_scope(definition.annotation_scope):
        call = with_spread(cx, written, lambda value: build.share(value, out))
        bound = bind_parameters(cx, callee, call, cx.value, out, {})
    types = tuple((name, value.type) for name, value in bound.items())
    return Launch(definition, types, cx.span(written)), list(bound.values())


def _pid(cx: Checker, written: ast.expr) -> Expr:
    return value_as(cx, written, INT, "the id of a process")


def refuse_direct_call(cx: Checker, syntax: ast.Call) -> Expr:
    name = _named_process(cx, syntax.func).__name__
    help = f"run it with `processes({name}(...), input)` in a node"
    if isinstance(cx, ProcessChecker):
        help = f"wait for it with `yield from {name}(...)`, or start it with `spawn({name}(...))`"
    raise cx.error(syntax, f"`{name}` is a process, so a call alone does not run it", help)


def call_spawn(checker: Checker, syntax: ast.Call) -> Expr:
    cx, out = _in_process(checker, syntax), list[Stmt]()
    launch, args = launch_of(cx, arguments(cx, syntax, "child, /")[0], out)
    for arg in args:
        cx.lists.note_stored(arg, syntax)
    return build.do(out, Operation(INT, "spawn", args, cx.span(syntax), (launch,)))


def call_clone(checker: Checker, syntax: ast.Call) -> Expr:
    cx = _in_process(checker, syntax)
    arguments(cx, syntax, "")
    return Do(BOOL, [cx.suspend("clone", syntax)], Operation(BOOL, "is_copy", [], cx.span(syntax)))


def call_kill(checker: Checker, syntax: ast.Call) -> Expr:
    cx, out = _in_process(checker, syntax), list[Stmt]()
    pid, tree = arguments(cx, syntax, "pid, tree=False")
    args = [_pid(cx, pid), truth(cx, cx.value(tree), tree) if tree else build.FALSE]
    killed = build.save(Operation(BOOL, "kill", args, cx.span(syntax)), out, "killed")
    return Do(BOOL, [*out, cx.suspend("kill", syntax)], killed)


def call_send(checker: Checker, syntax: ast.Call) -> Expr:
    cx = _in_process(checker, syntax)
    pid, written = arguments(cx, syntax, "pid, message")
    args = [_pid(cx, pid), cx.value(written)]
    cx.lists.note_stored(args[1], written)
    return Operation(NONE, "send", args, cx.span(syntax))


def call_inbox(checker: Checker, syntax: ast.Call) -> Expr:
    cx = _in_process(checker, syntax)
    arguments(cx, syntax, "")
    message = cx.round.ask(lambda shared: shared.message)
    return cx.lists.mark_new(Operation(ListType(message), "inbox", [], cx.span(syntax)))


def call_others(checker: Checker, syntax: ast.Call) -> Expr:
    cx = _in_process(checker, syntax)
    definition = _named_process(cx, arguments(cx, syntax, "kind, /")[0])
    value = cx.round.ask(lambda shared: shared.value_of(definition))
    pairs = ListType(value if value is NEVER else TupleType((INT, value)))
    return cx.lists.mark_new(Operation(pairs, "others", [], cx.span(syntax), (definition,)))


def call_simple_form(checker: Checker, syntax: ast.Call) -> Expr:
    cx = _in_process(checker, syntax)
    verb = build.static_value(cx.value(syntax.func)).__name__
    result: Type = {"me": INT, "parent": INT, "alive": BOOL}.get(verb, NONE)
    if verb == "peek":
        result = cx.round.ask(lambda shared: shared.value)
    written = arguments(cx, syntax, "" if verb in ("me", "parent", "breakpoint") else "pid")
    return Operation(result, verb, [_pid(cx, pid) for pid in written], cx.span(syntax))
