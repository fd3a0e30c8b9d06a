"""Questions about Python syntax that need no types."""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from pysync.ir import build
from pysync.ir.code import Expr
from pysync.language.source import FunctionSyntax

COMPREHENSIONS = (ast.ListComp, ast.GeneratorExp, ast.SetComp, ast.DictComp)
_CHANGING_METHODS = ("append", "extend", "insert", "pop", "remove", "clear", "reverse", "sort")
_MARKS = (ast.expr_context, ast.operator, ast.cmpop, ast.boolop, ast.unaryop)
_NAMED = (ast.FunctionDef, ast.MatchAs, ast.MatchStar, ast.ExceptHandler)
S = TypeVar("S", bound=ast.AST)


class Checked(ast.expr):
    """A syntax node that wraps IR, so that a checked value can be passed where syntax is expected."""

    _fields = ()
    expr: Expr


def checked(expr: Expr, at: ast.AST) -> Checked:
    syntax = ast.copy_location(Checked(), at)
    syntax.expr = expr
    return syntax


def call_of(
    function: Expr | Callable[..., Any], args: Sequence[ast.expr], at: ast.AST, keywords: Sequence[ast.keyword] = ()
) -> ast.Call:
    """Builds the syntax for a call of a function that is already known."""
    callee = checked(function if isinstance(function, Expr) else build.static(function), at)
    return ast.copy_location(ast.Call(callee, list(args), list(keywords)), at)


def placed(syntax: S, at: ast.AST) -> S:
    """Gives generated syntax the source position of `at`."""
    return ast.fix_missing_locations(ast.copy_location(syntax, at))


def body_of(function: FunctionSyntax) -> list[ast.stmt]:
    if isinstance(function, ast.Lambda):
        return [ast.copy_location(ast.Return(function.body), function.body)]
    return function.body


def parameters(function: FunctionSyntax) -> list[ast.arg]:
    args = function.args
    return [*args.posonlyargs, *args.args, *([args.vararg] if args.vararg else []), *args.kwonlyargs]


def defaults(function: FunctionSyntax) -> dict[str, ast.expr]:
    args = function.args
    pairs = [*zip(reversed(args.posonlyargs + args.args), reversed(args.defaults))][::-1]
    return {arg.arg: value for arg, value in [*pairs, *zip(args.kwonlyargs, args.kw_defaults)] if value}


def inner_syntax(tree: ast.AST) -> list[ast.AST]:
    """The children of a syntax node, without operators and contexts. Cached on the node."""
    found: list[ast.AST] | None = tree.__dict__.get("inner")
    if found is None:
        found = tree.__dict__["inner"] = [part for part in ast.iter_child_nodes(tree) if not isinstance(part, _MARKS)]
    return found


def own_syntax(trees: Iterable[ast.AST]) -> Iterator[ast.AST]:
    """Walks the trees, but not into nested functions or the targets of comprehensions."""
    stack = list(trees)[::-1]
    while stack:
        tree = stack.pop()
        yield tree
        if isinstance(tree, ast.comprehension):
            stack += [*tree.ifs[::-1], tree.iter]
        elif not isinstance(tree, FunctionSyntax):
            stack += inner_syntax(tree)[::-1]


def assigned_names(trees: Iterable[ast.AST]) -> dict[str, Any]:
    """Each name that the code binds, with the first place where it does."""
    names: dict[str, Any] = {}
    for tree in own_syntax(trees):
        if isinstance(tree, ast.Name):
            if not isinstance(tree.ctx, ast.Load):
                names.setdefault(tree.id, tree)
        elif isinstance(tree, _NAMED) and tree.name:
            names.setdefault(tree.name, tree)
    return names


def _root_names(places: Iterable[ast.AST]) -> set[str]:
    names = set()
    for place in places:
        while isinstance(place, ast.Subscript):
            place = place.value
        names |= {place.id} if isinstance(place, ast.Name) else set()
    return names


def lists_written(code: ast.AST) -> set[str]:
    """The names whose items the code assigns."""
    trees = own_syntax([code])
    return _root_names(tree for tree in trees if isinstance(tree, ast.Subscript) and not isinstance(tree.ctx, ast.Load))


def lists_changed(code: Iterable[ast.AST]) -> set[str]:
    """The names whose lists the code may change, by an assignment to an item or by a method."""
    places: list[ast.expr] = []
    for tree in own_syntax(code):
        match tree:
            case ast.Call(func=ast.Attribute(value=place, attr=method)) if method in _CHANGING_METHODS:
                places.append(place)
            case ast.Subscript(ctx=ast.Store() | ast.Del()):
                places.append(tree)
    return _root_names(places)


