"""The rules for `for` and `while`. A body is checked repeatedly, until the types at its top stop widening."""

from __future__ import annotations

import ast
from collections.abc import Callable
from dataclasses import replace

from pysync import limits
from pysync.front.context.env import Bound, Env, Unusable, adapt, meet
from pysync.front.expressions.conditions import condition
from pysync.front.expressions.targets import assign, assign_item, item_name
from pysync.front.iteration.items import Indexed, Streamed
from pysync.front.iteration.iterables import over_value, source_of
from pysync.front.iteration.splice import is_endless
from pysync.front.operations.arithmetic import is_tuple
from pysync.front.ownership.loops import ForLoopLists, LoopCaptures
from pysync.front.statements.functions import FunctionChecker, Jumps
from pysync.front.syntax.callee import holds_captures
from pysync.front.syntax.queries import assigned_names, is_read_after, jumps_out
from pysync.ir import build
from pysync.ir.code import Assign, Break, Continue, Expr, For, If, Stmt, Var, While, Zero
from pysync.ir.types import BOOL
from pysync.structs import struct


def check_jump(cx: FunctionChecker, syntax: ast.Break | ast.Continue, out: list[Stmt]) -> bool:
    is_break = isinstance(syntax, ast.Break)
    (cx.jumps.breaks if is_break else cx.jumps.continues).append(cx.here(out))
    out.append(Break() if is_break else Continue())
    return False


@struct(slots=True)
class _CheckedBody:
    """One check of a loop's body. `finished` is the environment if the loop ends without `break`, if it can."""

    body: list[Stmt]
    falls_through: bool
    finished: Env | None


class _Loop:
    """Finds a loop's types. `settle` returns the body, and fills `before` and `after` with code to go around it."""

    def __init__(self, cx: FunctionChecker, syntax: ast.For | ast.While) -> None:
        self.cx, self.syntax = cx, syntax
        self.before: list[Stmt] = []
        self.after: list[Stmt] = []
        self.goes_on: bool | None = None  # whether the code after the loop is reached; None if there are no items
        self.head = Env()  # the environment at the top of the body
        self.ends: list[Env] = []  # the environment at each way out of an iteration

    def settle(self, check: Callable[[], _CheckedBody]) -> list[Stmt]:
        cx, exits, captures = self.cx, len(self.cx.exits), LoopCaptures(self.cx.lists, self.syntax)
        entry, head = cx.env, cx.env.copy()
        assigned = [head.names.get(name) for name in assigned_names([self.syntax])]
        head.forget([binding.value for binding in assigned if isinstance(binding, Bound)])
        for _ in range(4 * limits.TYPE_DEPTH + len(assigned)):
            del cx.exits[exits:]
            cx.env = head.copy()
            with cx.loop_body() as jumps, captures.iteration():
                done = check()
            edges = jumps.continues + ([cx.here(done.body)] if done.falls_through else [])
            if done.finished and not self.syntax.orelse:
                edges += jumps.breaks  # these use the head's variables, so the loop's normal end needs no moves
            head, previous = meet([head, *(edge.env for edge in edges)], cx.locals.variable), head
            if _usable(head) == _usable(previous) and head.facts == previous.facts:
                break
        else:
            raise cx.error(self.syntax, "the types in this loop keep changing")
        self.head, self.before = head, adapt(entry, head)
        self.ends = [edge.env.copy() for edge in (*edges, *jumps.breaks)]
        for edge in edges:
            edge.lead_to(head)
        self.goes_on = self._leave(done.finished, jumps, head)
        captures.finish(head)
        return done.body

    def _leave(self, finished: Env | None, jumps: Jumps, head: Env) -> bool:
        cx = self.cx
        if finished is None:
            return cx.converge(jumps.breaks)
        finished.names |= {name: binding for name, binding in head.names.items() if name not in finished.names}
        if not self.syntax.orelse:
            cx.env = meet([finished, *(edge.env for edge in jumps.breaks)])
            return True
        broke = Var(BOOL, "broke")
        otherwise = If(build.not_(broke), [])
        self.before.append(Assign(broke, build.FALSE))
        self.after.append(otherwise)
        for edge in jumps.breaks:
            own: list[Stmt] = [Assign(broke, build.TRUE)]
            for name in assigned_names([getattr(self.syntax, "target", ast.Pass())]):
                # Code after the loop must not read its counter, so the target moves to a variable of its own.
                if isinstance(binding := edge.env.names.get(name), Bound) and isinstance(binding.value, Var):
                    own += adapt(edge.env, Env({name: Bound(cx.locals.variable(name, binding.value.type))}))
            edge.block[edge.position : edge.position] = own
            edge.position += len(own)
        cx.env = finished
        ends = [cx.here(otherwise.then)] if cx.block(self.syntax.orelse, otherwise.then) else []
        return cx.converge(jumps.breaks + ends)


