"""The rule for `processes(root, input)`: a call of a generated node that holds the process table and steps it."""

from __future__ import annotations

import ast

from pysync.errors import Span
from pysync.front.core.checker import Checker
from pysync.front.core.conversion import value_as
from pysync.front.core.program import ProgramContext
from pysync.front.core.target import require_cpu
from pysync.front.expressions.arguments import arguments
from pysync.front.nodes.naming import name_memory
from pysync.front.nodes.operators import in_node
from pysync.front.processes.operations import launch_of
from pysync.front.processes.shared_types import Launch
from pysync.front.processes.system import check_system
from pysync.ir import build
from pysync.ir.code import Expr, Stmt, Var
from pysync.ir.processes import Advance
from pysync.ir.streams import CheckedNode, Equation, Last, NodeCall, Remember, Statement
from pysync.ir.types import INT, Type
from pysync.process import forms
from pysync.process.lower import lower_system


def call_processes(checker: Checker, syntax: ast.Call) -> Expr:
    require_cpu(checker, syntax, "a process", "run it in the app's main node, and bind what it yields to the shader")
    cx, out = in_node(checker, syntax), list[Stmt]()
    root, written, most = arguments(cx, syntax, "root, input, *, limit=None")
    with cx.operands(syntax, "`processes`"):
        launch, args = launch_of(cx, root, out)
        input = cx.value(written)
        limit = value_as(cx, most, INT, "`limit`") if most else build.integer(forms.MOST_PROCESSES)
    if out:
        raise cx.error(root, "the arguments of the root must be written out one by one, in order")
    node = cx.program.specialise(
        cx.program.callee(launch.definition.function),
        [arg.type for arg in args],
        None,
        lambda: _node(cx.program, launch, input.type, cx.span(syntax)),
        ("processes", input.type),
    )
    return NodeCall(node.result.type, node, [*args, input, limit], cx.span(syntax))


def _node(program: ProgramContext, root: Launch, input_type: Type, span: Span) -> CheckedNode:
    system = check_system(program, root, input_type)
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
