"""`processes(root, input)`: the call of a made-up node that remembers the table and advances it on each tick."""

from __future__ import annotations

import ast

from pysync.errors import Span
from pysync.front.calls.arguments import arguments
from pysync.front.core.checker import Checker, form
from pysync.front.core.session import Session
from pysync.front.nodes.naming import name_memory
from pysync.front.nodes.operators import in_node
from pysync.front.processes.context import Launch
from pysync.front.processes.operations import launch_of
from pysync.front.processes.system import check_system
from pysync.ir import build
from pysync.ir.code import Expr, Stmt, Var
from pysync.ir.processes import Advance
from pysync.ir.streams import CheckedNode, Equation, Last, NodeCall, Remember, Statement
from pysync.ir.types import INT, Type
from pysync.process import forms
from pysync.process.lower import lower_system


@form(forms.processes)
def _processes(checker: Checker, syntax: ast.Call) -> Expr:
    checker.require_cpu(syntax, "a process", "run it in the app's main node, and bind what it yields to the shader")
    cx, out = in_node(checker, syntax), list[Stmt]()
    root, written, most = arguments(cx, syntax, "root, input, *, limit=None")
    with cx.operands(syntax, "`processes`"):
        launch, args = launch_of(cx, root, out)
        input = cx.value(written)
        limit = cx.typed(most, INT, "`limit`") if most else build.integer(forms.MOST_PROCESSES)
    if out:
        raise cx.error(root, "the arguments of the root must be written out one by one, in order")
    node = cx.session.specialise(
        cx.session.callee(launch.definition.function),
        [arg.type for arg in args],
        None,
        lambda: _node(cx.session, launch, input.type, cx.span(syntax)),
        ("processes", input.type),
    )
    return NodeCall(node.result.type, node, [*args, input, limit], cx.span(syntax))


def _node(session: Session, root: Launch, input_type: Type, span: Span) -> CheckedNode:
    system = check_system(session, root, input_type)
    args = [Var(type_, name) for name, type_ in root.types]
    first, step = lower_system(system, args)
    input, limit, table = Var(input_type, "input"), Var(INT, "limit"), Var(first.type, "table")
    stepped, result = Var(step.result, "stepped"), Var(step.result.parts[1], "result")
    advance = Advance(step.result, step, [Last(table.type, table, span), input, limit], span, system)
    body: list[Statement] = [
        Remember(span, table, first),
        Equation(span, stepped, advance),
        Equation(span, table, build.get(stepped, 0)),
        Equation(span, result, build.get(stepped, 1)),
    ]
    name_memory(body)
    return CheckedNode("processes", [*args, input, limit], result, body, span)