def _usable(env: Env) -> dict[str, object]:
    return {name: binding for name, binding in env.names.items() if not isinstance(binding, Unusable)}


def check_while(cx: FunctionChecker, syntax: ast.While, out: list[Stmt]) -> bool:
    tests: list[Expr] = []

    def check() -> _CheckedBody:
        outcome = condition(cx, syntax.test)
        tests.append(outcome.test)
        body: list[Stmt] = []
        cx.env = outcome.if_true or cx.env
        return _CheckedBody(body, outcome.if_true is not None and cx.block(syntax.body, body), outcome.if_false)

    loop = _Loop(cx, syntax)
    body = loop.settle(check)
    out += [*loop.before, While(tests[-1], body), *loop.after]
    return bool(loop.goes_on)


def _set_by_every_iteration(cx: FunctionChecker, syntax: ast.For, entry: Env, loop: _Loop) -> dict[str, Bound]:
    """The names that get their first value in the loop, and that the code after it reads."""
    names = [name for name in assigned_names([syntax]) if not isinstance(entry.names.get(name), Bound)]
    ends = meet(loop.ends, cx.locals.variable).names if loop.ends and names else {}
    return {
        name: binding
        for name in names
        if isinstance(binding := ends.get(name), Bound) and isinstance(binding.value, Var)
        if not holds_captures(binding.value.type) and is_read_after(cx.callee.syntax, syntax, name)
    }


def _unrolled(cx: FunctionChecker, syntax: ast.For, mixed: Expr, out: list[Stmt]) -> bool:
    """Unrolls a loop over a tuple of mixed types, so that each item keeps its own type."""
    copies, reads = len(mixed.type.parts), cx.lists.reads
    if cx.position.copies * copies > limits.UNROLLING:
        title = f"loops over tuples of mixed types repeat this body too often: the limit is {limits.UNROLLING}"
        raise cx.error(syntax.iter, title, "give the items one type")
    for item in build.unpack(build.save(mixed, out, "items"), out):
        cx.lists.reads = list(reads)
        assign(cx, syntax.target, item, out)
        with cx.position.loop(copies):
            if not cx.block(syntax.body, out):
                return False
    return cx.block(syntax.orelse, out)


def check_for(cx: FunctionChecker, syntax: ast.For, out: list[Stmt]) -> bool:
    entry, exits, lists = cx.env.copy(), len(cx.exits), ForLoopLists(cx.lists, syntax)
    with lists.source():
        source = source_of(cx, syntax.iter)
        lists.require_unchanged_source()
        is_mixed = isinstance(source, Expr) and is_tuple(source.type) and len(set(source.type.parts)) > 1
        if isinstance(source, Expr) and is_mixed and not jumps_out(syntax):
            return _unrolled(cx, syntax, source, out)
        items = over_value(cx, source, syntax.iter) if isinstance(source, Expr) else source
    reads, loop = cx.lists.reads, _Loop(cx, syntax)

    def consume(item: Expr) -> list[Stmt]:
        def check() -> _CheckedBody:
            finished = None if isinstance(items, Streamed) and is_endless(items.producer) else cx.env.copy()
            body: list[Stmt] = []
            cx.lists.reads = list(reads)
            assign_item(cx, syntax.target, item, body)
            with lists.body():
                return _CheckedBody(body, cx.block(syntax.body, body), finished)

        return loop.settle(check)

    statements = items.loop(consume, item_name(syntax.target))
    # If the body widens a list that the loop reads as it changes, the loop must go over the wider one.
    first = adapt(entry, Env({name: loop.head.names[name] for name in lists.live if name in loop.head.names}))
    # A loop that is sure to run assigns its names. These zeros only make the variables exist before it starts.
    for name, binding in (_set_by_every_iteration(cx, syntax, entry, loop) if items.size else {}).items():
        variable = cx.locals.variable(name, binding.value.type)
        first.append(Assign(variable, Zero(variable.type)))
        entry.names[name] = replace(binding, value=variable)
        entry.forget([variable])
    if first:
        out += first
        cx.env, cx.exits[exits:] = entry, []
        lists.rewind()
        return check_for(cx, syntax, out)
    if loop.goes_on and not cx.callee.is_generator:
        lists.finish(entry)
    if statements and isinstance(statements[-1], For):
        statements[-1].span = cx.span(syntax)
    # The items are found first, since `before` may move a list into a variable of a wider type.
    setup = len(items.setup) if isinstance(items, Indexed) else 0
    out += [*statements[:setup], *loop.before, *statements[setup:], *loop.after]
    return cx.block(syntax.orelse, out) if loop.goes_on is None else loop.goes_on
