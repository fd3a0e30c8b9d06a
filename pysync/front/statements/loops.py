"""`for` and `while`. A body is checked again until the types at its head stop widening."""

from __future__ import annotations

import ast
from collections.abc import Callable
from dataclasses import replace

from pysync import limits
from pysync.errors import Span
from pysync.front.core.env import Bound, Env, Unusable, adapt, meet
from pysync.front.expressions.arithmetic import is_tuple
from pysync.front.expressions.conditions import condition
from pysync.front.iteration.iterables import Indexed, Streamed, over_value, source_of
from pysync.front.iteration.splice import is_endless
from pysync.front.ownership.loop_reads import being_iterated, lists_gone_over, require_unseen
from pysync.front.ownership.tracking import require_unfrozen
from pysync.front.statements.blocks import BodyChecker, Jumps, statement
from pysync.front.statements.targets import assign, assign_item, item_name
from pysync.front.syntax.callee import holds_captures
from pysync.front.syntax.queries import assigned_names, is_read_after, jumps_out, lists_changed, lists_written
from pysync.ir import build
from pysync.ir.code import Assign, Break, Continue, Expr, For, If, Stmt, Var, While, Zero
from pysync.ir.types import BOOL, ListType
from pysync.structs import struct


@statement(ast.Break, ast.Continue)
def _jump(cx: BodyChecker, syntax: ast.Break | ast.Continue, out: list[Stmt]) -> bool:
    is_break = isinstance(syntax, ast.Break)
    (cx.jumps.breaks if is_break else cx.jumps.continues).append(cx.here(out))
    out.append(Break() if is_break else Continue())
    return False


@struct(slots=True)
class _Round:
    """One check of a loop's body. `finished` is what holds when the loop ends by itself, if it can."""

    body: list[Stmt]
    falls_through: bool
    finished: Env | None


class _Loop:
    """`before` and `after` go around the loop that is made of the body from `settle`."""

    def __init__(self, cx: BodyChecker, syntax: ast.For | ast.While) -> None:
        self.cx, self.syntax = cx, syntax
        self.before: list[Stmt] = []
        self.after: list[Stmt] = []
        self.goes_on: bool | None = None
        self.head = Env()
        self.ends: list[Env] = []  # what holds at each way out of a round

    def settle(self, check: Callable[[], _Round]) -> list[Stmt]:
        cx, exits = self.cx, len(self.cx.exits)
        entry, head = cx.env, cx.env.copy()
        assigned = [head.names.get(name) for name in assigned_names([self.syntax])]
        head.forget([binding.value for binding in assigned if isinstance(binding, Bound)])
        for _ in range(4 * limits.TYPE_DEPTH + len(assigned)):
            del cx.exits[exits:]
            jumps, cx.env = Jumps(iterated=cx.iterated), head.copy()
            with cx.setting(jumps=jumps, loops=cx.loops + 1, frozen=cx.frozen):
                done, frozen = check(), cx.frozen
            edges = jumps.continues + ([cx.here(done.body)] if done.falls_through else [])
            if done.finished and not self.syntax.orelse:
                edges += jumps.breaks  # they take the head's variables, so the loop's own end needs no code
            head, previous = meet([head, *(edge.env for edge in edges)], cx.variable), head
            if _usable(head) == _usable(previous) and head.facts == previous.facts:
                break
        else:
            raise cx.error(self.syntax, "the types in this loop keep changing")
        self.head, self.before = head, adapt(entry, head)
        self.ends = [edge.env.copy() for edge in (*edges, *jumps.breaks)]
        for edge in edges:
            edge.lead_to(head)
        self.goes_on = self._leave(done.finished, jumps, head)
        self._keep_frozen(frozen)
        return done.body

    def _keep_frozen(self, frozen: dict[str, Span]) -> None:
        """What a closure captured is free to change again only if the closure ends with its round."""
        cx, assigned = self.cx, assigned_names([self.syntax])

        def has_closure(env: Env) -> bool:
            bindings = map(env.names.get, assigned)
            return any(isinstance(binding, Bound) and holds_captures(binding.value.type) for binding in bindings)

        if has_closure(self.head) or has_closure(cx.env):
            cx.frozen = cx.frozen | frozen
        if has_closure(self.head):
            for name, at in (dict.fromkeys(sorted(lists_changed([self.syntax])), self.syntax) | assigned).items():
                require_unfrozen(cx, name, at)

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
                self._outlive(edge.env, name, own)
            edge.block[edge.position : edge.position] = own
            edge.position += len(own)
        cx.env = finished
        ends = [cx.here(otherwise.then)] if cx.block(self.syntax.orelse, otherwise.then) else []
        return cx.converge(jumps.breaks + ends)

    def _outlive(self, env: Env, name: str, out: list[Stmt]) -> None:
        """Copies a name out of the loop's own counter, which nothing after the loop may read."""
        binding = env.names.get(name)
        if isinstance(binding, Bound) and isinstance(binding.value, Var):
            out += adapt(env, Env({name: Bound(self.cx.variable(name, binding.value.type))}))


