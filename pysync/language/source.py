"""Finds the syntax tree of a function object, and turns positions in it into spans."""

from __future__ import annotations

import ast
import copy
import dis
import inspect
import linecache
import os
import re
import tokenize
import warnings
from collections.abc import Iterator
from functools import cached_property
from types import CodeType, FunctionType
from typing import Any

from pysync.errors import CompileError, Span, error_at
from pysync.paths import script_path

FunctionSyntax = ast.FunctionDef | ast.Lambda

_BLOCKS = "body", "orelse", "finalbody", "handlers", "cases"
_SET_UP = "COPY_FREE_VARS", "MAKE_CELL", "NOP", "RESUME"
_SOURCES = "__pysync_sources__"
_PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__))) + os.sep


class Source:
    """The text of one file or notebook cell. It is parsed whole, so that column numbers are right."""

    def __init__(self, file: str, text: str) -> None:
        self.file = file
        self.lines = re.split(r"\r\n|\r|\n", text.removeprefix("\ufeff"))
        self.is_library = os.path.abspath(file).startswith(_PACKAGE)

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        return Source, (self.file, "\n".join(self.lines))

    @cached_property
    def tree(self) -> ast.Module:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Python issued them when it ran the file
            return ast.parse("\n".join(self.lines), self.file)

    def binds(self, name: str) -> bool:
        """Whether an import, a class or a type parameter anywhere in the text has this name."""
        return any(name in (getattr(tree, "name", None), getattr(tree, "asname", None)) for tree in ast.walk(self.tree))

    def type_parameters_at(self, syntax: ast.expr) -> list[str]:
        """The names that the `def f[T]` and `class C[T]` around a piece of syntax declare."""
        around = (each for each in self._generics if each.lineno <= syntax.lineno <= each.end_lineno)
        return [parameter.name for each in around for parameter in each.type_params]

    @cached_property
    def _generics(self) -> list[Any]:
        return [syntax for syntax in self._statements if getattr(syntax, "type_params", None)]

    @cached_property
    def _statements(self) -> list[Any]:
        statements: list[Any] = [self.tree]
        for syntax in statements:
            statements += [inner for block in _BLOCKS for inner in getattr(syntax, block, ())]
        return statements

    @cached_property
    def functions(self) -> dict[int, list[FunctionSyntax]]:
        """The `def`s, by `co_firstlineno`, which is the line of the first decorator if there is one."""
        found: dict[int, list[FunctionSyntax]] = {}
        for syntax in self._statements:
            if isinstance(syntax, ast.FunctionDef):
                decorators = syntax.decorator_list
                found.setdefault(decorators[0].lineno if decorators else syntax.lineno, []).append(syntax)
        return found

    @cached_property
    def lambdas(self) -> dict[int, list[FunctionSyntax]]:
        """The lambdas, by line. They are kept apart from `functions` because finding them visits every expression."""
        found: dict[int, list[FunctionSyntax]] = {}
        for syntax in ast.walk(self.tree):
            if isinstance(syntax, ast.Lambda):
                found.setdefault(syntax.lineno, []).append(syntax)
        return found

    def span(self, syntax: Any) -> Span:
        """The position of a piece of syntax. If it covers several lines, the span is the part on the first."""
        text = self.lines[syntax.lineno - 1]
        start = syntax.col_offset
        end = syntax.end_col_offset if syntax.end_lineno == syntax.lineno else len(text.rstrip().encode())
        if not text.isascii():  # ast counts bytes
            start, end = (len(text.encode()[:offset].decode(errors="ignore")) for offset in (start, end))
        return Span(self.file, syntax.lineno, start, end, text)


def provide_source(namespace: dict[str, Any], file: str, text: str) -> None:
    """Records the text that a module is about to be run from, so that later edits to its file do not matter."""
    namespace.setdefault(_SOURCES, {})[file] = Source(file, text)


def keep_source(function: FunctionType) -> None:
    """Reads and records the function's file at once, before an edit can make it differ from what Python ran."""
    file, namespace = function.__code__.co_filename, function.__globals__
    # `importlib.reload` keeps the namespace but renews the spec.
    if namespace.get(_SOURCES + "spec", namespace.get("__spec__")) is not namespace.get("__spec__"):
        namespace.pop(_SOURCES, None)
    namespace[_SOURCES + "spec"] = namespace.get("__spec__")
    if file not in namespace.get(_SOURCES, ()) and (text := _read(file, namespace)):
        provide_source(namespace, file, text)


