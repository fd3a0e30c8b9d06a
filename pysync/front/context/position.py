"""Whether the code being checked runs many times, or only sometimes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")


class Position:
    """The loops and conditional expressions around the code being checked."""

    def __init__(self) -> None:
        self.in_loop = False  # comprehensions count, and so do `map` and the `key` of `sorted`
        self.copies = 1  # how many times unrolled loops repeat this code
        self.is_conditional = False  # in an operand that `and`, `or`, `a if c else b` or `a < b < c` may skip

    @contextmanager
    def loop(self, copies: int = 1) -> Iterator[None]:
        """Enters the body of a loop. An unrolled loop says how many copies of the body it makes."""
        before = self.in_loop, self.copies
        self.in_loop, self.copies = True, self.copies * copies
        try:
            yield
        finally:
            self.in_loop, self.copies = before

    @contextmanager
    def conditional(self, is_conditional: bool = True) -> Iterator[None]:
        """Enters an operand that may be skipped, or with False, one that is always evaluated."""
        before, self.is_conditional = self.is_conditional, is_conditional
        try:
            yield
        finally:
            self.is_conditional = before


@contextmanager
def pushed(stack: list[T], construct: T) -> Iterator[None]:
    """Keeps a construct on a stack of enclosing ones for the length of a block."""
    stack.append(construct)
    try:
        yield
    finally:
        stack.pop()
