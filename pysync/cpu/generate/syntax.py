"""Builds Python syntax trees."""

from __future__ import annotations

import ast
import itertools
import keyword
import math
import re
import warnings
from collections.abc import Callable, Iterable, Sequence

with warnings.catch_warnings():
    warnings.simplefilter("ignore", DeprecationWarning)  # astor imports classes of `ast` that are deprecated
    import astor

Code = ast.expr
Operand = Code | str | float
_NOT_IN_A_NAME = re.compile(r"[^A-Za-z0-9]+")
_MAX_NESTING = 24  # nested `if`s; Python refuses more than 100 levels of indentation


def code(operand: Operand) -> Code:
    """The operand as an expression: a string becomes a name, and a number a literal."""
    if isinstance(operand, ast.expr):
        return operand
    if isinstance(operand, str):
        return ast.Name(operand)
    if operand != operand:
        return ast.Name("NAN")
    if math.copysign(1, operand) < 0:
        return ast.UnaryOp(ast.USub(), code(-operand))
    return ast.Name("INF") if operand == math.inf else ast.Constant(operand)


def call(function: str, *args: Operand) -> Code:
    """`function(*args)`."""
    return ast.Call(ast.Name(function), list(map(code, args)), [])


def binary(left: Operand, op: type[ast.operator] | type[ast.cmpop], right: Operand) -> Code:
    """`left op right`, for an operator or a comparison."""
    if issubclass(op, ast.cmpop):
        return ast.Compare(code(left), [op()], [code(right)])
    return ast.BinOp(code(left), op(), code(right))


def plus(base: Operand, offset: int) -> Code:
    """`base + offset`, or just `base` if the offset is 0."""
    return binary(base, ast.Add, offset) if offset else code(base)


def times(count: Code, factor: int) -> Code:
    """`count * factor`, or just `count` if the factor is 1."""
    return count if factor == 1 else binary(count, ast.Mult, factor)


def word(view: str, address: Operand) -> Code:
    """`view[address]`."""
    return ast.Subscript(ast.Name(view), code(address))


def assign(target: Code | str, value: Operand) -> ast.stmt:
    """`target = value`."""
    return ast.Assign([code(target)], code(value))


def joined(values: Sequence[Code]) -> Code:
    """A tuple of the values, or the only one. For no values it is 0, since every generated function has a result."""
    return ast.Tuple(list(values)) if len(values) > 1 else values[0] if values else code(0)


def branch(test: Operand, then: list[ast.stmt], otherwise: Iterable[ast.stmt] = ()) -> ast.stmt:
    return ast.If(code(test), then or [ast.Pass()], list(otherwise))


def function_text(name: str, params: Sequence[str], body: list[ast.stmt], fresh: Callable[[str], str]) -> str:
    """The source of a function. `fresh` names new variables."""
    definition = ast.parse(f"def {name}({', '.join(params)}): pass").body[0]
    assert isinstance(definition, ast.FunctionDef)
    definition.body = _with_nesting_limited(body, fresh)
    return str(astor.to_source(definition, pretty_source="".join))  # with no line wrapped


def _with_nesting_limited(block: list[ast.stmt], fresh: Callable[[str], str], depth: int = 0) -> list[ast.stmt]:
    """The block, with `if`s that are nested too deeply replaced by a flat series of `if`s that test flags."""
    if depth >= _MAX_NESTING:
        return _flattened(block, None, fresh)
    for statement in block:
        if isinstance(statement, ast.If | ast.For | ast.While):
            statement.body = _with_nesting_limited(statement.body, fresh, depth + 1)
            statement.orelse = _with_nesting_limited(statement.orelse, fresh, depth + 1)
    return block


def _flattened(block: list[ast.stmt], guard: str | None, fresh: Callable[[str], str]) -> list[ast.stmt]:
    out: list[ast.stmt] = []
    for is_branch, run in itertools.groupby(block, lambda statement: isinstance(statement, ast.If)):
        statements = list(run)
        for statement in statements:
            if isinstance(statement, ast.For | ast.While):
                statement.body = _flattened(statement.body, None, fresh)
            elif isinstance(statement, ast.If):
                taken, passed = fresh("taken"), fresh("passed")
                decide = [assign(taken, statement.test), assign(passed, ast.UnaryOp(ast.Not(), code(taken)))]
                out += [assign(taken, False), assign(passed, False), branch(guard, decide)] if guard else decide
                out += _flattened(statement.body, taken, fresh) + _flattened(statement.orelse, passed, fresh)
        if not is_branch:
            out += [branch(guard, statements)] if guard else statements
    return out


class Names:
    """Makes distinct identifiers out of any text."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._taken = {*reserved, *keyword.kwlist}
        self._counts: dict[str, int] = {}

    def fresh(self, wanted: str) -> str:
        """An unused identifier that resembles `wanted`."""
        stem = name = _NOT_IN_A_NAME.sub("_", wanted).strip("_")[:60] or "v"
        if stem[0].isdigit():
            stem = name = f"v{stem}"
        while name in self._taken:
            self._counts[stem] = self._counts.get(stem, 1) + 1
            name = f"{stem}_{self._counts[stem]}"
        self._taken.add(name)
        return name
