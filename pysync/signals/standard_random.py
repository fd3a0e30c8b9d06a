"""`from pysync import *` hides Python's `random` module behind the node `random`, so that node acts as both."""

from __future__ import annotations

import random
from collections.abc import Iterable
from typing import Any, overload

from pysync.language.definitions import RandomDefinition
from pysync.nodes.decorator import Node, P, R


class RandomNode(Node[P, R], RandomDefinition):
    """A node that plain Python can also use as the module `random`, and as its function `random()`."""

    @overload
    def __call__(self) -> float: ...
    @overload
    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R: ...
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return super().__call__(*args, **kwargs) if args or kwargs else self.random()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            return object.__getattribute__(self, name)
        return getattr(random, name)

    def __dir__(self) -> Iterable[str]:
        return [*super().__dir__(), *random.__all__]
