"""`App`, which joins a program's logic (a node) to its drawing (a view function)."""

from __future__ import annotations

import numbers
import sys
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from types import BuiltinFunctionType
from typing import Generic, TypeVar

from pysync import upward
from pysync.errors import Diagnostic, PysyncError
from pysync.language.definitions import NodeDefinition
from pysync.scene.arguments import HIGHEST_RATE, checked_size
from pysync.scene.frame import Frame
from pysync.values import Input

Output = TypeVar("Output")


@dataclass(frozen=True, eq=False)
class App(Generic[Output]):
    """An interactive program. On each frame it steps the node `main`, and draws `view(output)`.

    Args:
        main: A `@node` that takes an `Input`, or nothing, and returns whatever `view` needs.
        view: A plain function that takes the output of `main` and returns a `Frame`.
        title: The window's title.
        size: The window's width and height in window units, each from 1 to 8192.
        rate: Steps of `main` a second (at most 100,000), whatever the frame rate. With None, it steps once a frame.
    """

    main: Callable[[Input], Output] | Callable[[], Output]
    view: Callable[[Output], Frame]
    _: KW_ONLY
    title: str = "pysync"
    size: tuple[int, int] = (640, 480)
    rate: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.main, NodeDefinition):
            name = getattr(self.main, "__name__", repr(self.main))
            raise PysyncError(
                Diagnostic(f"an App's `main` is a node, and `{name}` is not", help="put `@node` above it")
            )
        if isinstance(self.view, NodeDefinition | type | BuiltinFunctionType) or not callable(self.view):
            raise PysyncError("an App's `view` is a plain function from the output of `main` to a Frame")
        if not isinstance(self.title, str):
            raise PysyncError(f"an App's `title` is a string, not {self.title!r}")
        if self.rate is not None and not (isinstance(self.rate, numbers.Real) and 0 < self.rate <= HIGHEST_RATE):
            raise PysyncError(f"`rate` is steps a second, above 0 and at most {HIGHEST_RATE:,}, not {self.rate!r}")
        object.__setattr__(self, "size", checked_size(self.size))

    def run(self) -> None:
        """Opens the window, as `pysync run` does, and returns when it is closed."""
        upward.run_app(self, sys._getframe(1).f_globals)
