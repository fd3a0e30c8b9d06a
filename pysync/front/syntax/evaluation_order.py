"""Finds clobbered operands: those that read a name which a later operand changes, like `x` in `x + (x := 2)`."""

from __future__ import annotations

import ast
import itertools

from pysync.front.syntax.queries import assigned_names, body_of, captured_reads, free_reads, lists_changed, own_syntax
from pysync.language.source import FunctionSyntax
from pysync.structs import struct


@struct(frozen=True, slots=True)
class LaterWrites:
    """The names that an operand reads and that later operands assign with `:=`, or whose lists they change."""

    assigned: set[str]
    changed: set[str]


def _operands(tree: ast.AST) -> list[ast.expr]:
    """The operands whose values this syntax holds at the same time, in Python's order of evaluation."""
    match tree:
        case ast.Call(func=function, args=args, keywords=keywords):
            if isinstance(function, ast.Attribute) and function.attr not in ("append", "extend", "insert", "pop"):
                function = function.value
            return [function, *args, *(keyword.value for keyword in keywords)]
        case ast.Compare(left=left, comparators=others):
            return [left, *others]
        case ast.BinOp() | ast.Tuple() | ast.List() | ast.Slice() | ast.Subscript():
            return [part for part in ast.iter_child_nodes(tree) if isinstance(part, ast.expr)]
        case ast.Match(subject=subject, cases=cases):
            return [subject, *(case.guard for case in cases if case.guard)]
    return []


def _captures(trees: list[ast.AST]) -> dict[str, list[str]]:
    """For the name of each nested function, the names that it captures."""
    found: dict[str, list[str]] = {}
    for tree in trees:
        match tree:
            case (ast.FunctionDef(name=name) as function) | ast.Assign([ast.Name(name)], ast.Lambda() as function):
                found.setdefault(name, []).extend(read.id for read, _ in captured_reads(function))
    return found


def clobbered_operands(function: FunctionSyntax) -> dict[ast.expr, LaterWrites]:
    trees = list(own_syntax(body_of(function)))
    if not any(isinstance(tree, ast.NamedExpr) for tree in trees) and not lists_changed(body_of(function)):
        return {}
    found, captures = {}, _captures(trees)
    for tree in trees:
        assigned: set[str] = set()
        changed: set[str] = set()
        for operand, following in reversed(list(itertools.pairwise(_operands(tree)))):
            assigned.update(assigned_names([following]))
            changed.update(lists_changed([following]))
            if not assigned and not changed:
                continue
            read = [*assigned_names([operand]), *(name.id for name, _ in free_reads(operand))]
            for name in read:
                read += [inner for inner in captures.get(name, ()) if inner not in read]
            if (assigned | changed).intersection(read):
                found[operand] = LaterWrites(assigned.intersection(read), changed.intersection(read))
    return found
