"""Rough measures of how much work a piece of code is."""

from __future__ import annotations

import itertools
import weakref
from collections.abc import Callable, Iterable

from pysync.data.layout import width
from pysync.ir.code import Call, Cond, Const, CopyItems, For, Function, Item, Length, ListOf, NewList, Prim, Stmt, While
from pysync.ir.effects import can_raise
from pysync.ir.types import FLOAT, element_of
from pysync.ir.walk import Tree, children, walk

_LIBRARY_CALLS = frozenset(
    "exp exp2 expm1 log log2 log10 log1p sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh fmod".split()  # noqa: SIM905
)
_LOOPS, _ONE_INSTRUCTION = (For, While), (Stmt, Item, Cond)
_CALL_COST = 20
_CHEAP_FORMS = 32
_CHEAP_WIDTH = 16
_ROUNDS_OVER_A_LIST = 32  # guesses, for loops whose length only a run can tell
_ROUNDS_OF_ANOTHER_LOOP = 1000
_costs: weakref.WeakKeyDictionary[Function, int] = weakref.WeakKeyDictionary()
_fixed: weakref.WeakKeyDictionary[Function, bool] = weakref.WeakKeyDictionary()


def is_library_call(prim: Prim) -> bool:
    """Whether it is a call into the C library, or as slow as one. Those take one scalar at a time."""
    right = prim.args[-1]
    if prim.op == "pow":
        return not (isinstance(right, Const) and isinstance(right.value, int | float) and right.value == 2)
    return prim.op in _LIBRARY_CALLS or (prim.op in ("mod", "floordiv") and element_of(prim.type) is FLOAT)


def is_cheap(cond: Cond) -> bool:
    """Whether it is safe, and better, to evaluate both sides and pick one. That saves numba two blocks."""
    forms = list(itertools.islice(walk([cond.then, cond.otherwise]), _CHEAP_FORMS + 1))
    return len(forms) <= _CHEAP_FORMS and width(cond.type) <= _CHEAP_WIDTH and all(map(is_harmless, forms))


def is_harmless(form: Tree) -> bool:
    """Whether an expression is safe and quick to evaluate where the program would not reach it."""
    if isinstance(form, Prim):
        return not can_raise(form) and not is_library_call(form)
    return not isinstance(form, Item | Call | ListOf | NewList)


def known_rounds(loop: For | While) -> int | None:
    """The most rounds that the loop has, if the code says."""
    match loop:
        case For(start=Const(value=int(start)), stop=Const(value=int(stop)), step=step):
            return max(0, -((start - stop) // step))
    return None


def _likely_rounds(loop: For | While) -> int:
    if (rounds := known_rounds(loop)) is not None:
        return rounds
    is_over_list = isinstance(loop, For) and any(isinstance(end, Length) for end in walk([loop.start, loop.stop]))
    return _ROUNDS_OVER_A_LIST if is_over_list else _ROUNDS_OF_ANOTHER_LOOP


def own_cost(form: Tree) -> int:
    """About how many instructions the form itself takes, with what it calls."""
    if isinstance(form, Call):
        if form.function not in _costs:
            _costs[form.function] = cost_of(form.function.body)
        return _costs[form.function]
    if isinstance(form, Prim):
        is_slow = form.op in ("div", "sqrt", "mod", "floordiv") or is_library_call(form)
        return width(form.type) * (_CALL_COST if is_slow else 1)
    return int(isinstance(form, _ONE_INSTRUCTION))


def cost_of(trees: Iterable[Tree], measure: Callable[[Tree], int] = own_cost) -> int:
    """The sum of a measure over the code, counting a loop's body once for each round that it may have."""
    total, pending = 0, list(trees)
    while pending:
        form = pending.pop()
        total += measure(form)
        if isinstance(form, _LOOPS):
            total += _likely_rounds(form) * cost_of(children(form), measure)
        else:
            pending += children(form)
    return total


def has_fixed_cost(trees: Iterable[Tree]) -> bool:
    """Whether `cost_of` has to guess nothing."""
    for form in walk(trees):
        if isinstance(form, Call):
            if form.function not in _fixed:
                _fixed[form.function] = has_fixed_cost(form.function.body)
            if not _fixed[form.function]:
                return False
        elif isinstance(form, CopyItems) or (isinstance(form, For | While) and known_rounds(form) is None):
            return False
    return True