def is_read_after(function: FunctionSyntax, statement: ast.stmt, name: str) -> bool:
    """Whether the first use of the name below the statement reads it, and does not just assign it."""
    body = body_of(function)
    updated = [tree.target for tree in own_syntax(body) if isinstance(tree, ast.AugAssign)]
    reads = {*updated, *(read for part in body for read, _ in free_reads(part))}
    mentions = [
        (tree.lineno, tree not in reads)
        for tree in own_syntax(body)
        if isinstance(tree, ast.Name) and tree.id == name and tree.lineno > (statement.end_lineno or 0)
        if tree in reads or isinstance(tree.ctx, ast.Store)
    ]
    return bool(mentions) and not min(mentions)[1]


def local_names(function: FunctionSyntax) -> set[str]:
    return {arg.arg for arg in parameters(function)} | set(assigned_names(body_of(function)))


def is_generator(function: FunctionSyntax) -> bool:
    return any(isinstance(tree, ast.Yield | ast.YieldFrom) for tree in own_syntax(body_of(function)))


def jumps_out(loop: ast.For) -> bool:
    """Whether the loop has a `break` or a `continue` of its own."""
    inside = list(own_syntax(loop.body))
    inner = {tree for other in inside if isinstance(other, ast.For | ast.While) for tree in own_syntax(other.body)}
    return any(isinstance(tree, ast.Break | ast.Continue) and tree not in inner for tree in inside)


def final_jump(statements: Sequence[ast.stmt]) -> tuple[int, ast.stmt | None]:
    """Finds the `break` or `return` that ends a block, and the index from which no other jump can bypass it."""
    if not statements or not isinstance(statements[-1], ast.Break | ast.Return):
        return len(statements), None
    start = len(statements) - 1
    detours = (ast.Continue,) if isinstance(statements[-1], ast.Break) else (ast.Continue, ast.Break)
    while start and not any(isinstance(tree, detours) for tree in ast.walk(statements[start - 1])):
        start -= 1
    return start, statements[-1]


def free_reads(tree: ast.AST, bound: frozenset[str] = frozenset()) -> Iterator[tuple[ast.Name, ast.Call | None]]:
    """Each read of a name that the tree does not bind, with the call whose first argument it is, as in `last(x)`."""
    match tree:
        case ast.Name(id=name, ctx=ast.Load()):
            if name not in bound:
                yield tree, None
        case ast.Call(func=function, args=[ast.Name() as first, *rest], keywords=keywords):
            if first.id not in bound:
                yield first, tree
            for child in (function, *rest, *keywords):
                yield from free_reads(child, bound)
        case ast.FunctionDef() | ast.Lambda():
            for default in defaults(tree).values():
                yield from free_reads(default, bound)
            yield from captured_reads(tree, bound)
        case ast.ListComp() | ast.GeneratorExp() | ast.SetComp() | ast.DictComp():
            inside = bound | set(assigned_names([tree, *(clause.target for clause in tree.generators)]))
            yield from free_reads(tree.generators[0].iter, bound)
            for part in inner_syntax(tree):
                for child in part.ifs if part is tree.generators[0] else [part]:
                    yield from free_reads(child, inside)
        case _:
            for part in inner_syntax(tree):
                yield from free_reads(part, bound)


def captured_reads(
    function: FunctionSyntax, bound: frozenset[str] = frozenset()
) -> Iterator[tuple[ast.Name, ast.Call | None]]:
    """The `free_reads` of a function's body."""
    inside = bound | local_names(function)
    for statement in body_of(function):
        yield from free_reads(statement, inside)


def names_read_once(function: FunctionSyntax) -> set[str]:
    """The names that one run of the function reads at most once."""
    reads: Counter[str] = Counter()
    stack: list[tuple[ast.AST, bool]] = [(statement, False) for statement in body_of(function)]
    while stack:
        tree, repeated = stack.pop()
        if isinstance(tree, ast.Name):
            reads[tree.id] += 1 + repeated
        source = tree.generators[0] if isinstance(tree, COMPREHENSIONS) else getattr(tree, "iter", None)
        loops = source is not None or isinstance(tree, ast.While | FunctionSyntax)
        stack += [(child, repeated or (loops and child is not source)) for child in inner_syntax(tree)]
    return {name for name, count in reads.items() if count == 1}


def has_star(elements: Iterable[ast.expr]) -> bool:
    return any(isinstance(element, ast.Starred) for element in elements)


def pair_up(targets: list[ast.expr], values: list[ast.expr]) -> bool:
    """Whether `targets = values` gives each target one of the values."""
    return len(targets) == len(values) and not has_star(targets + values)


def branches_of(statement: ast.If) -> tuple[list[ast.If], list[ast.stmt]]:
    """An `if` with its `elif`s, and the final `else`."""
    chain = [statement]
    while len(rest := chain[-1].orelse) == 1 and isinstance(rest[0], ast.If):
        chain.append(rest[0])
    return chain, chain[-1].orelse
