"""Writes the function that resumes one kind: it loads a frame, runs to the next point, and stores the frame."""

from __future__ import annotations

from collections import Counter
from typing import Any

from pysync.ir import build
from pysync.ir.code import Assign, CopyItems, Expr, Fail, Function, NewList, Stmt, Var, Zero
from pysync.ir.convert import convert, select_member, unwrap
from pysync.ir.processes import Operation, Suspend
from pysync.ir.types import INT, ListType, UnionType
from pysync.ir.walk import map_children, map_list
from pysync.process.faults import IGNORED_KILL, in_process
from pysync.process.lower.control_flow import BasicBlock
from pysync.process.lower.coroutine import Coroutine
from pysync.process.lower.frames import repacked
from pysync.process.lower.operations import Operations
from pysync.process.lower.shorthand import Value, count_up, if_, local, return_, while_
from pysync.process.lower.world import CLONES, ENDED, KILLS, YIELDED
from pysync.process.table import CLOSING

_STOPPED = -1
_DEEPEST = 12  # under more nested branches than this, a block gets a label instead
_REQUESTS = {"yield": YIELDED, "clone": CLONES, "kill": KILLS}


class ResumeWriter:
    """Writes the basic blocks of the kind number `index` as a function, without `goto`.

    A block that only one jump leads to is written in place of the jump. Any other goes under `if at == label`, and a
    jump to it sets `at`.
    """

    def __init__(self, coroutine: Coroutine, index: int, operations: Operations) -> None:
        self.coroutine, self.operations, self.world = coroutine, operations, operations.world
        self.frames = self.world.layout.kinds[index]
        self.own, self.slot, self.at = local("own"), local("slot"), local("at")
        self.point, self.request = local("point"), local("request")
        self.frame = self.world.pool(index)[self.slot]
        self.labels = {block: point for point, block in coroutine.graph.entries.items()}
        self.order = _in_order(list(self.labels))
        self.arrivals = Counter(target for block in self.order if not block.waits for target in block.targets)
        self.written: set[BasicBlock] = set()
        self.has_cycle = False

    def function(self) -> Function:
        """The function `resume(world, position, mode)`, which returns why the process stopped."""
        coroutine, cases = self.coroutine, []
        for block in self.order:
            if block in self.labels:
                self.written.add(block)
                body = [*self._copy_changed_lists(block), *self._block(block, 0)]
                cases.append(if_(self.at.equals(self.labels[block]), *body))
        fields = [(self.frame[name], var) for name, var in self.frames.variables.items()]
        function = self.world.define(
            f"resume_{coroutine.kind.name}",
            [self.own, coroutine.mode],
            self.slot.set(self.world.entries[self.own]["slot"]),
            *(Assign(var, repacked(field.expr, var.type)) for field, var in fields),
            self.at.set(self.frame["point"]),
            *([while_(self.at.differs(_STOPPED), *cases)] if self.has_cycle else cases),
            self.frame["point"].set(self.point),
            *(field.set(repacked(var, field.expr.type)) for field, var in fields if var not in coroutine.kind.params),
            return_(self.request),
            result=INT,
        )
        function.emulates_goto = True
        return function

    def _copy_changed_lists(self, entry: BasicBlock) -> list[Stmt]:
        """Copies the lists that the process may change, since the previous table or a clone shares them."""
        point, coroutine = self.labels[entry], self.coroutine
        if point >= len(self.frames.points):
            return []
        shared = (coroutine.changed[point] & coroutine.live[point]).difference(coroutine.kind.params)
        copies = [(var, _copied(var)) for var in coroutine.variables if var in shared]
        return [Assign(var, copy) for var, copy in copies if copy is not var]

    def _block(self, block: BasicBlock, depth: int) -> list[Stmt]:
        out: list[Stmt] = map_list(block.body, self._lowered)
        if block.waits:
            return out + self._wait(block.waits)
        if block.test:
            then, otherwise = (self._jump(target, depth + 1) for target in block.targets)
            return [*out, if_(Value(self._lowered(block.test)), *then, otherwise=otherwise)]
        return out + (self._jump(block.targets[0], depth) if block.targets else [return_(ENDED)])

    def _jump(self, target: BasicBlock, depth: int) -> list[Stmt]:
        if self.arrivals[target] == 1 and depth < _DEEPEST:
            return self._block(target, depth)
        self.has_cycle |= target in self.written
        return [self.at.set(self.labels.setdefault(target, len(self.labels)))]

    def _wait(self, wait: Suspend) -> list[Stmt]:
        kind, out = self.coroutine.kind, list[Stmt]()
        if wait.why == "clone":
            out.append(self.operations.check_limit(wait.span, kind))
        if wait.why == "yield" and self.coroutine.graph.catches_kill:
            refusal = Fail(RuntimeError, IGNORED_KILL, in_process(wait.span, kind))
            out.append(if_(self.world.entries[self.own]["status"].equals(CLOSING), refusal))
        return [*out, self.point.set(wait.point), self.request.set(_REQUESTS[wait.why]), self.at.set(_STOPPED)]

    def _lowered(self, form: Any) -> Any:
        if isinstance(form, Var):
            return self.frame[form.name].expr if form.by_reference else form
        form = map_children(form, self._lowered)
        match form:
            case Operation():
                return self.operations.lower(form, self.coroutine.kind, self.own, self.coroutine.mode)
            case Assign(target=Var() as var, value=NewList()) if var in self.coroutine.variables:
                # The process may suspend before it fills the list, and a table must not hold unset items.
                items, at = Value(var), local("at")
                return [form, count_up(at, items.count, items[at].set(Zero(var.type.inner[0])))]
        return form


def _in_order(entries: list[BasicBlock]) -> list[BasicBlock]:
    """The reachable blocks in reverse postorder: only a loop that does not suspend jumps backwards."""
    finished: list[BasicBlock] = []
    seen: set[BasicBlock] = set()

    def visit(block: BasicBlock) -> None:
        if block not in seen:
            seen.add(block)
            for target in [] if block.waits else reversed(block.targets):
                visit(target)
            finished.append(block)

    for entry in reversed(entries):
        visit(entry)
    return finished[::-1]


def _copied(value: Expr) -> Expr:
    """A cheap value with its lists copied, as deep as they can be changed. With no lists, the value itself."""
    type_ = value.type
    if isinstance(type_, UnionType) and any(isinstance(member, ListType) for member in type_.members):
        return select_member(value, {m: convert(_copied(unwrap(value, m)), type_) for m in type_.members})
    if not isinstance(type_, ListType):
        return value
    count, start, copy = build.length(value), build.integer(0), Var(type_, "copy")
    if type_.element.holds_list:
        return build.tabulate(type_, count, lambda at: build.with_shared([build.item(value, at)], _copied))
    return build.do([Assign(copy, NewList(type_, count)), CopyItems(copy, start, value, start, count)], copy)