def _usable(env: Env) -> dict[str, object]:
    return {name: binding for name, binding in env.names.items() if not isinstance(binding, Unusable)}


@statement(ast.While)
def _while(cx: BodyChecker, syntax: ast.While, out: list[Stmt]) -> bool:
    tests: list[Expr] = []

    def check() -> _Round:
        outcome = condition(cx, syntax.test)
        tests.append(outcome.test)
        body: list[Stmt] = []
        cx.env = outcome.if_true or cx.env
        return _Round(body, outcome.if_true is not None and cx.block(syntax.body, body), outcome.if_false)

    loop = _Loop(cx, syntax)
    body = loop.settle(check)
    out += [*loop.before, While(tests[-1], body), *loop.after]
    return bool(loop.goes_on)


def _live_lists(cx: BodyChecker, syntax: ast.For) -> dict[str, Expr]:
    """The lists whose items the body assigns while the loop goes over them."""
    written = lists_written(syntax)
    names = [each.name for each in lists_gone_over(cx, syntax.iter) if each.direct and each.name in written]
    return {name: binding.value for name in names if isinstance(binding := cx.env.names.get(name), Bound)}


def _require_steady_source(cx: BodyChecker, syntax: ast.For) -> None:
    """Refuses a body whose changes Python would see in the items, where compiled code would not."""
    written, assigned = lists_written(syntax), assigned_names([syntax.target, *syntax.body])
    require_unseen(cx, syntax.iter, lists_changed(syntax.body), assigned)
    for each in lists_gone_over(cx, syntax.iter):
        if each.name in written and (each.name in assigned or not each.direct or (cx.gpu and each.level)):
            title = f"this loop cannot go over `{each.name}`, because its body changes it"
            raise cx.error(syntax.iter, title, "loop over the indices, with `range(len(...))`")


def _set_by_every_round(cx: BodyChecker, syntax: ast.For, entry: Env, loop: _Loop) -> dict[str, Bound]:
    """The names that get their first value in the loop, and that the code after it reads."""
    names = [name for name in assigned_names([syntax]) if not isinstance(entry.names.get(name), Bound)]
    ends = meet(loop.ends, cx.variable).names if loop.ends and names else {}
    return {
        name: binding
        for name in names
        if isinstance(binding := ends.get(name), Bound) and isinstance(binding.value, Var)
        if not holds_captures(binding.value.type) and is_read_after(cx.callee.syntax, syntax, name)
    }


