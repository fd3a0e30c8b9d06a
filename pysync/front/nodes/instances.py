"""Calls of nodes: in equations, in comprehensions, and in imperative code."""

from __future__ import annotations

import ast
from collections.abc import Callable, Mapping
from typing import Any, Literal

from pysync.errors import Span
from pysync.front.core.checker import Checker, NoValue
from pysync.front.core.program import ProgramContext
from pysync.front.expressions.arguments import arguments, bind_parameters, with_spread
from pysync.front.expressions.closures import captures
from pysync.front.expressions.comprehensions import Comprehension, items_of
from pysync.front.iteration.items import Iteration, Streamed, mapped
from pysync.front.iteration.iterables import collect, iteration_of, over_value
from pysync.front.iteration.splice import Yield
from pysync.front.nodes.body import check_body
from pysync.front.nodes.checker import NeedsInstances, NodeChecker
from pysync.front.nodes.operators import in_node
from pysync.front.operations.lists import list_of
from pysync.front.syntax.callee import Callee
from pysync.front.syntax.queries import assigned_names, checked, free_reads, placed
from pysync.ir import build
from pysync.ir.annotations import annotation_scope
from pysync.ir.code import Expr, If, Stmt, Zero
from pysync.ir.convert import convert, holds, unwrap
from pysync.ir.streams import CheckedNode, Each, NodeCall
from pysync.ir.types import NEVER, ListType, Type, without_none
from pysync.ir.walk import walk
from pysync.language import forms
from pysync.language.definitions import NodeDefinition

# The three `_` become the comprehension's target, its tests and its element. The tuple lets the element be None.
_ELEMENT_NODE = """
def each({item}):
    _ = {item}
    if _:
        {kept} = (_,)
    else:
        {kept} = None
    return {kept}
"""


def specialise_node(
    program: ProgramContext, callee: Callee, types: Mapping[str, Type], called_at: Span | None
) -> CheckedNode:
    def check() -> CheckedNode:
        return check_body(NodeChecker(program, callee, called_at), types)

    # Errors in a library node are reported at the user's call, so each call needs its own specialisation.
    variant = "node", callee.source.is_library and called_at
    return program.specialise(callee, list(types.values()), called_at, check, variant)


def _instantiate(
    cx: Checker, definition: NodeDefinition, syntax: ast.Call, evaluate: Callable[[ast.expr], Expr]
) -> tuple[CheckedNode, list[Expr]]:
    callee = cx.program.callee(definition.function, cx.span(syntax.func))
    with annotation_scope(definition.annotation_scope):
        bound = bind_parameters(cx, callee, syntax, evaluate, None, {})
        node = specialise_node(cx.program, callee, {name: value.type for name, value in bound.items()}, cx.span(syntax))
    return node, list(bound.values())


def call_node(cx: Checker, definition: NodeDefinition, syntax: ast.Call) -> Expr:
    """Checks a call of a node. In a shader or a process, the instance steps each time that the call is reached."""
    if isinstance(cx, NodeChecker):
        with cx.operands(syntax, f"the node `{definition.__name__}`"):
            syntax = with_spread(cx, syntax, lambda value: cx.auxiliary(value, syntax))
            node, args = _instantiate(cx, definition, syntax, cx.value_or_hole)
        return NodeCall(node.result.type, node, args, cx.span(syntax))
    _require_memory(cx, definition.__name__, syntax.func)
    out: list[Stmt] = []
    node, args = _instantiate(cx, definition, with_spread(cx, syntax, lambda value: build.share(value, out)), cx.value)
    call = build.do(out, NodeCall(node.result.type, node, args, cx.span(syntax)))
    if cx.kind == "process":
        for arg in (arg for form in walk(call) if isinstance(form, NodeCall) for arg in form.args):
            cx.lists.note_stored(arg, syntax)  # the node may remember it
    return call


def _require_memory(cx: Checker, name: str, at: ast.expr) -> None:
    """Refuses a call of a node from imperative code that has nowhere to keep the instance."""
    callee = cx.callee
    if cx.kind == "shader" and cx.position.in_loop:
        title = f"a shader cannot call the node `{name}` inside a loop"
        raise cx.error(at, title, "each call has one memory per pixel: call it before the loop")
    if cx.kind == "function" and callee.source.is_library:
        title = f"the node `{name}` has memory, but a plain function is needed"
        raise cx.error(at, title, "to step a node once for each event, use `dispatch`")
    if cx.kind == "function":
        inside = "a lambda" if isinstance(callee.syntax, ast.Lambda) else f"the plain function `{callee.name}`"
        help = "call it in a node, and pass its value in" if callee.nested else f"make `{callee.name}` a `@node`"
        raise cx.error(at, f"the node `{name}` has memory, so {inside} cannot call it", help)


def comprehension_in_node(cx: Checker, syntax: Comprehension, elements: list[Expr]) -> Iteration | Expr:
    """Checks a comprehension as a plain loop or, if it turns out to have memory, with an instance for each item."""
    assert isinstance(cx, NodeChecker)
    if cx.called(syntax.generators[0].iter) is not forms.keyed:
        statements = len(cx.place.out)
        try:
            return items_of(cx, syntax, elements)
        except NeedsInstances:
            if cx.position.in_loop:
                raise
            del cx.place.out[statements:]
    with cx.operands(syntax, "this comprehension"):
        help = "each pixel has a fixed memory: call the node once for each use"
        cx.require_cpu(syntax, "a node in a comprehension", help)
        return _instance_per_item(cx, syntax)


