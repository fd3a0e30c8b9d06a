"""Checks a function's syntax against the limits on nesting and on branches."""

from __future__ import annotations

import ast

from pysync import limits
from pysync.errors import error_at
from pysync.front.syntax.queries import COMPREHENSIONS, body_of, branches_of, inner_syntax
from pysync.language.source import FunctionSyntax, Source


def check_size(function: FunctionSyntax, source: Source) -> None:
    """Refuses nesting past the limits, before any recursive pass meets it."""

    def refuse(tree: ast.AST, what: str, limit: int, help: str) -> None:
        raise error_at(source.span(tree), f"{what}: the limit is {limit}", help=help)

    stack: list[tuple[ast.AST, int, int, int]] = [(statement, 0, 0, 0) for statement in body_of(function)]
    while stack:
        tree, depth, blocks, loops = stack.pop()
        children = inner_syntax(tree)
        cases = len(tree.cases) if isinstance(tree, ast.Match) else 0
        if isinstance(tree, ast.If):
            chain, otherwise = branches_of(tree)
            children, cases = [*(part for arm in chain for part in (arm.test, *arm.body)), *otherwise], len(chain)
        depth += isinstance(tree, ast.expr | ast.pattern)
        blocks += isinstance(tree, ast.If | ast.Match | ast.With | ast.For | ast.While | ast.Try)
        loops += len(tree.generators) if isinstance(tree, COMPREHENSIONS) else isinstance(tree, ast.For | ast.While)
        if cases > limits.BRANCHES:
            refuse(tree, "this statement has too many branches", limits.BRANCHES, "look the value up in a list")
        if depth > limits.EXPRESSION_DEPTH:
            refuse(tree, "this expression nests too deeply", limits.EXPRESSION_DEPTH, "name its parts, or use `sum`")
        if blocks > limits.BLOCK_DEPTH:
            refuse(tree, "blocks nest too deeply", limits.BLOCK_DEPTH, "move the inner ones into a function or node")
        if loops > limits.LOOP_DEPTH:
            refuse(tree, "loops nest too deeply", limits.LOOP_DEPTH, "move the inner ones into a function")
        stack += [(child, depth, blocks, loops) for child in children]