def find_function(function: FunctionType, used_at: Span | None = None) -> tuple[Source, FunctionSyntax]:
    """The source and the syntax of a function."""
    code = function.__code__
    keep_source(function)
    source: Source | None = function.__globals__.get(_SOURCES, {}).get(code.co_filename)
    if source is None:
        raise error_at(
            used_at,
            f"the source of `{code.co_name}` cannot be found",
            help="pysync compiles from source: put the function in a file or a notebook cell, "
            "not in `exec`, `python -c` or the plain prompt",
        )
    try:
        on_line = (source.lambdas if code.co_name == "<lambda>" else source.functions).get(code.co_firstlineno, [])
    except (SyntaxError, ValueError):
        on_line = []
    named = [syntax for syntax in on_line if getattr(syntax, "name", "<lambda>") == code.co_name]
    if not named:
        raise _unreadable(code, source, used_at)
    return source, named[0] if len(named) == 1 else _lambda_of(function, named)


def _unreadable(code: CodeType, source: Source, used_at: Span | None) -> CompileError:
    line = code.co_firstlineno
    text = source.lines[line - 1] if line <= len(source.lines) else ""
    span = used_at or Span(source.file, line, 0, len(text), text)
    if code.co_flags & (inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR):
        return error_at(span, f"`{code.co_name}` is `async`, which compiled code does not support")
    return error_at(span, f"the file of `{code.co_name}` has changed since Python ran it", help="run it again")


def _read(file: str, namespace: dict[str, Any]) -> str:
    if file == "<string>":  # from Python 3.13 linecache gives the text of `python -c` for any `exec`
        return ""
    try:
        with tokenize.open(script_path(file)) as stream:
            return stream.read()
    except (OSError, SyntaxError, ValueError):
        return "".join(linecache.getlines(file, namespace))


def _lambda_of(function: FunctionType, candidates: list[Any]) -> FunctionSyntax:
    """Picks a lambda from several on one line: the innermost whose body covers all of the code's instructions."""
    code = function.__code__
    positions = list(_positions(code))

    def covers(syntax: Any) -> bool:
        start, end = (syntax.body.lineno, syntax.body.col_offset), (syntax.body.end_lineno, syntax.body.end_col_offset)
        return all(start <= first and last <= end for first, last in positions)

    if positions:
        found = list(filter(covers, candidates))
    else:  # early Python 3.12 gives no columns for a constant; any lambda that compiles to the same code will do
        found = [syntax for syntax in candidates if _compiles_to(syntax, function)]
    if not found:
        raise error_at(
            Span(code.co_filename, code.co_firstlineno, 0, 0),
            "the lambdas on this line cannot be told apart",
            help="put each on a line of its own",
        )
    innermost: FunctionSyntax = max(found, key=lambda syntax: syntax.col_offset)
    return innermost


def _compiles_to(syntax: ast.Lambda, function: FunctionType) -> bool:
    """Whether the lambda has the function's parameters and instructions."""
    bare = copy.deepcopy(syntax)
    # With constants for defaults, making the function runs none of the user's code.
    bare.args.defaults = [ast.Constant(None) for _ in bare.args.defaults]
    bare.args.kw_defaults = [default and ast.Constant(None) for default in bare.args.kw_defaults]
    with warnings.catch_warnings(action="ignore"):
        made = eval(compile(ast.fix_missing_locations(ast.Expression(bare)), "<lambda>", "eval"), {})
    return _behaviour(made) == _behaviour(function)


def _behaviour(function: FunctionType) -> list[object]:
    parameters = inspect.signature(function, follow_wrapped=False).parameters.values()
    return [
        [(each.name, each.kind, each.default is each.empty) for each in parameters],
        # As text, since 1 == 1.0 == True and 0.0 == -0.0.
        [(each.opname, repr(each.argval)) for each in dis.get_instructions(function) if each.opname not in _SET_UP],
    ]


def _positions(code: CodeType) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    for instruction in dis.get_instructions(code):
        at = instruction.positions
        if at is None or instruction.opname == "RETURN_VALUE":
            continue
        if at.lineno and at.end_lineno and at.col_offset is not None and at.end_col_offset:
            yield (at.lineno, at.col_offset), (at.end_lineno, at.end_col_offset)
