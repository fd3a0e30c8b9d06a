"""Cuts a process into pieces of plain code, joined by jumps. Only statements that wait or jump are taken apart."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import field

from pysync.ir import build
from pysync.ir.code import Assign, Break, Continue, Evaluate, Expr, Fail, For, If, Return, Stmt, Var, While
from pysync.ir.processes import Fault, Handler, Kind, LabelledBlock, Leave, Reraise, Suspend, Try
from pysync.ir.walk import children
from pysync.process.faults import KILLED, in_process
from pysync.process.lower.fallible import Throw, throw
from pysync.structs import struct


@struct(eq=False, slots=True)
class Piece:
    """Statements, then a jump: to the one target, by `test` to one of two, or with none to the end of the process.

    One that `waits` goes on at its target when it is resumed.
    """

    body: list[Stmt] = field(default_factory=list)
    targets: list[Piece] = field(default_factory=list)
    test: Expr | None = None
    waits: Suspend | None = None


@struct(frozen=True, slots=True)
class _Catcher:
    handler: Handler
    caught: Var
    start: Piece


@struct(frozen=True, slots=True)
class _Around:
    """Where each kind of jump leads. The innermost catchers come first."""

    loop: tuple[Piece, Piece] | None = None
    labels: Mapping[object, Piece] = field(default_factory=dict)
    catchers: tuple[_Catcher, ...] = ()


class Graph:
    """`entries` has the piece where a process goes on, for each point. There `is_killed` says if it must clean up."""

    def __init__(self, kind: Kind, body: list[Stmt], is_killed: Expr) -> None:
        self.kind, self.is_killed = kind, is_killed
        self.pieces: list[Piece] = []
        self.entries: dict[int, Piece] = {}
        self._arrivals: dict[Handler, dict[Fault, None]] = {}
        self._handling: dict[Var, tuple[Fault, ...]] = {}
        self._block(body, self._enter(0, _Around()), _Around())

    @property
    def catches_kill(self) -> bool:
        """Whether any of its code can run after it has been killed."""
        return any(KILLED in faults for faults in self._arrivals.values())

    def _piece(self) -> Piece:
        self.pieces.append(Piece())
        return self.pieces[-1]

    def _fork(self, piece: Piece, test: Expr) -> list[Piece]:
        piece.test, piece.targets = test, [self._piece(), self._piece()]
        return piece.targets

    def _enter(self, point: int, around: _Around) -> Piece:
        self.entries[point] = self._piece()
        killed, goes_on = self._fork(self.entries[point], self.is_killed)
        self._throw(throw(KILLED), killed, around)
        return goes_on

    def _block(self, block: Sequence[Stmt], piece: Piece, around: _Around) -> Piece:
        """Adds the statements from this piece on, and gives the piece where they end."""
        for statement in block:
            if _jumps(statement):
                piece = self._statement(statement, piece, around)
            else:
                piece.body.append(statement)
        return piece

    def _statement(self, statement: Stmt, piece: Piece, around: _Around) -> Piece:
        if isinstance(statement, For):
            return self._block(build.as_while(statement), piece, around)
        if isinstance(statement, Suspend):
            goes_on = self._enter(statement.point, around)
            piece.waits, piece.targets = statement, [self.entries[statement.point]]
            return goes_on
        after = self._piece()
        match statement:
            case If(test, then, otherwise):
                for side, start in zip((then, otherwise), self._fork(piece, test)):
                    self._block(side, start, around).targets = [after]
            case While(test, body):
                head, start = self._piece(), self._piece()
                piece.targets = [head]
                head.test, head.targets = (None, [start]) if build.decided(test) else (test, [start, after])
                self._block(body, start, dataclasses.replace(around, loop=(head, after))).targets = [head]
            case LabelledBlock(label, body):
                inside = dataclasses.replace(around, labels={**around.labels, label: after})
                self._block(body, piece, inside).targets = [after]
            case Try():
                self._try(statement, piece, after, around)
            case Break() | Continue():
                assert around.loop
                piece.targets = [around.loop[isinstance(statement, Break)]]
            case Leave(label):
                piece.targets = [around.labels[label]]
            case Return():
                piece.targets = []
            case Throw():
                self._throw(statement, piece, around)
            case Reraise(caught):
                piece.body.append(Evaluate(caught))  # a frame keeps it even where it can be only one fault
                self._throw(Throw(caught, self._handling[caught]), piece, around)
        return after

    def _try(self, attempt: Try, piece: Piece, after: Piece, around: _Around) -> None:
        catchers = [_Catcher(handler, attempt.caught, self._piece()) for handler in attempt.handlers]
        end = self._block(attempt.body, piece, dataclasses.replace(around, catchers=(*catchers, *around.catchers)))
        self._block(attempt.otherwise, end, around).targets = [after]
        for catcher in catchers:
            # What a `finally` raises again comes after its `Try`, so this is left in place.
            self._handling[attempt.caught] = tuple(self._arrivals.get(catcher.handler, ()))
            self._block(catcher.handler.body, catcher.start, around).targets = [after]

    def _throw(self, thrown: Throw, piece: Piece, around: _Around) -> None:
        """Each fault's class is known, so it goes straight to its handler."""
        groups: dict[_Catcher | Fault, list[Fault]] = {}
        for fault in thrown.among:
            willing = (each for each in around.catchers if issubclass(fault.exception, each.handler.classes))
            groups.setdefault(next(willing, None) or fault, []).append(fault)
        for position, (goal, faults) in enumerate(groups.items(), 1):
            here = piece
            if position < len(groups):
                is_among = build.any_of(build.prim("eq", thrown.name, throw(fault).name) for fault in faults)
                here, piece = self._fork(piece, is_among)
            if isinstance(goal, _Catcher):
                self._arrivals.setdefault(goal.handler, {}).update(dict.fromkeys(faults))
                here.body.append(Assign(goal.caught, thrown.name))
                here.targets = [goal.start]
            elif goal is not KILLED:
                here.body.append(Fail(goal.exception, goal.message, in_process(goal.span or self.kind.span, self.kind)))


def _jumps(statement: Stmt, in_loop: bool = False) -> bool:
    """Whether it waits, or may end somewhere other than after itself."""
    if isinstance(statement, Break | Continue):
        return not in_loop
    if isinstance(statement, Suspend | LabelledBlock | Leave | Try | Throw | Reraise | Return):
        return True
    in_loop |= isinstance(statement, For | While)
    return any(_jumps(inner, in_loop) for inner in children(statement) if isinstance(inner, Stmt))