def _give_back_rows(cx: BodyChecker, syntax: ast.For, entry: Env) -> None:
    """After `for row in grid`, the rows have one name again, unless the loop may have kept one somewhere."""
    assigned, changed = assigned_names([syntax]), lists_changed([syntax])
    for name in (*assigned, *changed):
        if isinstance(binding := cx.env.names.get(name), Bound):
            type_ = binding.value.type
            if (type_.element if isinstance(type_, ListType) and name not in assigned else type_).holds_list:
                return
    for name, before in entry.names.items():
        after = cx.env.names.get(name)
        if isinstance(before, Bound) and isinstance(after, Bound) and after.owned < before.owned:
            cx.env.names[name] = replace(before, value=after.value)


def _unrolled(cx: BodyChecker, syntax: ast.For, mixed: Expr, out: list[Stmt]) -> bool:
    """A copy of the body for each item of a tuple, so that each keeps its own type."""
    copies, reads = cx.copies * len(mixed.type.parts), cx.reads
    if copies > limits.UNROLLING:
        title = f"loops over tuples of mixed types repeat this body too often: the limit is {limits.UNROLLING}"
        raise cx.error(syntax.iter, title, "give the items one type")
    for item in build.unpack(build.save(mixed, out, "items"), out):
        cx.reads = list(reads)
        assign(cx, syntax.target, item, out)
        with cx.setting(copies=copies, loops=cx.loops + 1):
            if not cx.block(syntax.body, out):
                return False
    return cx.block(syntax.orelse, out)


@statement(ast.For)
def _for(cx: BodyChecker, syntax: ast.For, out: list[Stmt]) -> bool:
    entry, exits, frozen, live = cx.env.copy(), len(cx.exits), cx.frozen, _live_lists(cx, syntax)
    with cx.setting(changing=lists_changed([syntax]).union(assigned_names([syntax])), live=live.values()):
        source = source_of(cx, syntax.iter)
        _require_steady_source(cx, syntax)
        is_mixed = isinstance(source, Expr) and is_tuple(source.type) and len(set(source.type.parts)) > 1
        if isinstance(source, Expr) and is_mixed and not jumps_out(syntax):
            return _unrolled(cx, syntax, source, out)
        items = over_value(cx, source, syntax.iter) if isinstance(source, Expr) else source
    reads, loop, iterated = cx.reads, _Loop(cx, syntax), being_iterated(cx, syntax.iter)

    def consume(item: Expr) -> list[Stmt]:
        def check() -> _Round:
            finished = None if isinstance(items, Streamed) and is_endless(items.producer) else cx.env.copy()
            body: list[Stmt] = []
            cx.reads = list(reads)
            assign_item(cx, syntax.target, item, body)
            with cx.setting(iterated=iterated):
                return _Round(body, cx.block(syntax.body, body), finished)

        return loop.settle(check)

    statements = items.loop(consume, item_name(syntax.target))
    # If the body widens a list that the loop reads as it changes, the loop must go over the wider one.
    first = adapt(entry, Env({name: loop.head.names[name] for name in live if name in loop.head.names}))
    # A loop that is sure to run gives its names values. These zeros only make them variables from the start.
    for name, binding in (_set_by_every_round(cx, syntax, entry, loop) if items.size else {}).items():
        variable = cx.variable(name, binding.value.type)
        first.append(Assign(variable, Zero(variable.type)))
        entry.names[name] = replace(binding, value=variable)
        entry.forget([variable])
    if first:
        out += first
        cx.env, cx.exits[exits:], cx.frozen = entry, [], frozen
        return _for(cx, syntax, out)
    if loop.goes_on and not cx.callee.is_generator:
        _give_back_rows(cx, syntax, entry)
    if statements and isinstance(statements[-1], For):
        statements[-1].span = cx.span(syntax)
    # The items are found first, since `before` may move a list into a variable of a wider type.
    setup = len(items.setup) if isinstance(items, Indexed) else 0
    out += [*statements[:setup], *loop.before, *statements[setup:], *loop.after]
    return cx.block(syntax.orelse, out) if loop.goes_on is None else loop.goes_on
