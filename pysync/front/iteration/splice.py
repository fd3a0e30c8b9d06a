"""Inlines a generator into a loop, by putting the loop's body in the place of each `Yield`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from pysync.ir import build
from pysync.ir.code import Assign, Break, Continue, Expr, For, If, Return, Stmt, Var, While
from pysync.ir.types import BOOL
from pysync.structs import struct


@struct(eq=False, slots=True)
class Yield(Stmt):
    """Hands one item to the loop that consumes it. The front end replaces every `Yield` before it is done."""

    value: Expr


def splice(producer: Sequence[Stmt], item: Var, body: list[Stmt]) -> list[Stmt]:
    """Replaces each `Yield` in `producer` with an assignment to `item`, followed by `body`.

    In `body`, `Break` ends the producer and `Continue` resumes it. In `producer`, `Return` ends it.
    """
    jumps = {type(jump) for jump in _own_jumps(body)}
    yields = [(depth, final) for statement, depth, final in _positions(producer) if isinstance(statement, Yield)]
    ends_iteration = all(depth > 0 and final for depth, final in yields)
    # If the only `Yield` ends the body of a final loop, a plain `Break` is enough to end the producer.
    one_loop = yields == [(1, True)] and isinstance(producer[-1], For | While) and _contains(producer[-1:], Yield)
    stops = _contains(producer, Return) or (Break in jumps and not one_loop)
    stop = Var(BOOL, "stop")
    leave: list[Stmt] = [Assign(stop, build.TRUE), Break()]
    follow: list[Stmt] = [If(stop, [Break()])] if stops else []
    if stops or (jumps and not ends_iteration):
        body = _retarget(body, lambda jump: leave if isinstance(jump, Break) else [jump if ends_iteration else Break()])
        body = [_once(body), *follow] if jumps and not ends_iteration else body

    def fill(block: Sequence[Stmt]) -> list[Stmt]:
        out: list[Stmt] = []
        for statement in block:
            match statement:
                case Yield(value=value):
                    out += [Assign(item, value), *body]
                case Return(value=value):
                    out += [*build.evaluate(value), *leave]
                case If(test=test, then=then, otherwise=otherwise):
                    out.append(If(test, fill(then), fill(otherwise)))
                case For() | While():
                    out += [replace(statement, body=fill(statement.body)), *follow]
                case _:
                    out.append(statement)
        return out

    return [Assign(stop, build.FALSE), _once(fill(producer))] if stops else fill(producer)


def _has_no_way_out(loop: Stmt) -> bool:
    return (
        isinstance(loop, While)
        and build.decided(loop.test) is True
        and not any(isinstance(jump, Break) for jump in _own_jumps(loop.body))
        and not _contains(loop.body, Return)
    )


def _contains(block: Sequence[Stmt], kind: type[Stmt]) -> bool:
    return any(isinstance(statement, kind) for statement, _, _ in _positions(block))


def may_be_endless(producer: Sequence[Stmt]) -> bool:
    """Whether the producer has a `while True` with no way out."""
    return any(_has_no_way_out(statement) for statement, _, _ in _positions(producer))


def is_endless(producer: Sequence[Stmt]) -> bool:
    """Whether every path through the producer reaches a `while True` with no way out."""
    return any(map(_has_no_way_out, producer)) and not _contains(producer, Return)


def _once(block: list[Stmt]) -> Stmt:
    """A loop that runs once, so that a `Break` can leave the block."""
    return While(build.TRUE, [*block, Break()])


def _positions(block: Sequence[Stmt], depth: int = 0, final: bool = True) -> Iterator[tuple[Stmt, int, bool]]:
    """Each statement, how many loops are around it, and whether it is the last of an iteration."""
    for index, statement in enumerate(block):
        is_last = final and index == len(block) - 1
        yield statement, depth, is_last
        if isinstance(statement, If):
            yield from _positions(statement.then, depth, is_last)
            yield from _positions(statement.otherwise, depth, is_last)
        elif isinstance(statement, For | While):
            yield from _positions(statement.body, depth + 1)


def _own_jumps(body: Sequence[Stmt]) -> list[Stmt]:
    return [jump for jump, depth, _ in _positions(body) if depth == 0 and isinstance(jump, Break | Continue)]


def _retarget(block: Sequence[Stmt], change: Callable[[Stmt], list[Stmt]]) -> list[Stmt]:
    out: list[Stmt] = []
    for statement in block:
        if isinstance(statement, If):
            out.append(If(statement.test, _retarget(statement.then, change), _retarget(statement.otherwise, change)))
        else:
            out += change(statement) if isinstance(statement, Break | Continue) else [statement]
    return out
