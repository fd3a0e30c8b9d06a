"""Turns a process into a control-flow graph. Statements that neither suspend nor jump are left whole."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import field

from pysync.ir import build
from pysync.ir.code import Assign, Break, Continue, Evaluate, Expr, Fail, For, If, Return, Stmt, Var, While
from pysync.ir.processes import Fault, Handler, Kind, LabelledBlock, Leave, Reraise, Suspend, Throw, Try
from pysync.ir.walk import children
from pysync.process.faults import KILLED, in_process
from pysync.process.lower.exceptions import throw
from pysync.structs import struct


@struct(eq=False, slots=True)
class BasicBlock:
    """Statements, then a jump: to its only target, to one of two by `test`, or with no target to the process's end.

    A block that `waits` suspends the process, which continues at the target when it is resumed.
    """

    body: list[Stmt] = field(default_factory=list)
    targets: list[BasicBlock] = field(default_factory=list)
    test: Expr | None = None
    waits: Suspend | None = None


@struct(frozen=True, slots=True)
class _Catcher:
    handler: Handler
    caught: Var
    start: BasicBlock


@struct(frozen=True, slots=True)
class _JumpTargets:
    """Where `continue` and `break`, a `Leave` and a `Throw` lead. The innermost catchers come first."""

    loop: tuple[BasicBlock, BasicBlock] | None = None
    labels: Mapping[object, BasicBlock] = field(default_factory=dict)
    catchers: tuple[_Catcher, ...] = ()


class ControlFlowGraph:
    """The blocks of one kind. `entries` maps each point to the block where the process continues.

    Each entry first tests `is_killed`, and throws GeneratorExit if it holds.
    """

    def __init__(self, kind: Kind, body: list[Stmt], is_killed: Expr) -> None:
        self.kind, self.is_killed = kind, is_killed
        self.blocks: list[BasicBlock] = []
        self.entries: dict[int, BasicBlock] = {}
        self._arrivals: dict[Handler, dict[Fault, None]] = {}
        self._handling: dict[Var, tuple[Fault, ...]] = {}
        self._add_all(body, self._enter(0, _JumpTargets()), _JumpTargets())

    @property
    def catches_kill(self) -> bool:
        """Whether any of the process's code can run after it has been killed."""
        return any(KILLED in faults for faults in self._arrivals.values())

    def _new_block(self) -> BasicBlock:
        self.blocks.append(BasicBlock())
        return self.blocks[-1]

    def _fork(self, block: BasicBlock, test: Expr) -> list[BasicBlock]:
        block.test, block.targets = test, [self._new_block(), self._new_block()]
        return block.targets

    def _enter(self, point: int, jumps: _JumpTargets) -> BasicBlock:
        self.entries[point] = self._new_block()
        killed, goes_on = self._fork(self.entries[point], self.is_killed)
        self._throw(throw(KILLED), killed, jumps)
        return goes_on

    def _add_all(self, statements: Sequence[Stmt], block: BasicBlock, jumps: _JumpTargets) -> BasicBlock:
        """Adds the statements, starting in this block. Returns the block where they end."""
        for statement in statements:
            if _has_jump(statement):
                block = self._add(statement, block, jumps)
            else:
                block.body.append(statement)
        return block

    def _add(self, statement: Stmt, block: BasicBlock, jumps: _JumpTargets) -> BasicBlock:
        if isinstance(statement, For):
            return self._add_all(build.as_while(statement), block, jumps)
        if isinstance(statement, Suspend):
            goes_on = self._enter(statement.point, jumps)
            block.waits, block.targets = statement, [self.entries[statement.point]]
            return goes_on
        after = self._new_block()
        match statement:
            case If(test, then, otherwise):
                for side, start in zip((then, otherwise), self._fork(block, test)):
                    self._add_all(side, start, jumps).targets = [after]
            case While(test, body):
                head, start = self._new_block(), self._new_block()
                block.targets = [head]
                head.test, head.targets = (None, [start]) if build.decided(test) else (test, [start, after])
                self._add_all(body, start, dataclasses.replace(jumps, loop=(head, after))).targets = [head]
            case LabelledBlock(label, body):
                inside = dataclasses.replace(jumps, labels={**jumps.labels, label: after})
                self._add_all(body, block, inside).targets = [after]
            case Try():
                self._try(statement, block, after, jumps)
            case Break() | Continue():
                assert jumps.loop
                block.targets = [jumps.loop[isinstance(statement, Break)]]
            case Leave(label):
                block.targets = [jumps.labels[label]]
            case Return():
                block.targets = []
            case Throw():
                self._throw(statement, block, jumps)
            case Reraise(caught):
                block.body.append(Evaluate(caught))  # keeps it live, even if it can name only one fault
                self._throw(Throw(caught, self._handling[caught]), block, jumps)
        return after

    def _try(self, attempt: Try, block: BasicBlock, after: BasicBlock, jumps: _JumpTargets) -> None:
        catchers = [_Catcher(handler, attempt.caught, self._new_block()) for handler in attempt.handlers]
        end = self._add_all(attempt.body, block, dataclasses.replace(jumps, catchers=(*catchers, *jumps.catchers)))
        self._add_all(attempt.otherwise, end, jumps).targets = [after]
        for catcher in catchers:
            # This entry is never removed, since the `Reraise` of a `finally` comes after its `Try`.
            self._handling[attempt.caught] = tuple(self._arrivals.get(catcher.handler, ()))
            self._add_all(catcher.handler.body, catcher.start, jumps).targets = [after]

    def _throw(self, thrown: Throw, block: BasicBlock, jumps: _JumpTargets) -> None:
        """Adds a jump straight to the handler of each possible fault, since their classes are known."""
        groups: dict[_Catcher | Fault, list[Fault]] = {}
        for fault in thrown.among:
            matching = (each for each in jumps.catchers if issubclass(fault.exception, each.handler.classes))
            groups.setdefault(next(matching, None) or fault, []).append(fault)
        for position, (goal, faults) in enumerate(groups.items(), 1):
            here = block
            if position < len(groups):
                is_among = build.any_of(build.prim("eq", thrown.name, throw(fault).name) for fault in faults)
                here, block = self._fork(block, is_among)
            if isinstance(goal, _Catcher):
                self._arrivals.setdefault(goal.handler, {}).update(dict.fromkeys(faults))
                here.body.append(Assign(goal.caught, thrown.name))
                here.targets = [goal.start]
            elif goal is not KILLED:
                here.body.append(Fail(goal.exception, goal.message, in_process(goal.span or self.kind.span, self.kind)))


def _has_jump(statement: Stmt, in_loop: bool = False) -> bool:
    """Whether the statement may suspend, or continue anywhere but at the next statement."""
    if isinstance(statement, Break | Continue):
        return not in_loop
    if isinstance(statement, Suspend | LabelledBlock | Leave | Try | Throw | Reraise | Return):
        return True
    in_loop |= isinstance(statement, For | While)
    return any(_has_jump(inner, in_loop) for inner in children(statement) if isinstance(inner, Stmt))
