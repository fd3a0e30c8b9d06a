"""Calls of nodes: in equations, in comprehensions, and in imperative code."""

from __future__ import annotations

import ast
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from pysync.errors import Span
from pysync.front.calls.arguments import arguments, bind_parameters, with_spread
from pysync.front.core.checker import Checker, NoValue, form
from pysync.front.core.session import Session
from pysync.front.expressions.closures import captures
from pysync.front.expressions.comprehensions import Comprehension, items_of
from pysync.front.expressions.lists import list_of
from pysync.front.iteration.iterables import Streamed, collect, iteration_of, mapped, over_value
from pysync.front.iteration.splice import Yield

# These register their rules when they are imported.
from pysync.front.nodes import automata, operators  # noqa: F401
from pysync.front.nodes.body import check_body
from pysync.front.nodes.context import NeedsInstances, NodeContext
from pysync.front.nodes.naming import name_memory
from pysync.front.nodes.plan import called
from pysync.front.statements.functions import FunctionChecker, Specialised
from pysync.front.syntax.callee import Callee
from pysync.front.syntax.queries import assigned_names, checked, free_reads, placed
from pysync.ir import build
from pysync.ir.annotations import annotation_scope
from pysync.ir.code import Expr, If, Stmt, Zero
from pysync.ir.convert import convert, holds, unwrap
from pysync.ir.streams import CheckedNode, Each, NodeCall
from pysync.ir.types import NEVER, ListType, Type, without_none
from pysync.language import forms
from pysync.language.definitions import NodeDefinition

T = TypeVar("T")
_NO_INSTANCES_ON_GPU = "a node in a comprehension", "each pixel has a fixed memory: call the node once for each use"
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


def specialise_node(session: Session, callee: Callee, types: Mapping[str, Type], called_at: Span | None) -> CheckedNode:
    def check() -> CheckedNode:
        return check_body(NodeChecker(session, callee, called_at), types)

    # All that happens in the library's nodes is reported at the call, so each call has its own.
    return session.specialise(
        callee, list(types.values()), called_at, check, ("node", callee.source.is_library and called_at)
    )


def _instantiate(
    cx: Checker, definition: NodeDefinition, syntax: ast.Call, evaluate: Callable[[ast.expr], Expr]
) -> tuple[CheckedNode, list[Expr]]:
    callee = cx.session.callee(definition.function, cx.span(syntax.func))
    with annotation_scope(definition.annotation_scope):
        bound = bind_parameters(cx, callee, syntax, evaluate, None, {})
        node = specialise_node(cx.session, callee, {name: value.type for name, value in bound.items()}, cx.span(syntax))
    return node, list(bound.values())


def step_when_passed(cx: Checker, definition: NodeDefinition, syntax: ast.Call) -> Expr:
    """A call of a node in imperative code."""
    out: list[Stmt] = []
    node, args = _instantiate(cx, definition, with_spread(cx, syntax, lambda value: build.share(value, out)), cx.value)
    return build.do(out, NodeCall(node.result.type, node, args, cx.span(syntax)))


class ShaderChecker(FunctionChecker):
    """A shader is a plain function that may also call nodes."""

    def call_node(self, definition: NodeDefinition, syntax: ast.Call) -> Expr:
        if self.loops:
            title = f"a shader cannot call the node `{definition.__name__}` inside a loop"
            raise self.error(syntax.func, title, "each call has one memory per pixel: call it before the loop")
        return step_when_passed(self, definition, syntax)

    def check(self, types: Mapping[str, Type]) -> Specialised:
        done = super().check(types)
        name_memory(done.function.body)
        return done


class NodeChecker(NodeContext):
    def call_node(self, definition: NodeDefinition, syntax: ast.Call) -> Expr:
        with self.operands(syntax, f"the node `{definition.__name__}`"):
            syntax = with_spread(self, syntax, lambda value: self.auxiliary(value, syntax))
            node, args = _instantiate(self, definition, syntax, self.value_or_hole)
        return NodeCall(node.result.type, node, args, self.span(syntax))

    def comprehension(self, syntax: Comprehension, plainly: Callable[[], T]) -> T | Expr:
        if called(self, syntax.generators[0].iter) is not forms.keyed:
            statements = len(self.out)
            try:
                return plainly()
            except NeedsInstances:
                if self.loops:
                    raise
                del self.out[statements:]
        with self.operands(syntax, "this comprehension"):
            self.require_cpu(syntax, *_NO_INSTANCES_ON_GPU)
            return _instance_per_item(self, syntax)


