"""Functions and nodes for events. An event is a value or None on each tick, or a list if several can come at once."""

from collections.abc import Callable
from typing import Any, TypeVar, overload

from pysync.language.forms import initially, last, reset, step_each
from pysync.nodes.decorator import node
from pysync.signals.edges import changed

T = TypeVar("T")
U = TypeVar("U")
V = TypeVar("V")


def sample(x: T, c: bool) -> T | None:
    """Makes an event: `x` on the ticks when the condition `c` is true, and None on the others."""
    return x if c else None


@overload
def keep(predicate: Callable[[T], object], event: list[T]) -> list[T]: ...
@overload
def keep(predicate: Callable[[T], object], event: T | None) -> T | None: ...
def keep(predicate: Callable[[Any], object], event: Any) -> Any:
    """Filters events: `event` if `predicate(event)` is true, or else None. For a list, the list of those that pass."""
    if isinstance(event, list):
        return [each for each in event if predicate(each)]
    return event if event is not None and predicate(event) else None


def first_of(*events: T) -> T:
    """The first of `events` that is neither None nor an empty list. If there is none, the last argument."""
    for event in events:
        if isinstance(event, list):
            if len(event) > 0:
                return event
        elif event is not None:
            return event
    return events[-1]


def _folded(step: Callable[[Any, Any], Any], start: Any, events: Any) -> Any:
    accumulated = start
    if isinstance(events, list):
        for event in events:
            accumulated = step(accumulated, event)
    elif events is not None:
        accumulated = step(accumulated, events)
    return accumulated


@overload
def fold(step: Callable[[U, T], U], initial: U, events: list[T]) -> U: ...
@overload
def fold(step: Callable[[U, T], U], initial: U, events: T | None) -> U: ...
@node
def fold(step: Callable[[Any, Any], Any], initial: Any, events: Any) -> Any:
    """Accumulates events. The result starts as `initial`, and each event changes it to `step(result, event)`.

    `events` is one event, None or a list, and counts on this tick. `fold(lambda n, _: n + 1, 0, click)` counts clicks.
    """
    accumulated = initially(initial)
    accumulated = _folded(step, last(accumulated), events)
    return accumulated


@overload
def hold(initial: U, event: list[T]) -> T | U: ...
@overload
def hold(initial: U, event: T | None) -> T | U: ...
@node
def hold(initial: Any, event: Any) -> Any:
    """The latest `event` so far, this tick's included, or `initial` until there is one. None or `[]` is no event."""
    return fold(lambda _, latest: latest, initial, event)


@overload
def dispatch(some_node: Callable[[T], U], events: list[T], initial: V) -> U | V: ...
@overload
def dispatch(some_node: Callable[[T], U], events: T | None, initial: V) -> U | V: ...
@node
def dispatch(some_node: Callable[[Any], Any], events: Any, initial: Any) -> Any:
    """Steps one instance of `some_node` once for each event, with that event as its input, and gives its latest output.

    `events` is one event, None or a list. On a tick with no event the node does not run. Until the first event, the
    result is `initial`.
    """
    latest = initially(initial)
    if isinstance(events, list):
        latest = hold(initial, step_each(some_node, events))
    elif events is not None:  # a branch needs no list, so it runs on the GPU too
        latest = some_node(events)
    return latest


@node
def on_change(f: Callable[..., T], *args: Any) -> T:
    """Caches `f(*args)`: it is computed on the first tick, and again only when one of `args` has changed."""
    with reset(changed(args)):
        result = initially(f(*args))
    return result
