"""The errors for Python syntax that does not compile."""

from __future__ import annotations

import ast

_IN_VIEW = "do this in `view`, which may use any Python"
_KINDS: dict[type, tuple[str, str | None]] = {
    ast.DictComp: ("a dict that is built at run time", "use a list of pairs"),
    ast.Set: ("a set that is built at run time", "use a list or a tuple"),
    ast.SetComp: ("a set that is built at run time", "use a list"),
    ast.JoinedStr: ("an f-string outside `print`", "return the values, and format them in `view`"),
    ast.Await: ("`await`", None),
    ast.Yield: ("`yield` as a value", "a generator that receives values is a `@process`"),
    ast.YieldFrom: ("`yield from` as a value", "a generator that receives values is a `@process`"),
    ast.Starred: ("`*` here", None),
    ast.Slice: ("a slice here", None),
    ast.Try: ("`try` outside a `@process`", "test for the case with `if`"),
    ast.TryStar: ("`except*`", None),
    ast.With: ("`with`, other than `with reset(...)` in a node,", None),
    ast.Import: ("`import` inside a function", "import at the top of the file"),
    ast.ImportFrom: ("`import` inside a function", "import at the top of the file"),
    ast.Global: ("`global`", "globals are constants: keep what changes in a node, with `initially` and `last`"),
    ast.Nonlocal: ("`nonlocal`", "return the new value"),
    ast.ClassDef: ("a class inside a function", "define it at the top of the file"),
    ast.AsyncFunctionDef: ("`async`", None),
    ast.Delete: ("`del`, other than of an item of a list,", None),
}
# By name, since Python 3.11 lacks them.
_NEWER_KINDS: dict[str, tuple[str, str | None]] = {
    "TypeAlias": ("`type` inside a function", "define the alias at the top of the file"),
    "TemplateStr": ("a t-string", "`print` takes an f-string"),
}


def unsupported(syntax: ast.AST) -> tuple[str, str | None]:
    """The title and the help for syntax that has no rule."""
    name = type(syntax).__name__
    what, help = _KINDS.get(type(syntax)) or _NEWER_KINDS.get(name, (f"`{name}`", _IN_VIEW))
    return f"{what} is not supported in compiled code", help
