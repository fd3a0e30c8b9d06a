"""`if` and `match` in plain functions."""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterable
from typing import Any

from pysync.front.context.env import Bound, Edge, Env
from pysync.front.expressions.conditions import condition
from pysync.front.expressions.targets import assign_name
from pysync.front.statements.functions import FunctionChecker
from pysync.front.statements.patterns import Cases
from pysync.front.syntax.queries import branches_of
from pysync.ir import build
from pysync.ir.code import Expr, If, Stmt


class _Chain:
    """Builds a chain of `if`, `elif` and `else`, and collects the paths that reach its end."""

    def __init__(self, cx: FunctionChecker, out: list[Stmt]) -> None:
        self.cx, self.out = cx, out
        self.edges: list[Edge] = []

    def arm(
        self, test: Expr | None, env: Env, body: Iterable[ast.stmt], entry: Callable[[list[Stmt]], None] | None = None
    ) -> None:
        """Adds an arm. One with no test is the last. `entry` adds code before the arm's body."""
        block = self.out
        if test is not None:
            self.out.append(branch := If(test, []))
            block, self.out = branch.then, branch.otherwise
        self.cx.env = env
        if entry:
            entry(block)
        if self.cx.block(body, block):
            self.edges.append(self.cx.here(block))


def check_if(cx: FunctionChecker, syntax: ast.If, out: list[Stmt]) -> bool:
    chain = _Chain(cx, out)
    arms, otherwise = branches_of(syntax)
    for arm in arms:
        outcome = condition(cx, arm.test)
        if outcome.if_true is None or outcome.if_false is None:
            chain.out += build.evaluate(outcome.test)
        if outcome.if_true:
            chain.arm(outcome.test if outcome.if_false else None, outcome.if_true, arm.body)
        if outcome.if_false is None:
            break
        cx.env = outcome.if_false
    else:
        chain.arm(None, cx.env, otherwise)
    return cx.converge(chain.edges)


def check_match(cx: FunctionChecker, syntax: ast.Match, out: list[Stmt]) -> bool:
    subject = build.share(cx.value(syntax.subject), out, "subject")
    reads = cx.lists.reads
    chain, cases = _Chain(cx, out), Cases(cx, subject)
    for case in cases.reachable(syntax.cases):

        def bind(block: list[Stmt], captures: Any = case.captures) -> None:
            cx.lists.reads = list(reads)
            clash = len(captures) > 1 and any(isinstance(cx.env.names.get(name), Bound) for name in captures)
            values = {name: build.save(value, block) if clash else value for name, (value, _) in captures.items()}
            for name, value in values.items():
                assign_name(cx, name, value, captures[name][1], block)

        chain.arm(case.test, case.env, case.syntax.body, bind)
    if cases.missing:
        chain.arm(None, cases.env, [])
    return cx.converge(chain.edges)
