"""Finds the globals and closure variables that a function refers to, and their values."""

from __future__ import annotations

import ast
import keyword
import re
from collections.abc import Iterator
from types import FunctionType, ModuleType

from pysync.front.syntax.callee import MISSING, Callee
from pysync.front.syntax.queries import inner_syntax
from pysync.language.definitions import RandomDefinition
from pysync.language.source import FunctionSyntax, Source

_MODULES = ModuleType, RandomDefinition
_BY_STATEMENT = ast.Import, ast.ImportFrom, ast.Global  # these make an outer name look like a local one
_DOTTED = re.compile(r"[^\W\d][\w.]*")


def is_special(name: str) -> bool:
    """Whether a name is like `__doc__` or `_value_`, or is one that Python mangles. A fingerprint leaves those out."""
    return name.startswith("__") or (name.startswith("_") and name.endswith("_") and name != "_")


def outer_references(function: FunctionType, source: Source, syntax: FunctionSyntax) -> dict[str, object] | None:
    """The value of each outer name that the function uses. None if they cannot all be determined.

    Attributes of modules are followed: for `config.SPEED.x`, the result has `config.SPEED` and not the whole module.
    """
    callee, found = Callee(source, syntax, function), dict[str, object]()
    for tree, (name, *attributes), in_annotation in _dotted_names(syntax):
        if isinstance(tree, _BY_STATEMENT) or any(map(is_special, (name, *attributes))):
            return None
        if name and (in_annotation or name in callee.closure or name not in callee.local_names):
            value = callee.outer_value(name)
            if in_annotation and value is MISSING and not keyword.iskeyword(name):
                value = source.binds(name)  # it may be imported only for type checkers
            while attributes and isinstance(value, (*_MODULES, type) if in_annotation else _MODULES):
                value, name = getattr(value, attributes[0], MISSING), f"{name}.{attributes.pop(0)}"
            if in_annotation and isinstance(value, str):  # a string alias, which could name anything
                return None
            if value is not MISSING:
                found[name] = value
    return found


def _dotted_names(function: FunctionSyntax) -> Iterator[tuple[ast.AST, list[str], bool]]:
    """Each chain such as `a.b.c` as a list of names, and whether it is in an annotation. `f().b` gives ["", "b"]."""
    decorators = getattr(function, "decorator_list", ())
    pending: list[ast.AST] = [function]
    while pending:
        tree, chain = pending.pop(), list[str]()
        while isinstance(tree, ast.Attribute):
            chain.insert(0, tree.attr)
            tree = tree.value
        if chain or isinstance(tree, (ast.Name, *_BY_STATEMENT)):
            yield tree, [getattr(tree, "id", ""), *chain], False
        annotation = getattr(tree, "annotation", None) or getattr(tree, "returns", None)
        for dotted in _DOTTED.findall(ast.unparse(annotation)) if annotation else ():
            yield tree, dotted.split("."), True
        pending += [part for part in inner_syntax(tree) if part is not annotation and part not in decorators]
