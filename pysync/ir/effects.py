"""What running a piece of code may do, besides giving a value."""

from __future__ import annotations

import enum
import weakref
from collections.abc import Iterable
from typing import Any

from pysync.ir import code, processes, streams
from pysync.ir.primitives import PRIMITIVES
from pysync.ir.types import element_of
from pysync.ir.walk import Tree, walk


class Effect(enum.Flag):
    """A set of effects. Assignments to local variables are not among them."""

    NONE = 0
    RAISES = enum.auto()
    PRINTS = enum.auto()
    ALLOCATES = enum.auto()
    LOOPS = enum.auto()
    DISCARDS = enum.auto()
    REMEMBERS = enum.auto()  # has a stream operator with memory, or changes state through a reference


OBSERVABLE = Effect.RAISES | Effect.PRINTS | Effect.DISCARDS | Effect.REMEMBERS

_OF_FORM: dict[type, Effect] = {
    code.Fail: Effect.RAISES,
    code.Print: Effect.PRINTS,
    code.Discard: Effect.DISCARDS,
    code.While: Effect.LOOPS,
    code.For: Effect.LOOPS,
    code.CopyItems: Effect.LOOPS,
    code.ListOf: Effect.ALLOCATES,
    code.NewList: Effect.ALLOCATES,
    code.Append: Effect.ALLOCATES,
    processes.Operation: Effect.REMEMBERS,
    processes.Suspend: Effect.REMEMBERS,
    processes.Raise: Effect.RAISES,
    processes.Reraise: Effect.RAISES,
    streams.Fby: Effect.REMEMBERS,
    streams.Remember: Effect.REMEMBERS,
    streams.Automaton: Effect.REMEMBERS,
    streams.NodeCall: Effect.REMEMBERS,
    streams.Each: Effect.REMEMBERS | Effect.LOOPS | Effect.ALLOCATES,
}
_NONE = Effect.NONE  # looking up an enum's member is slow
_WITHOUT_EFFECTS = {code.Var, code.Const, code.Get, code.Make, code.Zero, code.Cond, code.If}  # skipped, for speed
_known: weakref.WeakKeyDictionary[Any, Effect] = weakref.WeakKeyDictionary()


def effects_of(subject: code.Function | streams.CheckedNode | Tree | Iterable[Tree]) -> Effect:
    """The effects of code and of all that it calls. A function's are cached, so do not change it afterwards."""
    if isinstance(subject, (code.Function, streams.CheckedNode)):
        if subject not in _known:
            _known[subject] = effects_of(subject.body)
        return _known[subject]
    found = _NONE
    for tree in walk(subject):
        if tree.__class__ not in _WITHOUT_EFFECTS and (own := _own_effects(tree)) is not _NONE and own is not found:
            found |= own
    return found


def _own_effects(tree: Tree) -> Effect:
    """The effects of this form and of what it calls, leaving out its operands."""
    found = _OF_FORM.get(tree.__class__, _NONE)
    match tree:
        case code.Prim() if can_raise(tree):
            return Effect.RAISES
        case code.Item(span=span) if span is not None:
            return Effect.RAISES
        case code.Call(function=function):
            return effects_of(function)
        case code.Assign(target=target) if root_of(target).by_reference:
            return Effect.REMEMBERS
        case streams.Each(node=node, instances="key"):
            return found | effects_of(node) | Effect.RAISES
        case streams.NodeCall(node=node) | streams.Each(node=node):
            return found | effects_of(node)
    return found


def can_raise(prim: code.Prim) -> bool:
    """Whether the operation may raise, given what is known of its operands."""
    if element_of(prim.args[0].type) not in PRIMITIVES[prim.op].raises:
        return False
    right = prim.args[-1]
    if len(prim.args) == 2 and prim.op != "index" and isinstance(right, code.Const) and isinstance(right.value, int):
        return right.value == 0 if prim.op in ("floordiv", "mod") else right.value < 0
    return True


def root_of(place: code.Expr) -> code.Var:
    """The variable that a place is part of: `a` for `a.b[i]`."""
    while isinstance(place, code.Get | code.Item):
        place = place.base
    assert isinstance(place, code.Var)
    return place
