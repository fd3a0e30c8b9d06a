"""The `process` decorator and the functions that processes call. The compiler recognises these by identity."""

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
    """A function decorated with `@process`. `processes`, `spawn` and `yield from` run it as compiled code.

    Called from plain Python, it returns an ordinary generator.
    """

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
    """Makes a process from a generator function.

    In it, `io = yield value` outputs `value`, waits for the next tick, and receives that tick's input as `io`.
    """
    return Process(function)


def processes(root: Iterator[object], input: object, *, limit: int = MOST_PROCESSES) -> list[Any]:
    """In a node: runs processes, and returns the list of the values other than None that they yield on this tick.

    `root` is a call of a process, such as `game()`, which starts on the first tick. Every live process is resumed once
    a tick, oldest first, and receives `input` from its `yield`. More than `limit` processes on one tick is an error.
    """
    raise PysyncError("`processes` has a meaning only in the body of a function decorated with `@node`")


def _outside_a_process(name: str) -> PysyncError:
    return PysyncError(f"`{name}` has a meaning only in a `@process` that a node runs with `processes(...)`")


def spawn(child: Iterator[object], /) -> int:
    """Starts `child`, a call of a process such as `rock(300.0)`, and returns its id. It first runs later this tick."""
    raise _outside_a_process("spawn")


def clone() -> bool:
    """Copies this process, with its local variables and its position in the code.

    Returns False in the original, and True in the copy, which is a child that continues later in this tick.
    """
    raise _outside_a_process("clone")


def me() -> int:
    """The id of this process. Ids count from 1, and none is used twice."""
    raise _outside_a_process("me")


def parent() -> int:
    """The id of the process that spawned or cloned this one, alive or not. For the root it is 0."""
    raise _outside_a_process("parent")


def alive(pid: int) -> bool:
    """Whether the process `pid` has neither returned nor been killed."""
    raise _outside_a_process("alive")


def peek(pid: int) -> Any:
    """The value that the process `pid` yielded on the previous tick, or None."""
    raise _outside_a_process("peek")


def others(kind: Callable[..., Generator[Y | None, Any, Any]], /) -> list[tuple[int, Y]]:
    """`(pid, value)` for each live process of the function `kind` that yielded a value last tick, oldest first."""
    raise _outside_a_process("others")


def send(pid: int, message: object) -> None:
    """Puts `message` in the `inbox()` of the process `pid`, for the next tick."""
    raise _outside_a_process("send")


def inbox() -> list[Any]:
    """The messages that were sent to this process on the previous tick, in order."""
    raise _outside_a_process("inbox")


def kill(pid: int, tree: bool = False) -> bool:
    """Ends the process `pid` now, and runs its `finally` blocks. Returns False if it was already dead.

    With `tree`, its descendants are ended too.
    """
    raise _outside_a_process("kill")


def freeze(pid: int) -> None:
    """Stops resuming the process `pid` until `wake`. Its last value is repeated on each tick."""
    raise _outside_a_process("freeze")


def wake(pid: int) -> None:
    """Lets the frozen process `pid` continue, from its next turn."""
    raise _outside_a_process("wake")
