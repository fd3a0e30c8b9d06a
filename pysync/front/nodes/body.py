"""Checks a whole node, going over its equations until their types stop widening."""

from __future__ import annotations

import ast
from collections.abc import Mapping
from dataclasses import replace

from pysync import limits
from pysync.errors import CompileError, Diagnostic, Label, Span, cycle_help, error_at
from pysync.front.core.conversion import coerce
from pysync.front.nodes.automata import misspelt_states
from pysync.front.nodes.blocks import check_scope
from pysync.front.nodes.checker import NodeChecker, TypingRound
from pysync.front.nodes.naming import name_memory
from pysync.front.nodes.plan import NodePlanner, with_return_outside
from pysync.front.syntax.queries import body_of, parameters
from pysync.ir.code import Var
from pysync.ir.streams import CheckedNode, Remember
from pysync.ir.types import NEVER, Type, types_within
from pysync.ir.walk import walk


def check_body(cx: NodeChecker, types: Mapping[str, Type]) -> CheckedNode:
    callee, scope = cx.callee, cx.place.scope
    written = {arg.arg: arg for arg in parameters(callee.syntax)}
    params = [cx.locals.new_variable(name, type_, written.get(name, callee.syntax)) for name, type_ in types.items()]
    scope.names, scope.parameters = {param.name: param for param in params}, set(types)
    if callee.is_generator:
        raise error_at(cx.report.function_span, "a node cannot `yield`", help="a generator is a `@process`")
    *statements, final = with_return_outside(body_of(callee.syntax))
    block = NodePlanner(cx).block(scope, statements if isinstance(final, ast.Return) else [*statements, final])
    if not isinstance(final, ast.Return) or final.value is None:
        raise error_at(cx.report.function_span, f"the node `{callee.name}` must end by returning its output")
    result, declared = Var(NEVER, "result"), callee.declared("return")
    for _ in range(limits.EQUATIONS):
        cx.round, cx.place, exported = TypingRound(), replace(cx.place, out=[]), scope.exported
        check_scope(cx, block)
        with cx.attempt(result):
            if declared and not (cx.gpu and declared.holds_list):
                cx.widen(result, declared, final)
            value = cx.value(final.value)
            if declared:
                value = coerce(cx, value, declared, final.value, f"the result of `{callee.name}`")
            cx.define(result, value, final)
        if not cx.round.unsettled and scope.exported == exported:
            break
    else:
        raise error_at(cx.report.function_span, f"the types in `{callee.name}` keep changing")
    if cx.round.errors:
        first = min(cx.round.errors, key=lambda error: _position(error.diagnostic.span))
        raise CompileError(first.diagnostic)
    # If an argument has no type yet, the caller will check this node again once it has one.
    if not any(map(_is_incomplete, types.values())):
        _require_types(cx)
        cx.program.warnings += cx.round.warnings + misspelt_states(cx)
    name_memory(cx.place.out)
    return CheckedNode(callee.name, params, result, cx.place.out, cx.report.function_span)


def _position(span: Span | None) -> tuple[int, int]:
    return (span.line, span.column) if span else (0, 0)


def _is_incomplete(type_: Type) -> bool:
    return type_ is NEVER or any(NEVER in inner.parts for inner in types_within(type_))


def _require_types(cx: NodeChecker) -> None:
    """Reports a variable that is left with no type. The usual cause is a cycle with no delay in it."""
    fallback, reads = cx.report.function_span, cx.round.untyped_reads
    for variable in cx.round.valueless:
        help = "it always fails, or reads a list that is always empty: annotate the list, as in `xs: list[int] = ...`"
        raise error_at(variable.span or fallback, f"`{variable.name}` never has a value", help=help)
    if not reads:
        return
    needs = {owner: read.needed for read in reversed(reads) for owner in read.owners if owner.type is NEVER}
    path = [reads[0].needed]
    while path[-1] in needs and path[-1] not in path[:-1]:
        path.append(needs[path[-1]])
    if path[-1] not in path[:-1]:
        title = f"the type of `{path[-1].name}` cannot be inferred"
        raise error_at(path[-1].span or fallback, title, help="annotate it")
    cycle = path[path.index(path[-1]) : -1]
    steps = [(a, b) for a, b in zip(cycle, cycle[1:] + cycle[:1]) if a.name != b.name] or [(cycle[0], cycle[0])]
    start = min(range(len(steps)), key=lambda index: _position(steps[index][0].span))
    steps = steps[start:] + steps[:start]
    declared = {form.var.name for form in walk(cx.place.out) if isinstance(form, Remember)}
    labels = tuple(Label(a.span or fallback, f"needs `{b.name}`") for a, b in steps[:12])
    help = cycle_help([needed.name for _, needed in steps], declared)
    raise CompileError(Diagnostic(f"`{steps[0][0].name}` depends on itself within one tick", labels, help))
