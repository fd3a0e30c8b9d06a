"""The rule for `processes(root, input)`: a call of a generated node that holds the process table and steps it."""

from __future__ import annotations

import ast
from typing import NamedTuple

from pysync import limits
from pysync.errors import CompileError, Span, error_at
from pysync.front.core.checker import Checker
from pysync.front.core.conversion import value_as
from pysync.front.core.program import ProgramContext
from pysync.front.expressions.arguments import arguments
from pysync.front.nodes.naming import name_memory
from pysync.front.nodes.operators import in_node
from pysync.front.processes.checker import ProcessChecker
from pysync.front.processes.finish import finish
from pysync.front.processes.operations import launch_of
from pysync.front.processes.shared_types import Launch, ProcessRound, SharedTypes
from pysync.ir import build
from pysync.ir.annotations import annotation_scope
from pysync.ir.code import Expr, Stmt, Var
from pysync.ir.processes import Advance, Kind, Operation, System
from pysync.ir.streams import CheckedNode, Equation, Last, NodeCall, Remember, Statement
from pysync.ir.types import INT, Type
from pysync.ir.walk import walk
from pysync.process import forms
from pysync.process.lower import lower_system

_MOST_KINDS = 500


class _CheckedKind(NamedTuple):
    """A checked kind of process, with its assumptions and the number of sub-processes that it inlined."""

    kind: Kind
    round: ProcessRound
    sub_processes: int


def call_processes(checker: Checker, syntax: ast.Call) -> Expr:
    checker.require_cpu(syntax, "a process", "run it in the app's main node, and bind what it yields to the shader")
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
    system = _check_system(program, root, input_type)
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


def _check_system(program: ProgramContext, root: Launch, input: Type) -> System:
    """Checks the root, which becomes kind 0, and all that it can start, until their shared types stop changing."""
    found, checked = SharedTypes(), dict[Launch, _CheckedKind]()
    for _ in range(4 * limits.TYPE_DEPTH):
        checked, found = _check_all(program, root, input, found, checked)
        if is_settled := all(each.round.holds_for(found) for each in checked.values()):
            break
    if errors := [error for each in checked.values() for error in each.round.errors]:
        raise CompileError(errors[0].diagnostic)
    if not is_settled:
        raise error_at(root.span, "the types that these processes yield and send keep changing")
    system = System([each.kind for each in checked.values()], input, found.value, found.message)
    for kind in system.kinds:
        finish(kind, list(checked), system)
    return system


def _check_all(
    program: ProgramContext, root: Launch, input: Type, assumed: SharedTypes, before: dict[Launch, _CheckedKind]
) -> tuple[dict[Launch, _CheckedKind], SharedTypes]:
    """One pass over the kinds. A kind is checked again only if a type that it depends on has changed."""
    checked: dict[Launch, _CheckedKind] = {}
    found, launches, sub_processes = SharedTypes(), [root], 0
    for launch in launches:
        if launch in checked:
            continue
        if len(checked) >= _MOST_KINDS:
            raise error_at(launch.span, f"too many kinds of process: the limit is {_MOST_KINDS}")
        if launch in before and before[launch].round.holds_for(assumed):
            checked[launch] = before[launch]
        else:
            round = ProcessRound(input, assumed, sub_processes)
            kind = _check_kind(program, launch, round)
            checked[launch] = _CheckedKind(kind, round, round.sub_processes - sub_processes)
        sub_processes += checked[launch].sub_processes
        for operation in walk(checked[launch].kind.body):
            match operation:
                case Operation(verb="spawn"):
                    launches += operation.kinds
                case Operation(verb="give", args=[value]):
                    found.yielded.setdefault(launch.definition, set()).add(value.type)
                case Operation(verb="send", args=[_, message]):
                    found.sent.add(message.type)
    return checked, found


def _check_kind(program: ProgramContext, launch: Launch, round: ProcessRound) -> Kind:
    callee = program.callee(launch.definition.function, launch.span)
    cx = ProcessChecker(program, callee, launch.span, round)
    with annotation_scope(launch.definition.annotation_scope):
        params, body = cx.check_body(dict(launch.types))
    signature = f"{launch.definition.__qualname__}({', '.join(str(type_) for _, type_ in launch.types)})"
    return Kind(callee.name, signature, params, callee.defaults, body, callee.span, cx.labels, [])
