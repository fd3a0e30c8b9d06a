"""Checks the equations, branches and resets of a node's blocks."""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from typing import Any

from pysync.front.context.env import Env, Unusable
from pysync.front.core.checker import Checker, NoValue
from pysync.front.core.conversion import coerce
from pysync.front.expressions.conditions import condition
from pysync.front.expressions.targets import unpacked
from pysync.front.nodes import plan
from pysync.front.nodes.checker import NodeChecker
from pysync.front.statements.patterns import Captures, Cases
from pysync.front.statements.simple import assertion, failure_of
from pysync.front.syntax.queries import assigned_names, free_reads
from pysync.ir import build
from pysync.ir.code import Expr, Stmt, Var
from pysync.ir.convert import convert
from pysync.ir.effects import OBSERVABLE, effects_of
from pysync.ir.streams import Arm, Branch, Last, Remember, Reset, SideEffect, Statement
from pysync.ir.types import NEVER
from pysync.language import forms

_MOST_EXAMPLES = 6


def check_items(cx: NodeChecker, block: plan.PlannedBlock) -> list[Statement]:
    """Checks the statements of a block, and returns their IR in source order."""
    block.order = block.order or _typing_order(cx, block.items)
    done: dict[plan.PlannedStatement, list[Statement]] = {item: [] for item in block.items}
    for item in block.order:
        with cx.moved_to(replace(cx.place, out=done[item])):
            cx.program.rules.node_statements[type(item)](cx, item)
    return [statement for statements in done.values() for statement in statements]


def check_scope(cx: NodeChecker, block: plan.PlannedBlock) -> None:
    """Adds a block's IR to `cx.place.out`, with `x = last(x)` for each remembered variable that it leaves undefined."""
    _hold(cx, block, [variable for variable in block.scope.held if variable.name not in block.scope.declared])
    cx.place.out.extend(check_items(cx, block))
    _hold(cx, block, [variable for variable in block.scope.held if variable.name in block.scope.declared])


def _hold(cx: NodeChecker, block: plan.PlannedBlock, variables: list[Var]) -> None:
    for variable in variables:
        with cx.attempt(variable):
            remembered = block.scope.remembered(variable.name)
            assert remembered is not None
            cx.read(remembered)
            cx.define(variable, Last(remembered.type, remembered, cx.span(block.scope.at)), block.scope.at)


def inside(cx: NodeChecker, block: plan.PlannedBlock, env: Env) -> AbstractContextManager[list[Statement]]:
    """Enters an arm or a state, in which `env` holds. Gives the list that receives its IR."""
    return cx.moved_to(replace(cx.place, scope=block.scope, env=env, out=[]))


def check_arm(cx: NodeChecker, branch: plan.PlannedBranch, block: plan.PlannedBlock, captures: Captures) -> None:
    """Adds an arm's IR to `cx.place.out`: its captures, its body, and the variables that it exports."""
    for name, (value, at) in captures.items():
        with cx.attempt(block.scope.names[name]):
            cx.define(block.scope.names[name], value, at)
    check_scope(cx, block)
    for outer in list(branch.fork.exports):
        inner = block.scope.names[outer.name]
        with cx.attempt(outer):
            sites = block.scope.sites.get(outer.name)
            cx.define(outer, cx.read(inner), sites[0].at if sites else block.scope.at)


def _annotated(cx: NodeChecker, written: Any, annotation: ast.expr | None, variable: Var | None) -> Expr:
    declared = annotation and cx.callee.annotated(annotation)
    if declared and variable and not (cx.gpu and declared.holds_list):
        cx.widen(variable, declared, annotation)
    value = cx.value(written)
    return coerce(cx, value, declared, written, f"`{variable.name}`") if declared and variable else value


def check_declaration(cx: NodeChecker, item: plan.PlannedDeclaration) -> None:
    variable = item.variable
    with cx.attempt(variable):
        first = _annotated(cx, item.first, item.annotation, variable)
        cx.widen(variable, first.type, item.first)
        cx.place.out.append(Remember(cx.span(item.syntax), variable, convert(first, variable.type)))


def check_equation(cx: NodeChecker, item: plan.PlannedEquation) -> None:
    owners = [cx.place.scope.names[name] for name in assigned_names([item.target]) if name != "_"]
    with cx.attempt(*owners):
        single = owners[0] if isinstance(item.target, ast.Name) and owners else None
        _define_targets(cx, item.target, _annotated(cx, item.value, item.annotation, single))


def _define_targets(cx: NodeChecker, target: ast.expr, value: Expr) -> None:
    if value.type is NEVER:
        return
    if isinstance(target, ast.Name):
        cx.define(Var(NEVER, "unused") if target.id == "_" else cx.place.scope.names[target.id], value, target)
        return
    assert isinstance(target, ast.Tuple | ast.List)
    whole = cx.auxiliary(value, target)
    for index, inner in enumerate(target.elts):
        before: list[Stmt] = []  # checks a list's length; each equation needs its own
        part = unpacked(cx, target.elts, whole, target, before)[index]
        _define_targets(cx, inner.value if isinstance(inner, ast.Starred) else inner, build.do(before, part))


def check_effect(cx: NodeChecker, item: plan.PlannedEffect) -> None:
    syntax = item.syntax
    with cx.attempt():
        try:
            if isinstance(syntax, ast.Expr):
                value = cx.value(syntax.value)
                if not effects_of(value) & OBSERVABLE and not isinstance(syntax.value, ast.Call):
                    raise cx.error(syntax, "this value is not used", "an equation is written `name = value`")
            else:
                body = assertion(cx, syntax) if isinstance(syntax, ast.Assert) else [failure_of(cx, syntax)]
                value = build.do(body, build.NOTHING)
        except NoValue as missing:
            value = build.do(missing.instead, build.NOTHING)
        cx.place.out.append(SideEffect(cx.span(syntax), value))


