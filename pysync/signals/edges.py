"""Nodes that detect a change from one tick to the next."""

from typing import TypeVar

from pysync.language.forms import fby
from pysync.nodes.decorator import node

T = TypeVar("T")


@node
def rising(c: bool) -> bool:
    """True on the tick when the condition `c` turns from false to true. On the first tick it is `c`."""
    return c and not fby(False, c)


@node
def falling(c: bool) -> bool:
    """True on the tick when the condition `c` turns from true to false. On the first tick it is false."""
    return fby(False, c) and not c


@node
def changed(x: T) -> bool:
    """True on each tick when `x` differs from its value on the previous tick. On the first tick it is false."""
    return fby(False, True) and x != fby(x, x)
