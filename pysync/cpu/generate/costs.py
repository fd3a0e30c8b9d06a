"""Rough measures of how much work a piece of code is."""

from __future__ import annotations

import itertools
import weakref
from collections.abc import Iterable

from pysync.data.layout import width
from pysync.ir.code import Call, Cond, Const, Function, Item, ListOf, NewList, Prim, Stmt
from pysync.ir.effects import can_raise
from pysync.ir.types import FLOAT, element_of
from pysync.ir.walk import Tree, walk

_LIBRARY_CALLS = frozenset(
    "exp exp2 expm1 log log2 log10 log1p sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh fmod".split()  # noqa: SIM905
)
_CALL_COST = 20
_CHEAP_FORMS = 32
_CHEAP_WIDTH = 16
_known: weakref.WeakKeyDictionary[Function, int] = weakref.WeakKeyDictionary()


def is_library_call(prim: Prim) -> bool:
    """Whether it is a call into the C library, or as slow as one. Those take one scalar at a time."""
    right = prim.args[-1]
    if prim.op == "pow":
        return not (isinstance(right, Const) and isinstance(right.value, int | float) and right.value == 2)
    return prim.op in _LIBRARY_CALLS or (prim.op in ("mod", "floordiv") and element_of(prim.type) is FLOAT)


def is_cheap(cond: Cond) -> bool:
    """Whether it is safe, and better, to evaluate both sides and pick one. That saves numba two blocks."""
    forms = list(itertools.islice(walk([cond.then, cond.otherwise]), _CHEAP_FORMS + 1))
    if len(forms) > _CHEAP_FORMS or width(cond.type) > _CHEAP_WIDTH:
        return False
    return not any(map(is_risky, forms)) and not any(isinstance(form, Prim) and is_library_call(form) for form in forms)


def is_risky(form: Tree) -> bool:
    """Whether an expression must be left alone where the program would not reach it."""
    return isinstance(form, Item | Call | ListOf | NewList) or (isinstance(form, Prim) and can_raise(form))


def cost_of(trees: Iterable[Tree]) -> int:
    """About how many instructions it takes, with what it calls, counting each loop's body once."""
    total = 0
    for form in walk(trees):
        if isinstance(form, Call):
            if form.function not in _known:
                _known[form.function] = cost_of(form.function.body)
            total += _known[form.function]
        elif isinstance(form, Prim):
            is_slow = form.op in ("div", "sqrt", "mod", "floordiv") or is_library_call(form)
            total += width(form.type) * (_CALL_COST if is_slow else 1)
        elif isinstance(form, Stmt | Item | Cond):
            total += 1
    return total
