"""Estimates how many instructions a piece of code runs."""

from __future__ import annotations

import itertools
import weakref
from collections.abc import Callable, Iterable

from pysync.cpu.operations import C_MATH
from pysync.data.layout import width
from pysync.ir.code import Call, Cond, Const, CopyItems, For, Function, Item, Length, ListOf, NewList, Prim, Stmt, While
from pysync.ir.effects import can_raise
from pysync.ir.types import FLOAT, element_of
from pysync.ir.walk import Tree, children, walk

_CALL_COST = 20
_MAX_CHEAP_SIZE = 32
_MAX_CHEAP_WIDTH = 16
_ITERATIONS_OVER_A_LIST = 32  # this and the next are guesses, for loops whose length is known only at run time
_ITERATIONS_OF_OTHER_LOOPS = 1000
_costs: weakref.WeakKeyDictionary[Function, int] = weakref.WeakKeyDictionary()
_is_fixed: weakref.WeakKeyDictionary[Function, bool] = weakref.WeakKeyDictionary()


def is_library_call(prim: Prim) -> bool:
    """Whether the primitive calls the C library, or is as slow. Such a primitive has no SIMD form."""
    right = prim.args[-1]
    if prim.op == "pow":
        return not (isinstance(right, Const) and isinstance(right.value, int | float) and right.value == 2)
    return prim.op in C_MATH or (prim.op in ("mod", "floordiv") and element_of(prim.type) is FLOAT)


def is_cheap(cond: Cond) -> bool:
    """Whether it is safe and quick to evaluate both sides and select one, which saves numba two basic blocks."""
    forms = list(itertools.islice(walk([cond.then, cond.otherwise]), _MAX_CHEAP_SIZE + 1))
    return len(forms) <= _MAX_CHEAP_SIZE and width(cond.type) <= _MAX_CHEAP_WIDTH and all(map(is_harmless, forms))


def is_harmless(form: Tree) -> bool:
    """Whether an expression, apart from its operands, is safe and quick to evaluate when its value is not needed."""
    if isinstance(form, Prim):
        return not can_raise(form) and not is_library_call(form)
    return not isinstance(form, Item | Call | ListOf | NewList)


def known_iterations(loop: For | While) -> int | None:
    """The loop's greatest number of iterations, if its bounds are constants."""
    match loop:
        case For(start=Const(value=int(start)), stop=Const(value=int(stop)), step=step):
            return max(0, -((start - stop) // step))
    return None


def _likely_iterations(loop: For | While) -> int:
    if (count := known_iterations(loop)) is not None:
        return count
    is_over_list = isinstance(loop, For) and any(isinstance(end, Length) for end in walk([loop.start, loop.stop]))
    return _ITERATIONS_OVER_A_LIST if is_over_list else _ITERATIONS_OF_OTHER_LOOPS


def own_cost(form: Tree) -> int:
    """About how many instructions an expression or statement takes, without its children but with what it calls."""
    if isinstance(form, Call):
        if form.function not in _costs:
            _costs[form.function] = cost_of(form.function.body)
        return _costs[form.function]
    if isinstance(form, Prim):
        is_slow = form.op in ("div", "sqrt", "mod", "floordiv") or is_library_call(form)
        return width(form.type) * (_CALL_COST if is_slow else 1)
    return int(isinstance(form, Stmt | Item | Cond))


def cost_of(trees: Iterable[Tree], measure: Callable[[Tree], int] = own_cost) -> int:
    """The sum of `measure` over the code, with a loop's body counted once for each likely iteration."""
    total, pending = 0, list(trees)
    while pending:
        form = pending.pop()
        total += measure(form)
        if isinstance(form, For | While):
            total += _likely_iterations(form) * cost_of(children(form), measure)
        else:
            pending += children(form)
    return total


def has_fixed_cost(trees: Iterable[Tree]) -> bool:
    """Whether the code's cost is bounded at compile time, so that `cost_of` guesses nothing."""
    for form in walk(trees):
        if isinstance(form, Call):
            if form.function not in _is_fixed:
                _is_fixed[form.function] = has_fixed_cost(form.function.body)
            if not _is_fixed[form.function]:
                return False
        elif isinstance(form, CopyItems) or (isinstance(form, For | While) and known_iterations(form) is None):
            return False
    return True
