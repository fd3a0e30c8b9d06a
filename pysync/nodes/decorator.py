"""The `node` decorator."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Generic, ParamSpec, TypeVar

from pysync.language.definitions import NodeDefinition
from pysync.lazy_annotations import signature_of
from pysync.nodes.batch import run_node
from pysync.nodes.instance import Instance
from pysync.optimise import Options
from pysync.trace import Trace, record

P = ParamSpec("P")
R = TypeVar("R")


class Node(NodeDefinition, Generic[P, R]):
    """A function with memory, which takes its inputs and gives an output on each tick. `@node` makes one.

    Other nodes call it like a function. Plain Python runs it through `instance`, `run` or `trace`.
    """

    def __init__(self, function: Callable[P, R]) -> None:
        super().__init__(function)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        name = self.__name__
        raise TypeError(
            f"`{name}` is a node, which has memory, so plain Python cannot call it: "
            f"step `{name}.instance()`, or give whole sequences to `{name}.run(...)`"
        )

    def __repr__(self) -> str:
        return f"<node {self.__qualname__}{signature_of(self.function)}>"

    def __reduce__(self) -> str:
        return self.__qualname__

    def instance(self, engine: str = "native", *, options: Options | None = None) -> Instance[P, R]:
        """Makes an instance with fresh memory, compiling the node if need be. Raises CompileError.

        `engine` is "native" (machine code), "python" (starts at once) or "reference" (an interpreter, for checking the
        others). `options` turns the compiler's optimisations on and off.
        """
        return Instance(self, engine, options)

    def run(
        self,
        /,
        *inputs: object,
        ticks: int | None = None,
        engine: str = "native",
        options: Options | None = None,
        **named: object,
    ) -> Any:
        """Runs a new instance for many ticks, and returns all of its outputs.

        Each input, by position or by name, is a sequence with a value for each tick, or one value for all ticks.
        `ticks` is how many to run, and is needed if no input has a length. `engine` and `options` are as for
        `instance`.

        An output that is a number gives a NumPy array, and any other gives a sequence. A tuple gives a tuple of those.
        """
        return run_node(self, inputs, named, ticks, engine, options)

    def trace(
        self,
        /,
        *inputs: object,
        ticks: int | None = None,
        watch: Sequence[str] | str = (),
        engine: str = "python",
        **named: object,
    ) -> Trace:
        """Runs a new instance, and returns each tick's values: a table when printed, a picture in a notebook.

        The inputs and `ticks` are as for `run`, and `engine` as for `instance`. `watch` names variables inside the node
        to show as well.
        """
        return record(self, inputs, named, ticks=ticks, watch=watch, engine=engine)


def node(function: Callable[P, R]) -> Node[P, R]:
    """Makes a node of `function`. Its body must be equations, in any order, followed by one `return`."""
    return Node(function)