def _instance_per_item(cx: NodeChecker, syntax: Comprehension) -> Expr:
    """Turns a comprehension's element into a node, whose inputs are the item and the outer names that it reads."""
    target, items, keys = _items_and_keys(cx, syntax)
    if build.element_type(items.type) is NEVER:
        return list_of(cx, [], syntax)
    tests = syntax.generators[-1].ifs
    bound = frozenset(assigned_names([target]))
    shared = _captures_or_holes(cx, [read for part in (*tests, syntax.elt) for read in free_reads(part, bound)])
    callee = cx.program.nested_callee(cx.callee, syntax, lambda: _element_node(syntax, target))
    item_name = callee.syntax.args.args[0].arg
    types = {item_name: build.element_type(items.type)} | {name: value.type for name, value in shared.items()}
    node = specialise_node(cx.program, callee, types, cx.span(syntax))
    if node.result.type is NEVER:
        raise NoValue
    tie: Literal["key", "index"] = "key" if keys else "index"
    outputs = Each(ListType(node.result.type), node, items, list(shared.values()), tie, cx.span(syntax), keys)
    if not tests:
        return outputs
    box = without_none(node.result.type)
    if box is NEVER:
        return build.do(build.evaluate(outputs), list_of(cx, [], syntax))
    kept = over_value(cx, outputs, syntax).loop(lambda x: [If(holds(x, [box]), [Yield(build.get(unwrap(x, box), 0))])])
    return collect(cx, Streamed(box.parts[0], kept), syntax)


def _captures_or_holes(cx: NodeChecker, reads: list[tuple[ast.Name, ast.Call | None]]) -> dict[str, Expr]:
    """Like `captures`, but a name with no type yet gives a hole, since the element may read it only through a delay."""
    found: dict[str, Expr] = {}
    for name, call in reads:
        try:
            found |= captures(cx, [(name, call)])
        except NoValue:
            if cx.called(call) is forms.last:
                raise
            found[name.id] = Zero(NEVER)
    return found


def _as_list(cx: Checker, syntax: ast.expr) -> Expr:
    if isinstance(syntax, ast.Name | ast.Attribute) or cx.called(syntax) is forms.last:
        value = cx.value(syntax)
        if isinstance(value.type, ListType):
            return value
    return collect(cx, iteration_of(cx, syntax), syntax)


def _items_and_keys(cx: NodeChecker, syntax: Comprehension) -> tuple[ast.expr, Expr, Expr | None]:
    """The target, the list of items, and their keys if `keyed` gives any. Several `for`s make one list of tuples."""
    *outer, inner = syntax.generators
    if outer:
        names = list(assigned_names(clause.target for clause in syntax.generators))
        row = placed(ast.Tuple([ast.Name(name, ast.Load()) for name in names], ast.Load()), syntax.elt)
        unfiltered = ast.comprehension(inner.target, inner.iter, [], 0)
        rows = ast.copy_location(ast.ListComp(row, [*outer, unfiltered]), syntax)
        target = placed(ast.Tuple([ast.Name(name, ast.Store()) for name in names], ast.Store()), inner.target)
        try:
            return target, collect(cx, items_of(cx, rows, []), syntax), None
        except NeedsInstances:
            title = "with several `for`s, only the element and the last `if`s of a comprehension can have memory"
            raise cx.error(syntax, title, "nest two comprehensions") from None
    if not isinstance(inner.iter, ast.Call) or cx.called(inner.iter) is not forms.keyed:
        return inner.target, _as_list(cx, inner.iter), None
    source, key = arguments(cx, inner.iter, "items, key, /")
    items, function = cx.auxiliary(_as_list(cx, source), source), cx.value(key)
    with cx.position.loop():
        keys = mapped(over_value(cx, items, source), lambda item: cx.call(function, [item], key))
    return inner.target, items, collect(cx, keys, key)


def _unused(name: str, used: set[str]) -> str:
    while name in used:
        name += "_"
    return name


def _element_node(syntax: Comprehension, target: ast.expr) -> ast.FunctionDef:
    used = {tree.id for tree in ast.walk(syntax) if isinstance(tree, ast.Name)}
    template = _ELEMENT_NODE.format(item=_unused("item", used), kept=_unused("kept", used))
    function: Any = ast.parse(template).body[0]
    for tree in ast.walk(function):
        ast.copy_location(tree, syntax.elt)
    unpacking, choice, result = function.body
    unpacking.targets = [target]
    if tests := syntax.generators[-1].ifs:
        choice.test = ast.copy_location(ast.BoolOp(ast.And(), tests), tests[0])
        choice.body[0].value.elts = [syntax.elt]
    else:
        function.body, result.value = [unpacking, result], syntax.elt
    assert isinstance(function, ast.FunctionDef)
    return function


def call_step_each(checker: Checker, syntax: ast.Call) -> Expr:
    cx = in_node(checker, syntax)
    written, events = arguments(cx, syntax, "some_node, events, /")
    cx.require_cpu(syntax, "a node that steps once for each event")
    with cx.operands(syntax, "`step_each`"):
        definition, items = build.static_value(cx.value(written)), _as_list(cx, events)
        if not isinstance(definition, NodeDefinition):
            raise cx.error(written, "this must be a node", "for a plain function, use `fold`")
        if build.element_type(items.type) is NEVER:
            return list_of(cx, [], syntax)
        call = ast.copy_location(ast.Call(written, [checked(Zero(build.element_type(items.type)), events)], []), syntax)
        node, (event, *defaults) = _instantiate(cx, definition, call, cx.value)
    items = convert(items, ListType(event.type))
    return Each(ListType(node.result.type), node, items, defaults, "one", cx.span(syntax))
