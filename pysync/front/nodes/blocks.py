"""Checks the equations, branches and resets of a node's blocks."""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from pysync.front.core.checker import NoValue, rule_for
from pysync.front.core.env import Env
from pysync.front.expressions.conditions import condition
from pysync.front.nodes.context import NodeContext
from pysync.front.nodes.order import typing_order
from pysync.front.nodes.plan import Action, Choice, Declaration, Definition, Item, PlannedBlock, Restart
from pysync.front.statements.blocks import assertion, failure_of
from pysync.front.statements.patterns import Captures, Cases
from pysync.front.statements.targets import unpacked
from pysync.front.syntax.queries import assigned_names
from pysync.ir import build
from pysync.ir.code import Expr, Stmt, Var
from pysync.ir.convert import convert
from pysync.ir.effects import OBSERVABLE, effects_of
from pysync.ir.streams import Arm, Branch, Effect, Last, Remember, Reset, Statement
from pysync.ir.types import NEVER

ITEMS: dict[type, Callable[[NodeContext, Any], None]] = {}
_MOST_EXAMPLES = 6


def check_items(cx: NodeContext, block: PlannedBlock) -> list[Statement]:
    """The statements of a block, in the order of the source."""
    block.order = block.order or typing_order(cx, block.items)
    done: dict[Item, list[Statement]] = {item: [] for item in block.items}
    for item in block.order:
        with cx.setting(out=done[item]):
            ITEMS[type(item)](cx, item)
    return [statement for statements in done.values() for statement in statements]


def check_scope(cx: NodeContext, block: PlannedBlock) -> None:
    """Adds all of a block to `cx.out`, with the equations of what keeps its last value there."""
    _hold(cx, block, [variable for variable in block.scope.held if variable.name not in block.scope.declared])
    cx.out += check_items(cx, block)
    _hold(cx, block, [variable for variable in block.scope.held if variable.name in block.scope.declared])


def _hold(cx: NodeContext, block: PlannedBlock, variables: list[Var]) -> None:
    for variable in variables:
        with cx.attempt(variable):
            remembered = block.scope.remembered(variable.name)
            assert remembered is not None
            cx.read(remembered)
            cx.define(variable, Last(remembered.type, remembered, cx.span(block.scope.at)), block.scope.at)


@contextmanager
def inside(cx: NodeContext, block: PlannedBlock, env: Env) -> Iterator[list[Statement]]:
    with cx.setting(scope=block.scope, block_env=env, out=[]):
        yield cx.out


def check_arm(cx: NodeContext, choice: Choice, block: PlannedBlock, captures: Captures) -> None:
    """Adds an arm's statements to `cx.out`: its captures, its body, and what it gives to the block around it."""
    for name, (value, at) in captures.items():
        with cx.attempt(block.scope.names[name]):
            cx.define(block.scope.names[name], value, at)
    check_scope(cx, block)
    for outer in list(choice.fork.exports):
        inner = block.scope.names[outer.name]
        with cx.attempt(outer):
            sites = block.scope.sites.get(outer.name)
            cx.define(outer, cx.read(inner), sites[0].at if sites else block.scope.at)


def _annotated(cx: NodeContext, written: Any, annotation: ast.expr | None, variable: Var | None) -> Expr:
    declared = annotation and cx.callee.annotated(annotation)
    if declared and variable and not (cx.gpu and declared.holds_list):
        cx.widen(variable, declared, annotation)
    value = cx.value(written)
    return cx.coerce(value, declared, written, f"`{variable.name}`") if declared and variable else value


@rule_for(ITEMS, Declaration)
def _declaration(cx: NodeContext, item: Declaration) -> None:
    variable = item.variable
    with cx.attempt(variable):
        first = _annotated(cx, item.first, item.annotation, variable)
        cx.widen(variable, first.type, item.first)
        cx.out.append(Remember(cx.span(item.syntax), variable, convert(first, variable.type)))


