"""The ticks on which a stream changes."""

from typing import TypeVar

from pysync.language.forms import fby
from pysync.nodes.decorator import node

T = TypeVar("T")


@node
def rising(c: bool) -> bool:
    """True where `c` is true and was false. On the first tick it is `c`."""
    return c and not fby(False, c)


@node
def falling(c: bool) -> bool:
    """True where `c` is false and was true. On the first tick it is false."""
    return fby(False, c) and not c


@node
def changed(x: T) -> bool:
    """True where `x` differs from the tick before. On the first tick it is false."""
    return fby(False, True) and x != fby(x, x)
