"""Which lists a function may change: those that it made, for as long as they have one name.

Compiled lists are values. Python's are shared. The two agree exactly when nothing changes a list that can be
seen through a second name, so that is what is refused.
"""

from __future__ import annotations

import ast
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from pysync.front.core.checker import Checker
from pysync.front.core.env import Bound
from pysync.front.syntax.callee import holds_captures
from pysync.ir.code import Expr
from pysync.ir.join import fits
from pysync.ir.types import ListType, Type, members_of, types_within

EVERY_LEVEL = 99


def freshness(cx: Checker, value: Expr) -> int:
    """How many levels of nested list in the value have no name."""
    return cx.fresh.get(value, 0) if value.type.holds_list else EVERY_LEVEL


def fresh_list(cx: Checker, result: Expr, items: Sequence[Expr] | None = None) -> Expr:
    """Marks a list as new. Lists inside it are new too if those in all of `items` are."""
    assert isinstance(result.type, ListType)
    if not result.type.element.holds_list:
        cx.fresh[result] = EVERY_LEVEL
    else:
        cx.fresh[result] = 1 if items is None else 1 + min((freshness(cx, item) for item in items), default=0)
    return result


def returned_freshness(cx: Checker, value: Expr, syntax: ast.expr | None) -> int:
    """As `freshness`, for a function's result: its own names end with it."""
    binding = cx.env.names.get(syntax.id) if isinstance(syntax, ast.Name) else None
    return binding.owned if isinstance(binding, Bound) and value.type.holds_list else freshness(cx, value)


def note_stored(cx: Checker, value: Expr, at: Any, reads: Iterable[str] | None = None) -> None:
    """The value is getting a name, so a list that it may have been made from now has two."""
    if cx.captured and holds_captures(value.type):
        cx.frozen = cx.frozen | cx.captured
    exposed = beneath(value.type, freshness(cx, value))
    if not exposed.holds_list:
        return
    reachable = [type_ for type_ in types_within(exposed) if isinstance(type_, ListType)]
    for name in set(cx.reads if reads is None else reads):
        binding = cx.env.names.get(name)
        if not isinstance(binding, Bound):
            continue
        for level in range(min(binding.owned, binding.value.type.depth)):
            lists = [t for t in members_of(beneath(binding.value.type, level)) if isinstance(t, ListType)]
            if any(fits(own, other) for own in lists for other in reachable):
                cx.env.names[name] = replace(binding, owned=level, shared_at=cx.span(at))
                break


def beneath(type_: Type, levels: int) -> Type:
    """The type that lies this many subscripts inside nested lists."""
    for _ in range(levels):
        lists = [member for member in members_of(type_) if isinstance(member, ListType)]
        if not lists:
            break
        type_ = lists[0].element
    return type_


def require_owned(cx: Checker, name: str, level: int, at: Any) -> None:
    """Notes that a name's list, `level` subscripts in, is about to change, or refuses that."""
    binding = cx.env.names.get(name)
    require_unfrozen(cx, name, at)
    if isinstance(binding, Bound) and binding.owned > level:
        cx.changes += 1
        return
    what = f"`{name}`" if level == 0 else f"a list inside `{name}`"
    copy = f"list({name})" if level == 0 else f"[list(row) for row in {name}]"
    if not cx.is_local(name):
        reason = "is a constant"
    elif isinstance(binding, Bound) and binding.shared_at:
        reason = f"has had a second name since line {binding.shared_at.line}"
    else:
        reason = "was not made by this function, or is shared"
    raise cx.error(at, f"{what} cannot be changed: it {reason}", f"lists are values: change a copy, such as `{copy}`")


def require_unfrozen(cx: Checker, name: str, at: Any) -> None:
    """Python's closures would see a later change to what they captured; compiled ones hold a copy."""
    if name in cx.frozen:
        title = f"`{name}` cannot change after the function stored on line {cx.frozen[name].line} has captured it"
        raise cx.error(at, title, "pass it to that function as an argument")
