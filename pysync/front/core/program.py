"""The state of checking one program: its rules, its target, and the functions that have been checked so far."""

from __future__ import annotations

import ast
import dataclasses
from collections.abc import Callable, Hashable, Mapping, Sequence
from types import FunctionType
from typing import Any, TypeVar

from pysync import limits
from pysync.errors import CompileError, Diagnostic, Span, error_at
from pysync.front import support
from pysync.front.core.constants import ConstantPool
from pysync.front.core.stand_ins import StandIns
from pysync.front.syntax.callee import Callee
from pysync.front.syntax.queries import COMPREHENSIONS, body_of, branches_of, inner_syntax
from pysync.ir.code import Expr
from pysync.ir.types import Type
from pysync.language.source import FunctionSyntax, Source, find_function
from pysync.structs import struct

T = TypeVar("T")


@struct(frozen=True, slots=True)
class Rules:
    """The tables of `front/rules.py`. The checker is handed them because importing the rules would make a cycle."""

    expressions: Mapping[type, Callable[..., Expr]]
    statements: Mapping[type, Callable[..., bool]]
    node_statements: Mapping[type, Callable[..., None]]
    iterated_syntax: Mapping[type, Callable[..., Any]]
    iterators: Mapping[int, Callable[..., Any]]  # by `id`, as is `calls`, since a program may call an unhashable object
    calls: Mapping[int, Callable[..., Expr]]
    local_function: Callable[..., Expr]
    node_call: Callable[..., Expr]
    node_comprehension: Callable[..., Any]


class ProgramContext:
    """The state that all the checkers of one program share. Each new context reads the user's globals again."""

    def __init__(self, rules: Rules, *, gpu: bool) -> None:
        self.rules = rules
        self.gpu = gpu
        self.warnings: list[Diagnostic] = []
        self.stand_ins = StandIns()
        self.constants = ConstantPool(self.stand_ins, gpu=gpu)
        self._callees: dict[Hashable, Callee] = {}
        self._done: dict[Hashable, Any] = {}
        self._active: list[Callee] = []

    def callee(self, function: FunctionType, used_at: Span | None = None) -> Callee:
        if function not in self._callees:
            source, syntax = find_function(function, used_at)
            if not source.is_library:
                _check_size(syntax, source)
            self._callees[function] = Callee(source, syntax, function)
        return self._callees[function]

    def nested_callee(self, outer: Callee, key: Hashable, syntax: Callable[[], FunctionSyntax]) -> Callee:
        """The callee for a function nested in `outer`. `key` is the syntax that it is made from."""
        if (outer, key) not in self._callees:
            self._callees[outer, key] = Callee(outer.source, syntax(), outer.function, nested=True)
        return self._callees[outer, key]

    def specialise(
        self,
        callee: Callee,
        types: Sequence[Type],
        called_at: Span | None,
        check: Callable[[], T],
        variant: Hashable = None,
    ) -> T:
        """Runs `check` once for this callee, types and variant. Later calls get the same result or error."""
        key = (callee, tuple(types), variant)
        if key not in self._done:
            self._check_limits(callee, called_at)
            self._active.append(callee)
            try:
                self._done[key] = check()
            except CompileError as error:
                if callee.source.is_library:  # not cached: the error points at this call, so another call needs its own
                    callers = self._active[:-1]
                    is_outermost = bool(callers) and not callers[-1].source.is_library
                    raise _at_library_call(error, callee, types, called_at) if is_outermost else error from None
                inner = self._active.count(callee) > 1
                self._done[key] = error if inner else _with_caller(error, callee, types, called_at)
            finally:
                self._active.pop()
        result: T | CompileError = self._done[key]
        if isinstance(result, CompileError):
            raise CompileError(result.diagnostic)
        return result

    def _check_limits(self, callee: Callee, called_at: Span | None) -> None:
        # A few repeats are not recursion: a higher-order function may be called again with another function.
        if self._active.count(callee) > 3:
            title = f"`{callee.name}` calls itself, and compiled code has no recursion"
            raise error_at(called_at, title, help="use a loop, with a list as its stack if it needs one")
        if len(self._active) >= limits.CALL_DEPTH:
            raise error_at(called_at, f"calls nest too deeply: the limit is {limits.CALL_DEPTH}")
        if len(self._done) >= limits.SPECIALISATIONS:
            title = f"the program has too many specialised functions: the limit is {limits.SPECIALISATIONS}"
            raise error_at(called_at, title)


def _at_library_call(
    error: CompileError, callee: Callee, types: Sequence[Type], called_at: Span | None
) -> CompileError:
    """Rewords an error inside a library function as one about the user's call, with the original as a note."""
    cause = error.diagnostic
    is_own = cause.span and called_at and dataclasses.replace(cause.span, hint=called_at.hint) == called_at
    is_support = callee.function.__module__.startswith(support.__name__)  # for an operator or one of Python's built-ins
    if not is_own or is_support or callee.nested:
        return error
    given = dict(zip(callee.signature.parameters, ([type_] for type_ in types)))
    if (rest := callee.syntax.args.vararg) and rest.arg in given:
        given[rest.arg] = list(given[rest.arg][0].parts)
    title = f"`{callee.name}` cannot take ({', '.join(str(type_) for group in given.values() for type_ in group)})"
    help = None if cause.help and "`_" in cause.help else cause.help
    notes = (f"inside `{callee.name}`, {cause.title}", *cause.notes)
    return CompileError(dataclasses.replace(cause, title=title, help=help, notes=notes))


def _with_caller(error: CompileError, callee: Callee, types: Sequence[Type], called_at: Span | None) -> CompileError:
    note = f"in `{callee.name}({', '.join(map(str, types))})`, called at {called_at}"
    notes = error.diagnostic.notes
    if called_at is None or callee.nested or note in notes or len(notes) >= 4:
        return error
    return CompileError(dataclasses.replace(error.diagnostic, notes=(*notes, note)))


def _check_size(function: FunctionSyntax, source: Source) -> None:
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
