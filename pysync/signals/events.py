"""Events: streams of `T | None`, or of lists where several can fall in one tick."""

from collections.abc import Callable
from typing import Any, TypeVar, overload

from pysync.language.forms import initially, last, reset, step_each
from pysync.nodes.decorator import node
from pysync.signals.edges import changed

T = TypeVar("T")
U = TypeVar("U")
V = TypeVar("V")


def sample(x: T, c: bool) -> T | None:
    """An event that carries `x` on the ticks where `c` is true."""
    return x if c else None


@overload
def keep(predicate: Callable[[T], object], event: list[T]) -> list[T]: ...
@overload
def keep(predicate: Callable[[T], object], event: T | None) -> T | None: ...
def keep(predicate: Callable[[Any], object], event: Any) -> Any:
    """The event if it meets `predicate`, and otherwise None. Of a list, those that meet it."""
    if isinstance(event, list):
        return [each for each in event if predicate(each)]
    return event if event is not None and predicate(event) else None


def first_of(*events: T) -> T:
    """The leftmost event that is present: not None, or not an empty list."""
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
    """Starts as `initial`, and becomes `step(accumulated, event)` for each event in order, this tick's included."""
    accumulated = initially(initial)
    accumulated = _folded(step, last(accumulated), events)
    return accumulated


@overload
def hold(initial: U, event: list[T]) -> T | U: ...
@overload
def hold(initial: U, event: T | None) -> T | U: ...
@node
def hold(initial: Any, event: Any) -> Any:
    """The latest event, this tick's included; `initial` until there is one."""
    return fold(lambda _, latest: latest, initial, event)


@overload
def dispatch(some_node: Callable[[T], U], events: list[T], initial: V) -> U | V: ...
@overload
def dispatch(some_node: Callable[[T], U], events: T | None, initial: V) -> U | V: ...
@node
def dispatch(some_node: Callable[[Any], Any], events: Any, initial: Any) -> Any:
    """Steps one instance of `some_node` once for each event, in order, and gives its latest output.

    It is `initial` until the first event. On a tick with no event the instance does not run.
    """
    latest = initially(initial)
    if isinstance(events, list):
        latest = hold(initial, step_each(some_node, events))
    elif events is not None:  # a branch needs no list, so it runs on the GPU too
        latest = some_node(events)
    return latest


@node
def on_change(f: Callable[..., T], *args: Any) -> T:
    """`f(*args)`, computed on the first tick and then only on those where an argument has changed."""
    with reset(changed(args)):
        result = initially(f(*args))
    return result