def check_reset(cx: NodeChecker, item: plan.PlannedReset) -> None:
    body = check_items(cx, item.body)
    with cx.attempt():
        cx.place.out.append(Reset(cx.span(item.test), condition(cx, item.test).test, body))


def check_branch(cx: NodeChecker, branch: plan.PlannedBranch) -> None:
    with cx.attempt():
        arms = _match_arms(cx, branch) if isinstance(branch.syntax, ast.Match) else _if_arms(cx, branch)
        if len(arms) == 1:
            cx.place.out.extend(arms[0].body)
        else:
            cx.place.out.append(Branch(cx.span(branch.syntax), arms))


def _arm(
    cx: NodeChecker,
    branch: plan.PlannedBranch,
    block: plan.PlannedBlock,
    test: Expr | None,
    env: Env,
    captures: Captures,
) -> Arm:
    with inside(cx, block, env) as body:
        check_arm(cx, branch, block, captures)
    return Arm(test, body, cx.span(block.scope.at))


def _if_arms(cx: NodeChecker, branch: plan.PlannedBranch) -> list[Arm]:
    arms: list[Arm] = []
    for block in branch.arms[:-1]:
        # A test runs only when it is reached, so its memory may rely on the earlier ones having failed.
        with cx.moved_to(replace(cx.place, env=cx.env)):
            cx.env = cx.env.copy()
            outcome = condition(cx, block.head.test)
        if outcome.if_true:
            arms.append(_arm(cx, branch, block, outcome.test if outcome.if_false else None, outcome.if_true, {}))
        if outcome.if_false is None:
            return arms
        cx.env = outcome.if_false
    return [*arms, _arm(cx, branch, branch.arms[-1], None, cx.env, {})]


def _hidden_from_memory(cx: NodeChecker, captures: Captures) -> AbstractContextManager[object]:
    """Enters the guard of a case. Memory in it advances even if the pattern fails, so it cannot read the captures."""
    hidden = Unusable("exists only when the pattern matches, but memory advances anyway", "test it inside the case")
    env = cx.place.env.copy()
    env.names |= dict.fromkeys(captures, hidden)
    return cx.moved_to(replace(cx.place, env=env))


def _match_arms(cx: NodeChecker, branch: plan.PlannedBranch) -> list[Arm]:
    syntax = branch.syntax
    subject = cx.auxiliary(cx.value(syntax.subject), syntax.subject, "subject")
    blocks = {block.head: block for block in branch.arms}
    cases = Cases(cx, subject, cx.modes.get(subject), partial(_hidden_from_memory, cx))
    reachable = cases.reachable(syntax.cases)
    arms = [_arm(cx, branch, blocks[case.syntax], case.test, case.env, case.captures) for case in reachable]
    if cases.missing:
        examples = [f"`{example}`" for example in cases.missing.values()]
        if len(examples) > _MOST_EXAMPLES:
            examples[_MOST_EXAMPLES:] = ["..."]
        title = f"this `match` has no case for {', '.join(examples)}"
        if examples == ["`_`"]:
            title = f"this `match` does not cover every `{subject.type}`"
        cx.round.errors.append(cx.error(syntax.subject, title, "add the missing case, or `case _:`"))
    return arms


def _typing_order(cx: Checker, items: Sequence[plan.PlannedStatement]) -> list[plan.PlannedStatement]:
    """Orders statements so that most names are typed before they are read, which saves rounds of checking."""
    definers: dict[str, list[plan.PlannedStatement]] = {}
    for item in items:
        for name in assigned_names([item.syntax]):
            definers.setdefault(name, []).append(item)
    any_tick: dict[plan.PlannedStatement, list[plan.PlannedStatement]] = {}
    this_tick: dict[plan.PlannedStatement, list[plan.PlannedStatement]] = {}
    for item in items:
        delayed = _delayed_syntax(cx, item.syntax)
        needs = [(read, definer) for read, _ in free_reads(item.syntax) for definer in definers.get(read.id, ())]
        any_tick[item] = [definer for _, definer in needs]
        this_tick[item] = [by for read, by in needs if read not in delayed or isinstance(by, plan.PlannedDeclaration)]
    return _needs_first(_needs_first(items, any_tick.__getitem__), this_tick.__getitem__)


def _delayed_syntax(cx: Checker, statement: ast.AST) -> set[ast.AST]:
    calls = [tree for tree in ast.walk(statement) if isinstance(tree, ast.Call) and tree.args]
    delays = [call for call in calls if cx.called(call) is forms.fby or cx.called(call) is forms.last]
    return {tree for call in delays for tree in ast.walk(call.args[-1])}


def _needs_first(
    items: Iterable[plan.PlannedStatement], needs: Callable[[plan.PlannedStatement], list[plan.PlannedStatement]]
) -> list[plan.PlannedStatement]:
    order: list[plan.PlannedStatement] = []
    seen: set[plan.PlannedStatement] = set()
    stack = [(item, False) for item in items][::-1]
    while stack:
        item, ready = stack.pop()
        if ready:
            order.append(item)
        elif item not in seen:
            seen.add(item)
            stack += [(item, True), *((need, False) for need in reversed(needs(item)))]
    return order
