"""The two forms of an `Iteration`, the items that a loop goes over."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from pysync.front.core.checker import NoValue
from pysync.front.iteration.splice import Yield, splice
from pysync.ir import build
from pysync.ir.code import Expr, For, Stmt, Var
from pysync.ir.types import INT, NEVER, Type
from pysync.structs import struct

Consumer = Callable[[Expr], list[Stmt]]


@struct(slots=True)
class Indexed:
    """Items that can be fetched by index, like those of a list. `at` takes a cheap index, and `setup` runs first."""

    type: Type
    setup: list[Stmt]
    count: Expr
    at: Callable[[Expr], Expr]
    size: int | None = None
    bounds: tuple[Expr, Expr, int] | None = None  # start, stop and step of a `range`, which needs no separate index
    independent: bool = False  # whether `at` is user code that may run for many items in parallel
    counting: tuple[Stmt, ...] = ()  # further setup that only `count` needs

    def prepared(self) -> list[Stmt]:
        """The statements that must run before `count` and `at` are used."""
        return [*self.setup, *self.counting]

    def loop(self, consume: Consumer, name: str | None = None) -> list[Stmt]:
        """A loop around `consume(item)`. A consumer that gives a `name` evaluates the item exactly once."""
        if self.type is NEVER and build.constant(self.count) == 0:
            return self.setup
        if self.bounds:
            counter = Var(INT, name or "i")
            return [*self.setup, For(counter, *self.bounds, consume(counter))]
        index = Var(INT, "i")
        body: list[Stmt] = []
        if self.type is NEVER:
            body += build.evaluate(self.at(index))
        else:
            body += consume(self.at(index) if name else build.share(self.at(index), body, "item"))
        return [*self.prepared(), For(index, build.integer(0), self.count, 1, body)]


@struct(slots=True)
class Streamed:
    """Items that come one after another, like those of a generator. `producer` has a `Yield` for each."""

    type: Type
    producer: list[Stmt]
    size: int | None = None

    def loop(self, consume: Consumer, name: str | None = None) -> list[Stmt]:
        item = Var(self.type, name or "item")
        return splice(self.producer, item, [] if self.type is NEVER else consume(item))


Iteration = Indexed | Streamed


def started(items: Iteration, out: list[Stmt]) -> Iteration:
    """Moves the items' setup into `out`, so that it runs before any later argument is evaluated."""
    if isinstance(items, Streamed):
        return items
    out += items.setup
    return replace(items, setup=[])


def mapped(items: Iteration, change: Callable[[Expr], Expr]) -> Streamed:
    """The items that result from applying `change` to each item."""
    results: list[Type] = [NEVER]

    def produce(item: Expr) -> list[Stmt]:
        try:
            value = change(item)
        except NoValue as missing:
            return missing.instead
        results.append(value.type)
        return [Yield(value)]

    producer = items.loop(produce)
    return Streamed(results[-1], producer, items.size)


def combined_size(sizes: Sequence[int | None], combine: Callable[[list[int]], int]) -> int | None:
    """Applies `combine` to the sizes. None if any of them is unknown."""
    known = [size for size in sizes if size is not None]
    return combine(known) if len(known) == len(sizes) else None
