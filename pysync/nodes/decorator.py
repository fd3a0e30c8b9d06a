"""The `node` decorator."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Generic, ParamSpec, TypeVar

from pysync.language.definitions import NodeDefinition
from pysync.lazy_annotations import signature_of
from pysync.nodes.batch import run_node
from pysync.nodes.compilation import Compilation
from pysync.nodes.instance import Instance
from pysync.optimise import Options
from pysync.trace import Trace, record

P = ParamSpec("P")
R = TypeVar("R")


class Node(NodeDefinition, Generic[P, R]):
    """A function from streams to streams. Other nodes call it; Python runs it through `instance` or `run`."""

    def __init__(self, function: Callable[P, R]) -> None:
        super().__init__(function)
        self._compilation: Compilation | None = None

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
        """A new instance with fresh memory, on the engine "native", "python" or "reference". Raises CompileError."""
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
        """Runs a new instance over one sequence for each input, or for `ticks` ticks. A lone value is held.

        It gives a NumPy array for a number, a sequence for any other value, and a tuple of those for a tuple.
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
        """A chronogram of a run: a table when printed, a picture in a notebook. `watch` names inner variables too."""
        return record(self, inputs, named, ticks=ticks, watch=watch, engine=engine)


def node(function: Callable[P, R]) -> Node[P, R]:
    """Makes a node of a function whose body is equations, in any order, that end in one `return`."""
    return Node(function)
