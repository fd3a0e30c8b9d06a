"""The latest compiled form of each node or shader."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from pysync.reuse.recipe import Opaque, Recipe
from pysync.reuse.relocate import relocated

T = TypeVar("T")

_MOST_KEPT = 64  # each holds on to its version of the user's module


class CodeCache:
    """Whenever it is in doubt, it compiles again."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, tuple[Recipe, Any]] = {}

    def get(self, role: Hashable, ingredients: object, compile: Callable[[], T]) -> T:
        """What `compile` makes of the ingredients. `role` is the same for each version of them."""
        try:
            recipe = Recipe(ingredients)
        except (Opaque, RecursionError):
            self._kept.pop(role, None)
            return compile()
        product: T | None = None
        if role in self._kept and (before := self._kept[role][0]).steps == recipe.steps:
            with contextlib.suppress(Opaque, RecursionError):
                product = relocated(self._kept[role][1], before, recipe)
        if product is None:
            product = compile()
        self._kept.pop(role, None)
        self._kept[role] = recipe, product
        if len(self._kept) > _MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        return product
