"""Tracks which sampler each value holds, through variables, records and calls.

Textures and uniform lists are samplers, and GLSL cannot keep a sampler in a variable. So `t = image` writes no code:
the compiler notes that `t` holds the uniform `image`, and writes that name wherever `t` is read.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import reduce

from pysync.errors import CompileError, Span, error_at
from pysync.ir import code
from pysync.ir.effects import root_of
from pysync.ir.types import TEXTURE, ListType, Type, UnionType
from pysync.structs import struct
from shaderc.glsl.types import labels_of

UNDECIDED = "?"  # which sampler it is depends on what happens at run time

# For each slot of a value: the sampler's GLSL name, UNDECIDED, or None if it is empty (in a union's inactive member).
SamplerNames = tuple[str | None, ...]


@struct(frozen=True, slots=True)
class Slot:
    """A place in a value that holds a sampler: the path to it, and its GLSL type."""

    path: str
    glsl_type: str


def undecided_sampler(span: Span | None) -> CompileError:
    """The error for a texture or a uniform list that is chosen at run time."""
    return error_at(
        span,
        "the GPU must know which texture or list this is before the shader runs",
        "it depends on a condition or on the round of a loop",
        "choose between what is read from them, as in `a.sample(uv) if c else b.sample(uv)`, or choose in `bind`",
    )


def slots_of(type_: Type, path: str = "") -> list[Slot]:
    """The slots in a value of this type."""
    if type_ is TEXTURE:
        return [Slot(path, "sampler2D")]
    if isinstance(type_, ListType):
        if type_.size is None:
            return [Slot(path, "usampler2D")]
        return slots_of(type_.element, path) * type_.size
    if not type_.inner:
        return []
    return [slot for label, inner in zip(labels_of(type_), type_.inner) for slot in slots_of(inner, f"{path}_{label}")]


def no_samplers(type_: Type) -> SamplerNames:
    """The samplers of a zero value: every slot is empty."""
    return (None,) * len(slots_of(type_))


def merge(a: SamplerNames, b: SamplerNames) -> SamplerNames:
    """The samplers of a value that may be either of two. Slots that disagree become UNDECIDED."""
    return tuple(x or y if x is None or y is None or x == y else UNDECIDED for x, y in zip(a, b))


def _within(type_: Type, index: int) -> slice:
    start = sum(len(slots_of(inner)) for inner in type_.inner[:index])
    return slice(start, start + len(slots_of(type_.inner[index])))


def _reachable(item: code.Item) -> list[slice]:
    """For each item that the index may select, the slice of the array's samplers that belongs to it."""
    each, index = len(slots_of(item.type)), item.index
    items = [slice(start, start + each) for start in range(0, len(slots_of(item.base.type)), each)]
    if isinstance(index, code.Const) and isinstance(index.value, int) and -len(items) <= index.value < len(items):
        return [items[index.value]]
    return items


class Samplers:
    """The samplers that each variable of one function holds, at the statement being written.

    `returned_by(function, passed)` gives the samplers in a function's result, from those in its arguments.
    """

    def __init__(self, returned_by: Callable[[code.Function, SamplerNames], SamplerNames]) -> None:
        self.held: dict[code.Var, SamplerNames] = {}
        self._returned_by = returned_by
        self._assigned: list[tuple[code.Var, SamplerNames]] = []

    def of(self, expr: code.Expr) -> SamplerNames:
        """The samplers in an expression's value."""
        none = no_samplers(expr.type)
        if not none:
            return none
        match expr:
            case code.Var():
                return self.held.get(expr, none)
            case code.Make(parts=parts) | code.ListOf(items=parts):
                return self.of_all(parts)
            case code.Get(base=base, index=index):
                return self.of(base)[_within(base.type, index)]
            case code.Unwrap(value=code.Expr(type=UnionType() as union) as value):
                return self.of(value)[_within(union, union.members.index(expr.type))]
            case code.Wrap(type=UnionType() as union, value=value):
                held = list(none)
                held[_within(union, union.members.index(value.type))] = self.of(value)
                return tuple(held)
            case code.Cond(then=then, otherwise=otherwise):
                return merge(self.of(then), self.of(otherwise))
            case code.Item(base=base):
                return reduce(merge, (self.of(base)[at] for at in _reachable(expr)), none)
            case code.Call(function=function, args=args):
                return self._returned_by(function, self.of_all(args))
        return none

    def of_all(self, exprs: Iterable[code.Expr]) -> SamplerNames:
        """The samplers of several values, in order."""
        return tuple(name for expr in exprs for name in self.of(expr))

    def assign(self, place: code.Expr, value: code.Expr) -> None:
        """Records an assignment."""
        if held := self.of(value):
            self._store(place, held)
            root = root_of(place)
            self._assigned.append((root, self.held[root]))

    def _store(self, place: code.Expr, held: SamplerNames) -> None:
        if isinstance(place, code.Get):
            whole = list(self.of(place.base))
            whole[_within(place.base.type, place.index)] = held
            self._store(place.base, tuple(whole))
        elif isinstance(place, code.Item):
            whole, reachable = list(self.of(place.base)), _reachable(place)
            for at in reachable:
                whole[at] = held if len(reachable) == 1 else merge(tuple(whole[at]), held)
            self._store(place.base, tuple(whole))
        else:
            self.held[root_of(place)] = held

    def join(self, other: Iterable[tuple[code.Var, SamplerNames]]) -> None:
        """Merges in what the variables hold on another path to this point."""
        for var, held in other:
            self.held[var] = merge(self.held.get(var, held), held)

    @contextmanager
    def loop(self, span: Span | None) -> Iterator[None]:
        """Wraps a loop's body. Raises if the body changes which sampler an outer variable holds."""
        before, start = dict(self.held), len(self._assigned)
        yield
        for var, held in self._assigned[start:]:
            if var in before and merge(before[var], held) != before[var]:
                raise undecided_sampler(span or var.span)
        self.join([*before.items(), *self._assigned[start:]])
