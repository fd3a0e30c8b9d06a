"""Prints generated Python with astor."""

from __future__ import annotations

import ast
import warnings
from typing import Any

with warnings.catch_warnings():
    warnings.simplefilter("ignore", DeprecationWarning)
    import astor

_OPERATORS = {
    kind: (f" {symbol} ", astor.get_op_precedence(kind()))
    for kind, symbol in astor.symbol_data.items()
    if kind and issubclass(kind, ast.operator | ast.cmpop) and kind is not ast.Pow
}


def source_of(tree: ast.stmt) -> str:
    """The text that astor gives, with no line wrapped."""
    text: str = astor.to_source(tree, pretty_source="".join, source_generator_class=_Generator)
    return text


class _Generator(astor.SourceGenerator):  # type: ignore[misc]
    """Writes the commonest lines in one go. Token by token, they would be a fifth of a reload."""

    def visit_Assign(self, node: ast.Assign) -> None:
        try:
            line = f"{_side(node.targets[0])} = {_side(node.value)}"
        except _Uncommon:
            super().visit_Assign(node)
        else:
            self.newline()
            self.write(line)

    def visit_Call(self, node: ast.Call) -> None:
        try:
            self.write(_text(node))
        except _Uncommon:
            super().visit_Call(node)


class _Uncommon(Exception):
    """A form that is left to astor."""


def _side(tree: ast.expr) -> str:
    return ", ".join(map(_text, tree.elts)) if isinstance(tree, ast.Tuple) else _text(tree)


def _text(tree: Any, least: int = 0) -> str:
    """An operator that binds less tightly than `least` gets parentheses."""
    kind = tree.__class__
    if kind is ast.Name:
        name: str = tree.id
        return name
    if kind is ast.Constant:
        return repr(tree.value)
    if kind is ast.Subscript:
        return f"{tree.value.id}[{_text(tree.slice)}]"
    if kind is ast.Call:
        return f"{tree.func.id}({', '.join(map(_text, tree.args))})"
    if kind is ast.BinOp:
        symbol, binding = _OPERATORS[tree.op.__class__]
        text = _text(tree.left, binding) + symbol + _text(tree.right, binding + 1)
    elif kind is ast.Compare:
        symbol, binding = _OPERATORS[tree.ops[0].__class__]
        text = _text(tree.left, binding + 1) + symbol + _text(tree.comparators[0], binding + 1)
    else:
        raise _Uncommon
    return text if binding >= least else f"({text})"
