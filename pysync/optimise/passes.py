"""The optimisations on functions, in order."""

from __future__ import annotations

import dataclasses

from pysync import limits
from pysync.ir.code import Function, Stmt
from pysync.ir.memo import memoised
from pysync.ir.verify import Phase, verified
from pysync.optimise.dead_code import drop_dead_code
from pysync.optimise.fold import fold
from pysync.optimise.inline import inline_calls, size_of
from pysync.optimise.options import Options
from pysync.optimise.temporaries import absorb_temporaries

# Sizes are in forms of the IR. numba's time is worse than linear in a function's size, so growth is limited.
_TINY = 48
_GROWTH = 4_000


def optimise(function: Function, options: Options = Options(), *, keep: frozenset[str] = frozenset()) -> Function:
    """The function and all that it calls, optimised and with no `Do`.

    `keep` names the built-ins that the target provides itself. Calls of those are not inlined.
    """
    with limits.deep_recursion(), limits.gc_paused():
        return _run_passes(function, options, keep)


@memoised
def _run_passes(function: Function, options: Options, keep: frozenset[str]) -> Function:
    budget = _GROWTH

    def is_tiny(callee: Function) -> bool:
        nonlocal budget
        size = size_of(callee)
        if not options.inline or size > min(_TINY, budget) or callee.builtin in keep or callee.emulates_goto:
            return False
        budget -= size
        return True

    def after(pass_name: str, body: list[Stmt]) -> Function:
        return verified(pass_name, dataclasses.replace(function, body=body), Phase.HOISTED)

    function = after("inline", inline_calls(function.body, is_tiny, lambda f: _run_passes(f, options, keep)))
    if options.fold:
        function = after("fold", fold(function.body))
    if options.dead_code:
        function = after("drop_dead_code", drop_dead_code(function.body))
    if options.fold:
        function = after("absorb_temporaries", absorb_temporaries(function.body))
    return function