@rule_for(ITEMS, Definition)
def _definition(cx: NodeContext, item: Definition) -> None:
    owners = [cx.scope.names[name] for name in assigned_names([item.target]) if name != "_"]
    with cx.attempt(*owners):
        single = owners[0] if isinstance(item.target, ast.Name) and owners else None
        _distribute(cx, item.target, _annotated(cx, item.value, item.annotation, single))


def _distribute(cx: NodeContext, target: ast.expr, value: Expr) -> None:
    if isinstance(target, ast.Name):
        if value.type is not NEVER:
            cx.define(Var(NEVER, "unused") if target.id == "_" else cx.scope.names[target.id], value, target)
        return
    assert isinstance(target, ast.Tuple | ast.List)
    if value.type is NEVER:
        return
    whole = cx.auxiliary(value, target)
    for index, inner in enumerate(target.elts):
        before: list[Stmt] = []  # checks a list's length; each equation needs its own
        part = unpacked(cx, target.elts, whole, target, before)[index]
        _distribute(cx, inner.value if isinstance(inner, ast.Starred) else inner, build.do(before, part))


@rule_for(ITEMS, Action)
def _action(cx: NodeContext, item: Action) -> None:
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
        cx.out.append(Effect(cx.span(syntax), value))


@rule_for(ITEMS, Restart)
def _restart(cx: NodeContext, item: Restart) -> None:
    body = check_items(cx, item.body)
    with cx.attempt():
        cx.out.append(Reset(cx.span(item.test), condition(cx, item.test).test, body))


@rule_for(ITEMS, Choice)
def _branch(cx: NodeContext, choice: Choice) -> None:
    with cx.attempt():
        arms = _match_arms(cx, choice) if isinstance(choice.syntax, ast.Match) else _if_arms(cx, choice)
        if len(arms) == 1:
            cx.out += arms[0].body
        else:
            cx.out.append(Branch(cx.span(choice.syntax), arms))


def _arm(cx: NodeContext, choice: Choice, block: PlannedBlock, test: Expr | None, env: Env, captures: Captures) -> Arm:
    with inside(cx, block, env) as body:
        check_arm(cx, choice, block, captures)
    return Arm(test, body, cx.span(block.scope.at))


def _if_arms(cx: NodeContext, choice: Choice) -> list[Arm]:
    arms: list[Arm] = []
    for block in choice.arms[:-1]:
        # A test runs only when it is reached, so its memory may rely on the earlier ones having failed.
        with cx.setting(block_env=cx.env):
            cx.env = cx.env.copy()
            outcome = condition(cx, block.head.test)
        if outcome.if_true:
            arms.append(_arm(cx, choice, block, outcome.test if outcome.if_false else None, outcome.if_true, {}))
        if outcome.if_false is None:
            return arms
        cx.env = outcome.if_false
    return [*arms, _arm(cx, choice, choice.arms[-1], None, cx.env, {})]


def _match_arms(cx: NodeContext, choice: Choice) -> list[Arm]:
    syntax = choice.syntax
    subject = cx.auxiliary(cx.value(syntax.subject), syntax.subject, "subject")
    blocks = {block.head: block for block in choice.arms}
    cases = Cases(cx, subject, cx.modes.get(subject))
    arms = [_arm(cx, choice, blocks[case.syntax], case.test, case.env, case.captures) for case in cases(syntax.cases)]
    if cases.missing:
        examples = [f"`{example}`" for example in cases.missing.values()]
        if len(examples) > _MOST_EXAMPLES:
            examples[_MOST_EXAMPLES:] = ["..."]
        title = f"this `match` has no case for {', '.join(examples)}"
        if examples == ["`_`"]:
            title = f"this `match` does not cover every `{subject.type}`"
        cx.errors.append(cx.error(syntax.subject, title, "add the missing case, or `case _:`"))
    return arms
