"""Cuts a long function into parts, since numba and LLVM take worse than linear time in a function's size.

A variable that more than one piece of the function mentions has a slot in a *frame*, in the thread's context. Each
piece loads what it needs from there, and stores what it changes.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from pysync.cpu.generate.lifetimes import escapes, read_before_assigned, surely_assigned, variable_of
from pysync.data.layout import width
from pysync.ir import code as ir
from pysync.ir.structure import blocks_in
from pysync.ir.types import NONE, TupleType
from pysync.ir.walk import map_children, substitute, walk
from pysync.optimise.variables import STORES, operands_of, variables_in
from pysync.structs import struct

PART_SIZE = 600  # the size to aim for, as `_size` measures it
_MAX_UNCUT = 3  # a function up to this many parts long is left whole


class Part(ir.Function):
    """A function that was cut out of another, and is not cut again."""

    __slots__ = ()


@struct(slots=True)
class _Piece:
    """A run of statements that stay together, or one compound statement whose `inner` blocks are cut too."""

    statements: list[ir.Stmt]
    inner: list[list[_Piece]] | None = None


def in_parts(function: ir.Function, body: list[ir.Stmt]) -> tuple[list[ir.Stmt], ir.Var | None]:
    """The body with most statements replaced by calls of parts, and the frame. A short body is returned as it is."""
    if _size(body) <= _MAX_UNCUT * PART_SIZE:
        return body, None
    pieces = _pieces(body)
    cutter = _Cutter(function, pieces)
    given = [ir.Assign(cutter.slots[param], param) for param in function.params if param in cutter.slots]
    return [*given, *cutter.block(pieces)], cutter.frame


def _size(block: Sequence[ir.Stmt]) -> int:
    """About how many scalar operations the block becomes."""
    return sum(
        width(form.target.type) + 1 if isinstance(form, ir.Assign) else 4 if isinstance(form, ir.Stmt | ir.Call) else 1
        for form in walk(block)
        if not isinstance(form, ir.Var | ir.Const | ir.Get)
    )


def _pieces(block: Sequence[ir.Stmt]) -> list[_Piece]:
    pieces: list[_Piece] = []
    room = 0
    for statement in block:
        size, inner = _size([statement]), blocks_in(statement)
        is_divisible = bool(inner) and not (isinstance(statement, ir.For) and statement.independent)
        if (is_divisible and size > PART_SIZE) or escapes([statement]):
            pieces.append(_Piece([statement], list(map(_pieces, inner))))
            room = 0
        elif size <= room:
            pieces[-1].statements.append(statement)
            room -= size
        else:
            pieces.append(_Piece([statement]))
            room = PART_SIZE - size
    return pieces


def _all_pieces(pieces: list[_Piece]) -> Iterator[_Piece]:
    pending = pieces[::-1]
    while pending:
        yield (piece := pending.pop())
        pending += [each for block in piece.inner or () for each in block][::-1]


class _Cutter:
    def __init__(self, function: ir.Function, pieces: list[_Piece]) -> None:
        self.function = function
        mentions = Counter(function.params)
        for piece in _all_pieces(pieces):
            if piece.inner is None:
                mentions.update(dict.fromkeys(variables_in(piece.statements), 1))
                # A variable that is read first counts twice, since its value may come from an earlier iteration.
                mentions.update(dict.fromkeys(read_before_assigned(piece.statements), 1))
            else:
                mentions.update(dict.fromkeys(variables_in(operands_of(piece.statements[0])), 2))
        kept = [var for var, count in mentions.items() if count > 1 and not var.by_reference]
        self.frame = ir.Var(TupleType(tuple(var.type for var in kept)), "frame", by_reference=True)
        self.slots: dict[ir.Var, ir.Expr] = {var: ir.Get(var.type, self.frame, n) for n, var in enumerate(kept)}

    def block(self, pieces: list[_Piece]) -> list[ir.Stmt]:
        blocks = [
            self._with_loads_and_stores(piece.statements) if piece.inner is None else self._with_inner_blocks_cut(piece)
            for piece in pieces
        ]
        if sum(map(_size, blocks)) > PART_SIZE:
            blocks = [
                block if escapes(block) or 4 * _size(block) < PART_SIZE else self._as_call(block) for block in blocks
            ]
        return [statement for block in blocks for statement in block]

    def _with_loads_and_stores(self, run: list[ir.Stmt]) -> list[ir.Stmt]:
        stored = dict.fromkeys(variable_of(form.target) for form in walk(run) if isinstance(form, STORES))
        changed, sure = [var for var in stored if var and var in self.slots], surely_assigned(run)
        needed = read_before_assigned(run) | dict.fromkeys(var for var in changed if var not in sure)
        loads = [ir.Assign(var, self.slots[var]) for var in needed if var in self.slots]
        return [*loads, *run, *(ir.Assign(self.slots[var], var) for var in changed)]

    def _with_inner_blocks_cut(self, piece: _Piece) -> list[ir.Stmt]:
        (statement,), blocks = piece.statements, list(map(self.block, piece.inner or ()))

        def in_frame(child: Any) -> Any:
            return substitute(child, self.slots) if isinstance(child, ir.Expr) else []

        copy = map_children(statement, in_frame)
        if isinstance(copy, ir.For) and isinstance(statement, ir.For):
            copy.counter = counter = statement.counter
            blocks[0][:0] = [ir.Assign(self.slots[counter], counter)] if counter in self.slots else []
        for empty, block in zip(blocks_in(copy), blocks):
            empty += block
        return [copy]

    def _as_call(self, block: list[ir.Stmt]) -> list[ir.Stmt]:
        params = list(dict.fromkeys(var for var in variables_in(block) if var.by_reference))
        part = Part(f"{self.function.name}_part", params, NONE, [*block, ir.Return(ir.Zero(NONE))])
        return [ir.Evaluate(ir.Call(NONE, part, [*params]))]
