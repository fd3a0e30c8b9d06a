"""The forms of the node language. The compiler knows them by object; called from plain Python, they refuse."""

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
    """`first` on the first tick, and after that the value that `then` had on the tick before."""
    raise _outside_a_node("fby")


@overload
def initially(first: None, /) -> Any: ...
@overload
def initially(first: T, /) -> T: ...
def initially(first: Any, /) -> Any:
    """`x = initially(a)` declares that `x` remembers, and that `last(x)` is `a` at first. It does not define `x`."""
    raise _outside_a_node("initially")


def last(variable: T, /) -> T:
    """The value on the previous tick of a variable declared with `initially`."""
    raise _outside_a_node("last")


def when(value: T, on: object, case: object = True, /) -> T:
    """`value`, present only on the ticks where the variable `on` equals `case`."""
    raise _outside_a_node("when")


def merge(on: U, arms: Mapping[U, T], /) -> T:
    """Joins complementary streams: the one that is listed under the value of the variable `on`."""
    raise _outside_a_node("merge")


def reset(condition: object, /) -> AbstractContextManager[None]:
    """`with reset(c):` starts all memory in the block afresh on a tick where `c` holds."""
    raise _outside_a_node("reset")


def automaton(first: object, /) -> Any:
    """`match automaton(first):` is a state machine whose `case`s are its states."""
    raise _outside_a_node("automaton")


def until(condition: object, target: object, /, *, resume: bool = False) -> None:
    """Switches to `target` for the next tick. With `resume`, the target goes on where it stopped."""
    raise _outside_a_node("until")


def unless(condition: object, target: object, /, *, resume: bool = False) -> None:
    """Switches to `target` now, before this state's body runs. With `resume`, it goes on where it stopped."""
    raise _outside_a_node("unless")


def keyed(items: Iterable[T], key: Callable[[T], object], /) -> Sequence[T]:
    """In `[f(x) for x in keyed(xs, key)]`, ties each instance of the node `f` to `key(x)` and not to an index."""
    raise _outside_a_node("keyed")


def nearby(variable: T, dx: int, dy: int, /) -> T:
    """In a node that a pixel shader calls: `last(variable)` at another pixel, wrapping at the edges."""
    raise _outside_a_node("nearby")


def step_each(some_node: Callable[[T], U], events: Iterable[T], /) -> list[U]:
    """The outputs of one instance that steps once for each event. `dispatch` is built on it."""
    raise _outside_a_node("step_each")
