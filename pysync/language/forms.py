"""The forms of nodes: functions that the compiler recognises by identity. Called from plain Python, they raise."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, TypeVar, overload

from pysync.errors import PysyncError

__all__ = ["automaton", "fby", "initially", "keyed", "last", "merge", "nearby", "reset", "unless", "until", "when"]

T = TypeVar("T")
U = TypeVar("U")


def _outside_a_node(name: str) -> PysyncError:
    return PysyncError(f"`{name}` has a meaning only in the body of a function decorated with `@node`")


def fby(first: T, then: T, /) -> T:
    """`first` on the first tick, and after that the value that `then` had on the previous tick."""
    raise _outside_a_node("fby")


@overload
def initially(first: None, /) -> Any: ...
@overload
def initially(first: T, /) -> T: ...
def initially(first: Any, /) -> Any:
    """`x = initially(first)` makes a node remember `x`, and gives `last(x)` the value `first` on the first tick.

    This line only declares `x`. The equation for `x` is written separately.
    """
    raise _outside_a_node("initially")


def last(variable: T, /) -> T:
    """The value that `variable` had on the previous tick. It must be a name that is declared with `initially`."""
    raise _outside_a_node("last")


def when(value: T, on: object, case: object = True, /) -> T:
    """The stream `value`, but present only on the ticks when the variable `on` equals `case`."""
    raise _outside_a_node("when")


def merge(on: U, arms: Mapping[U, T], /) -> T:
    """Joins streams made with `when`. On each tick, gives the one that `arms` lists for the variable `on`'s value."""
    raise _outside_a_node("merge")


def reset(condition: object, /) -> AbstractContextManager[None]:
    """`with reset(condition):` restarts all the memory in its block on each tick when `condition` is true."""
    raise _outside_a_node("reset")


def automaton(first: object, /) -> Any:
    """`match automaton(first):` is a state machine. Each `case` is a state, and it starts in the state `first`."""
    raise _outside_a_node("automaton")


def until(condition: object, target: object, /, *, resume: bool = False) -> None:
    """Ends a state: if `condition` is true, the automaton is in the state `target` from the next tick.

    The target's memory starts afresh, unless `resume` is True.
    """
    raise _outside_a_node("until")


def unless(condition: object, target: object, /, *, resume: bool = False) -> None:
    """Pre-empts a state: if `condition` is true, the state `target` runs on this tick in place of this one.

    The target's memory starts afresh, unless `resume` is True.
    """
    raise _outside_a_node("unless")


def keyed(items: Iterable[T], key: Callable[[T], object], /) -> Sequence[T]:
    """In `[f(x) for x in keyed(items, key)]`, ties each instance of the node `f` to `key(x)` and not to an index."""
    raise _outside_a_node("keyed")


def nearby(variable: T, dx: int, dy: int, /) -> T:
    """In a node that a pixel shader calls: `last(variable)` at the pixel `dx`, `dy` away, wrapping at the edges."""
    raise _outside_a_node("nearby")


def step_each(some_node: Callable[[T], U], events: Iterable[T], /) -> list[U]:
    """Steps one instance of `some_node` for each of the `events`, and lists its outputs. `dispatch` uses it."""
    raise _outside_a_node("step_each")
