"""The optimisations on functions, in order."""

from __future__ import annotations

import dataclasses
from typing import Any

from pysync import limits
from pysync.ir.code import Call, Function, Stmt
from pysync.ir.hoist import hoist_block
from pysync.ir.memo import Memo
from pysync.ir.walk import map_children, map_list
from pysync.optimise.dead_code import drop_dead_code
from pysync.optimise.fold import fold
from pysync.optimise.inline import inline_calls, size_of
from pysync.optimise.options import Options
from pysync.optimise.temporaries import absorb_temporaries

# In forms of the IR. numba's time is worse than linear in a function's size, so inlining stops at `_GROWTH`.
_TINY = 48
_GROWTH = 4_000

_done: Memo[Function, dict[tuple[Options, bool], Function]] = Memo()


def optimise(function: Function, options: Options = Options(), *, keep_builtins: bool = False) -> Function:
    """The function and all that it calls, optimised and with no `Do`.

    `keep_builtins` leaves the calls of functions that have a `glsl` template.
    """
    versions = _done.setdefault(function, {})
    if (options, keep_builtins) not in versions:
        with limits.deep_recursion():
            body = _optimised_body(function, options, keep_builtins)
        versions[options, keep_builtins] = dataclasses.replace(function, body=body)
    return versions[options, keep_builtins]


def _optimised_body(function: Function, options: Options, keep_builtins: bool) -> list[Stmt]:
    def with_optimised_callees(tree: Any) -> Any:
        tree = map_children(tree, with_optimised_callees)
        if isinstance(tree, Call):
            tree.function = optimise(tree.function, options, keep_builtins=keep_builtins)
        return tree

    room = _GROWTH

    def is_tiny(callee: Function) -> bool:
        nonlocal room
        size = size_of(callee)
        if size > min(_TINY, room) or (keep_builtins and callee.glsl):
            return False
        room -= size
        return True

    body = map_list(function.body, with_optimised_callees)
    body = inline_calls(body, is_tiny) if options.inline else hoist_block(body)
    if options.fold:
        body = fold(body)
    if options.dead_code:
        body = drop_dead_code(body)
    if options.fold:
        body = absorb_temporaries(body)
    return body
