"""Prints generated Python with astor."""

from __future__ import annotations

import ast
import warnings
from typing import Any

with warnings.catch_warnings():
    warnings.simplefilter("ignore", DeprecationWarning)
    import astor


def source_of(tree: ast.stmt) -> str:
    """The text that astor gives, with no line wrapped."""
    text: str = astor.to_source(tree, pretty_source="".join, source_generator_class=_Generator)
    return text


class _Generator(astor.SourceGenerator):  # type: ignore[misc]
    """Most lines need no parentheses, and working out precedence for them would be a fifth of a reload."""

    def visit_Assign(self, node: ast.Assign) -> None:
        try:
            line = f"{_side(node.targets[0])} = {_side(node.value)}"
        except _NeedsPrecedence:
            super().visit_Assign(node)
        else:
            self.statement(node, line)

    def visit_Call(self, node: ast.Call) -> None:
        try:
            self.write(_operand(node))
        except _NeedsPrecedence:
            super().visit_Call(node)


class _NeedsPrecedence(Exception):
    """An operator stands inside another."""


def _side(tree: ast.expr) -> str:
    return ", ".join(map(_operation, tree.elts)) if isinstance(tree, ast.Tuple) else _operation(tree)


def _operation(tree: Any) -> str:
    kind = tree.__class__
    if kind is ast.BinOp:
        return f"{_operand(tree.left)} {astor.symbol_data[type(tree.op)]} {_operand(tree.right)}"
    if kind is ast.Compare:
        return f"{_operand(tree.left)} {astor.symbol_data[type(tree.ops[0])]} {_operand(tree.comparators[0])}"
    return _operand(tree)


def _operand(tree: Any) -> str:
    kind = tree.__class__
    if kind is ast.Name:
        name: str = tree.id
        return name
    if kind is ast.Constant:
        return repr(tree.value)
    if kind is ast.Subscript:
        return f"{tree.value.id}[{_operation(tree.slice)}]"
    if kind is ast.Call:
        return f"{tree.func.id}({', '.join(map(_operation, tree.args))})"
    raise _NeedsPrecedence
