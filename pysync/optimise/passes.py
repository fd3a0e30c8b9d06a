"""The optimisations on functions, in order."""

from __future__ import annotations

import dataclasses

from pysync import limits
from pysync.ir.code import Function, Stmt
from pysync.ir.memo import Memo
from pysync.optimise.dead_code import drop_dead_code
from pysync.optimise.fold import fold
from pysync.optimise.inline import inline_calls, size_of
from pysync.optimise.options import Options
from pysync.optimise.temporaries import absorb_temporaries

# In forms of the IR. numba's time is worse than linear in a function's size, so inlining stops at `_GROWTH`.
_TINY = 48
_GROWTH = 4_000

_done: Memo[Function, dict[tuple[Options, frozenset[str]], Function]] = Memo()


def optimise(function: Function, options: Options = Options(), *, keep: frozenset[str] = frozenset()) -> Function:
    """The function and all that it calls, optimised and with no `Do`.

    `keep` names the built-ins that the target has itself. Their calls are not inlined.
    """
    versions = _done.setdefault(function, {})
    if (options, keep) not in versions:
        with limits.deep_recursion(), limits.collection_put_off():
            body = _optimised_body(function, options, keep)
        versions[options, keep] = dataclasses.replace(function, body=body)
    return versions[options, keep]


def _optimised_body(function: Function, options: Options, keep: frozenset[str]) -> list[Stmt]:
    room = _GROWTH

    def is_tiny(callee: Function) -> bool:
        nonlocal room
        size = size_of(callee)
        if not options.inline or size > min(_TINY, room) or callee.builtin in keep:
            return False
        room -= size
        return True

    body = inline_calls(function.body, is_tiny, lambda callee: optimise(callee, options, keep=keep))
    if options.fold:
        body = fold(body)
    if options.dead_code:
        body = drop_dead_code(body)
    if options.fold:
        body = absorb_temporaries(body)
    return body
