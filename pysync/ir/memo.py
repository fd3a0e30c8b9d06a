"""A cache for what a pass has worked out about a function or a node."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


def memoised(compute: F) -> F:
    """Like `functools.cache`, for a function whose first argument is a `Function` or a `CheckedNode`.

    Each result is stored in that argument's `memos`, so that both are freed together. A `WeakKeyDictionary` would keep
    every version of a reloaded app alive: a result refers to one of the user's classes, the class to the user's module,
    and the module back to the key. Pass all arguments by position.
    """

    @functools.wraps(compute)
    def cached(unit: Any, /, *args: Any) -> Any:
        key = (cached, *args)
        if key not in unit.memos:
            unit.memos[key] = compute(unit, *args)
        return unit.memos[key]

    return cast(F, cached)
