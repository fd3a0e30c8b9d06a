"""The `process` decorator and the forms of processes. The compiler knows the forms by object."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from typing import Any, Generic, ParamSpec, TypeVar

from pysync.errors import PysyncError
from pysync.language.definitions import Definition
from pysync.lazy_annotations import signature_of

P = ParamSpec("P")
R = TypeVar("R")
Y = TypeVar("Y")

MOST_PROCESSES = 1_000_000


class Process(Definition, Generic[P, R]):
    """A generator that `processes`, `spawn` and `yield from` can run. Called from Python, it is CPython's generator."""

    def __init__(self, function: Callable[P, R]) -> None:
        super().__init__(function)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        generator: R = self.function(*args, **kwargs)
        return generator

    def __repr__(self) -> str:
        return f"<process {self.__qualname__}{signature_of(self.function)}>"

    def __reduce__(self) -> str:
        return self.__qualname__


def process(function: Callable[P, R]) -> Process[P, R]:
    """Makes a process of a generator. `io = yield value` shows a value, waits a tick, and receives its input."""
    return Process(function)


def processes(root: Iterator[object], input: object, *, limit: int = MOST_PROCESSES) -> list[Any]:
    """In a node: starts `root`, resumes every live process once a tick, oldest first, and gives what they yield.

    More than `limit` processes on one tick is an error.
    """
    raise PysyncError("`processes` has a meaning only in the body of a function decorated with `@node`")


def _outside_a_process(name: str) -> PysyncError:
    return PysyncError(f"`{name}` has a meaning only in a `@process` that a node runs with `processes(...)`")


def spawn(child: Iterator[object], /) -> int:
    """Starts a process, as in `spawn(rock(300.0))`, and gives its id. It runs later in this tick."""
    raise _outside_a_process("spawn")


def clone() -> bool:
    """Copies this process, locals and position. False here; True in the copy, a child that goes on later this tick."""
    raise _outside_a_process("clone")


def me() -> int:
    """The id of this process. Ids count from 1, and none is used twice."""
    raise _outside_a_process("me")


def parent() -> int:
    """The id of the process that spawned or cloned this one, alive or not. For the root it is 0."""
    raise _outside_a_process("parent")


def alive(pid: int) -> bool:
    """Whether that process has neither returned nor been killed."""
    raise _outside_a_process("alive")


def peek(pid: int) -> Any:
    """What that process yielded on the previous tick, or None."""
    raise _outside_a_process("peek")


def others(kind: Callable[..., Generator[Y | None, Any, Any]], /) -> list[tuple[int, Y]]:
    """`(pid, value)` for each live process of this kind that yielded a value on the previous tick, oldest first."""
    raise _outside_a_process("others")


def send(pid: int, message: object) -> None:
    """Puts a message in that process's `inbox()` for the next tick."""
    raise _outside_a_process("send")


def inbox() -> list[Any]:
    """The messages that were sent to this process on the previous tick, in order."""
    raise _outside_a_process("inbox")


def kill(pid: int, tree: bool = False) -> bool:
    """Ends that process now, running its `finally` blocks; with `tree`, its descendants too. False if it was dead."""
    raise _outside_a_process("kill")


def freeze(pid: int) -> None:
    """Stops resuming that process. It keeps giving its last value."""
    raise _outside_a_process("freeze")


def wake(pid: int) -> None:
    """Lets a frozen process go on, from its next turn."""
    raise _outside_a_process("wake")