def _instance_per_item(cx: NodeChecker, syntax: Comprehension) -> Expr:
    """The element becomes a node of its own, whose inputs are the item and what it reads from around it."""
    target, items, keys = _items_and_keys(cx, syntax)
    if build.element_type(items.type) is NEVER:
        return list_of(cx, [], syntax)
    tests = syntax.generators[-1].ifs
    bound = frozenset(assigned_names([target]))
    shared = _captures_or_holes(cx, [read for part in (*tests, syntax.elt) for read in free_reads(part, bound)])
    callee = cx.session.nested_callee(cx.callee, syntax, lambda: _element_node(syntax, target))
    item_name = callee.syntax.args.args[0].arg
    types = {item_name: build.element_type(items.type)} | {name: value.type for name, value in shared.items()}
    node = specialise_node(cx.session, callee, types, cx.span(syntax))
    if node.result.type is NEVER:
        raise NoValue
    outputs = Each(
        ListType(node.result.type),
        node,
        items,
        list(shared.values()),
        "key" if keys else "index",
        cx.span(syntax),
        keys,
    )
    if not tests:
        return outputs
    box = without_none(node.result.type)
    if box is NEVER:
        return build.do(build.evaluate(outputs), list_of(cx, [], syntax))
    kept = over_value(cx, outputs, syntax).loop(
        lambda out: [If(holds(out, [box]), [Yield(build.get(unwrap(out, box), 0))])]
    )
    return collect(cx, Streamed(box.parts[0], kept), syntax)


def _captures_or_holes(cx: NodeChecker, reads: list[tuple[ast.Name, ast.Call | None]]) -> dict[str, Expr]:
    """A name with no type yet is a hole, as it is in a call: the element may read it through a delay alone."""
    found: dict[str, Expr] = {}
    for name, call in reads:
        try:
            found |= captures(cx, [(name, call)])
        except NoValue:
            if call and called(cx, call) is forms.last:
                raise
            found[name.id] = Zero(NEVER)
    return found


def _as_list(cx: Checker, syntax: ast.expr) -> Expr:
    if isinstance(syntax, ast.Name | ast.Attribute) or called(cx, syntax) is forms.last:
        value = cx.value(syntax)
        if isinstance(value.type, ListType):
            return value
    return collect(cx, iteration_of(cx, syntax), syntax)


def _items_and_keys(cx: NodeChecker, syntax: Comprehension) -> tuple[ast.expr, Expr, Expr | None]:
    *outer, inner = syntax.generators
    if outer:
        names = list(assigned_names(clause.target for clause in syntax.generators))
        row = placed(ast.Tuple([ast.Name(name, ast.Load()) for name in names], ast.Load()), syntax.elt)
        rows = ast.copy_location(
            ast.ListComp(row, [*outer, ast.comprehension(inner.target, inner.iter, [], 0)]), syntax
        )
        target = placed(ast.Tuple([ast.Name(name, ast.Store()) for name in names], ast.Store()), inner.target)
        try:
            return target, collect(cx, items_of(cx, rows, []), syntax), None
        except NeedsInstances:
            title = "with several `for`s, only the element and the last `if`s of a comprehension can have memory"
            raise cx.error(syntax, title, "nest two comprehensions") from None
    if not isinstance(inner.iter, ast.Call) or called(cx, inner.iter) is not forms.keyed:
        return inner.target, _as_list(cx, inner.iter), None
    source, key = arguments(cx, inner.iter, "items, key, /")
    items, function = cx.auxiliary(_as_list(cx, source), source), cx.value(key)
    with cx.setting(loops=1):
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


@form(forms.step_each)
def _step_each(checker: Checker, syntax: ast.Call) -> Expr:
    cx = operators.in_node(checker, syntax)
    written, events = arguments(cx, syntax, "some_node, events, /")
    cx.require_cpu(syntax, "a node that steps once for each event")
    with cx.operands(syntax, "`step_each`"):
        definition, items = build.static_thing(cx.value(written)), _as_list(cx, events)
        if not isinstance(definition, NodeDefinition):
            raise cx.error(written, "this must be a node", "for a plain function, use `fold`")
        if build.element_type(items.type) is NEVER:
            return list_of(cx, [], syntax)
        call = ast.copy_location(ast.Call(written, [checked(Zero(build.element_type(items.type)), events)], []), syntax)
        node, (event, *defaults) = _instantiate(cx, definition, call, cx.value)
    return Each(
        ListType(node.result.type), node, convert(items, ListType(event.type)), defaults, "one", cx.span(syntax)
    )
