"""Writes the function that resumes one kind: it loads a frame, runs the pieces up to the next point, and stores it."""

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
from pysync.process.lower.frames import repacked
from pysync.process.lower.graph import Piece
from pysync.process.lower.routine import Routine
from pysync.process.lower.services import Services
from pysync.process.lower.world import CLONES, ENDED, KILLS, YIELDED
from pysync.process.lower.writing import Term, count_up, give, local, repeat, when
from pysync.process.table import CLOSING

_STOPPED = -1
_DEEPEST = 12  # nested branches, before a piece gets a label instead
_REQUESTS = {"yield": YIELDED, "clone": CLONES, "kill": KILLS}


def resume_function(routine: Routine, index: int, services: Services) -> Function:
    """`resume(world, position, mode)` for the kind of this index. It gives the reason why the process stopped."""
    return _Writer(routine, index, services).function()


class _Writer:
    """A piece that is reached from one place is written there. Any other stands under `if at == its label`."""

    def __init__(self, routine: Routine, index: int, services: Services) -> None:
        self.routine, self.services, self.world = routine, services, services.world
        self.frames = self.world.layout.kinds[index]
        self.own, self.slot, self.at = local("own"), local("slot"), local("at")
        self.point, self.request = local("point"), local("request")
        self.frame = self.world.pool(index)[self.slot]
        self.labels = {piece: point for point, piece in routine.graph.entries.items()}
        self.order = _in_order(list(self.labels))
        self.arrivals = Counter(target for piece in self.order if not piece.waits for target in piece.targets)
        self.written: set[Piece] = set()
        self.has_cycle = False

    def function(self) -> Function:
        routine, cases = self.routine, []
        for piece in self.order:
            if piece in self.labels:
                self.written.add(piece)
                cases.append(when(self.at.equals(self.labels[piece]), *self._own_lists(piece), *self._piece(piece, 0)))
        fields = [(self.frame[name], var) for name, var in self.frames.variables.items()]
        return self.world.define(
            f"resume_{routine.kind.name}",
            [self.own, routine.mode],
            self.slot.set(self.world.entries[self.own]["slot"]),
            *(Assign(var, repacked(field.expr, var.type)) for field, var in fields),
            self.at.set(self.frame["point"]),
            *([repeat(self.at.differs(_STOPPED), *cases)] if self.has_cycle else cases),
            self.frame["point"].set(self.point),
            *(field.set(repacked(var, field.expr.type)) for field, var in fields if var not in routine.kind.params),
            give(self.request),
            result=INT,
        )

    def _own_lists(self, entry: Piece) -> list[Stmt]:
        """Lists that the previous table or a clone can reach must not change, so the process takes copies."""
        point, routine = self.labels[entry], self.routine
        if point >= len(self.frames.points):
            return []
        shared = routine.changed[point] & routine.live[point]
        copies = [(var, _copied(var)) for var in routine.variables if var in shared and var not in routine.kind.params]
        return [Assign(var, copy) for var, copy in copies if copy is not var]

    def _piece(self, piece: Piece, depth: int) -> list[Stmt]:
        out: list[Stmt] = map_list(piece.body, self._lowered)
        if piece.waits:
            return out + self._wait(piece.waits)
        if piece.test:
            then, otherwise = (self._jump(target, depth + 1) for target in piece.targets)
            return [*out, when(Term(self._lowered(piece.test)), *then, otherwise=otherwise)]
        return out + (self._jump(piece.targets[0], depth) if piece.targets else [give(ENDED)])

    def _jump(self, target: Piece, depth: int) -> list[Stmt]:
        if self.arrivals[target] == 1 and depth < _DEEPEST:
            return self._piece(target, depth)
        self.has_cycle |= target in self.written
        return [self.at.set(self.labels.setdefault(target, len(self.labels)))]

    def _wait(self, wait: Suspend) -> list[Stmt]:
        kind, out = self.routine.kind, list[Stmt]()
        if wait.why == "clone":
            out.append(self.services.check_limit(wait.span, kind))
        if wait.why == "yield" and self.routine.graph.catches_kill:
            refusal = Fail(RuntimeError, IGNORED_KILL, in_process(wait.span, kind))
            out.append(when(self.world.entries[self.own]["status"].equals(CLOSING), refusal))
        return [*out, self.point.set(wait.point), self.request.set(_REQUESTS[wait.why]), self.at.set(_STOPPED)]

    def _lowered(self, form: Any) -> Any:
        if isinstance(form, Var):
            return self.frame[form.name].expr if form.by_reference else form
        form = map_children(form, self._lowered)
        match form:
            case Operation():
                return self.services.lower(form, self.routine.kind, self.own, self.routine.mode)
            case Assign(target=Var() as var, value=NewList()) if var in self.routine.variables:
                # It may be stored before it is filled, and nothing may be left unset in a table.
                items, at = Term(var), local("at")
                return [form, count_up(at, items.count, items[at].set(Zero(var.type.inner[0])))]
        return form


def _in_order(entries: list[Piece]) -> list[Piece]:
    """The pieces that can be reached, each before those that it jumps to, except round a loop that does not wait."""
    finished: list[Piece] = []
    seen: set[Piece] = set()

    def visit(piece: Piece) -> None:
        if piece not in seen:
            seen.add(piece)
            for target in [] if piece.waits else reversed(piece.targets):
                visit(target)
            finished.append(piece)

    for entry in reversed(entries):
        visit(entry)
    return finished[::-1]


def _copied(value: Expr) -> Expr:
    """A cheap value with new lists, as far down as they can be changed. The value itself if there are none."""
    type_ = value.type
    if isinstance(type_, UnionType) and any(isinstance(member, ListType) for member in type_.members):
        return select_member(value, {m: convert(_copied(unwrap(value, m)), type_) for m in type_.members})
    if not isinstance(type_, ListType):
        return value
    count, start, copy = build.length(value), build.integer(0), Var(type_, "copy")
    if type_.element.holds_list:
        return build.tabulate(type_, count, lambda at: build.with_shared([build.item(value, at)], _copied))
    return build.do([Assign(copy, NewList(type_, count)), CopyItems(copy, start, value, start, count)], copy)
