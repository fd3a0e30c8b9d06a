"""Gives an entry function whose derivatives are defined, and a warning for each that cannot be."""

from __future__ import annotations

import dataclasses
import functools
import itertools
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from pysync.errors import Diagnostic, Label
from pysync.ir import code
from pysync.ir.annotations import type_of_class
from pysync.ir.hoist import hoist_block
from pysync.ir.types import FLOAT, RecordType, TupleType, Type, types_within
from pysync.ir.walk import map_children, map_list
from pysync.optimise import inline_calls
from pysync.optimise.fold import fold
from pysync.values import Pixel
from shaderc.derivatives.forms import JUMPS, SAMPLE, forms_reached, is_derivative
from shaderc.derivatives.lifting import Lifter
from shaderc.derivatives.uniformity import UNIFORM, VARYING, Known, Uniformity
from shaderc.glsl.prepare import without_dead_code
from shaderc.glsl.samplers import slots_of

_PIXEL = type_of_class(Pixel)


class Mended(NamedTuple):
    """`textures` are those that only some pixels sample, each as a parameter and a slot in it.

    With each go the warnings that are due if it has mipmaps. The other `warnings` are due in any case.
    """

    function: code.Function
    textures: dict[Any, list[Diagnostic]]
    warnings: list[Diagnostic]


def mend(
    function: code.Function, given: Collection[code.Var], interpolated: code.Var | None, *, mipmaps: bool
) -> Mended:
    """`function` is prepared, and its parameters are uniforms but for those `given`.

    Without `mipmaps`, samples stay where they are. If nothing moves, the function is the same one.
    """
    params = [_known(param, given, interpolated) for param in function.params]
    whole = _in_one_body(function)
    found = Uniformity(whole, params)
    textures: dict[Any, list[Diagnostic]] = {
        texture: [] for prim, read in found.textures.items() if prim in found.stranded for texture in read
    }
    wanted = {prim for prim in found.stranded if mipmaps or prim.op != SAMPLE}
    if not wanted:
        return Mended(function, textures, [])

    node_outputs = {it for it in given if it is not interpolated and it.type is not _PIXEL and not it.by_reference}
    while True:
        lifter = Lifter(whole, found, wanted, node_outputs)
        lifted = lifter.lifted()
        left = Uniformity(lifted, params)
        # Moving one only part of the way would cost time and mend nothing.
        failed = {lifter.originals[prim] for prim in left.stranded if prim in lifter.originals}
        if not failed:
            break
        wanted -= failed
    warnings: list[Diagnostic] = []
    for prim, read in left.textures.items():
        if prim in left.stranded or prim.span in lifter.doubtful:
            warning = _warning(prim, is_stranded=prim in left.stranded)
            warnings += [warning] * (prim.op != SAMPLE)
            for texture in textures.keys() & read:
                textures[texture].append(warning)
    mended = dataclasses.replace(lifted, body=without_dead_code(fold(lifted.body))) if wanted else function
    return Mended(mended, textures, warnings)


def _known(param: code.Var, given: Collection[code.Var], interpolated: code.Var | None) -> Known:
    if param is interpolated:
        return _interpolated(param.type)
    if param not in given:
        return _uniform(param.type, ((param.name, slot) for slot in itertools.count()))
    if param.type is _PIXEL:
        return tuple(VARYING if field.name in ("xy", "uv") else UNIFORM for field in dataclasses.fields(Pixel))
    return VARYING


def _interpolated(type_: Type) -> Known:
    """Only floats change across a triangle."""
    if isinstance(type_, RecordType | TupleType):
        return tuple(map(_interpolated, type_.parts))
    return VARYING if FLOAT in types_within(type_) else UNIFORM


def _uniform(type_: Type, slots: Iterator[tuple[str, int]]) -> Known:
    if isinstance(type_, RecordType | TupleType):
        return tuple(_uniform(part, slots) for part in type_.parts)
    return frozenset(next(slots) for _ in slots_of(type_))


def _in_one_body(function: code.Function) -> code.Function:
    """The function with every derivative and `discard` in its own body, and each derivative assigned by itself."""

    @functools.cache
    def is_inlined(callee: code.Function) -> bool:
        return any(is_derivative(form) or isinstance(form, code.Discard) for form in forms_reached(callee))

    def spread(tree: Any) -> Any:
        tree = map_children(tree, spread)
        if not is_derivative(tree):
            return tree
        own = code.Var(tree.type, "sampled" if tree.op == SAMPLE else "change")
        return code.Do(tree.type, [code.Assign(own, tree)], own)

    body = hoist_block(map_list(fold(inline_calls(function.body, is_inlined)), spread))
    return dataclasses.replace(function, body=map_list(without_dead_code(body), _exits_first))


def _exits_first(tree: Any) -> Any:
    """Takes the side of a branch that stays out of it, when the other jumps away, so that later code can use it."""
    if not isinstance(tree, code.Stmt):
        return tree
    match tree := map_children(tree, _exits_first):
        case code.If(test, [*_, last] as then, otherwise) if isinstance(last, JUMPS):
            return [code.If(test, then), *otherwise]
        case code.If(test, then, [*_, last] as otherwise) if isinstance(last, JUMPS):
            return [code.If(code.Prim(test.type, "not", [test]), otherwise), *then]
    return tree


def _warning(prim: code.Prim, *, is_stranded: bool) -> Diagnostic:
    if prim.op == SAMPLE:
        title, operand = "`sample` cannot tell which mipmap to read here", "`uv`"
        help = "name the level, as in `sample(uv, 0)`, or sample where every pixel does: before the branch or the loop"
    else:
        title, operand = f"`{prim.op}` is undefined here", "its argument"
        help = "take it where every pixel does: before the branch or the loop"
    why = "may not get this far" if is_stranded else "skip this code, and may have no value for it"
    note = f"it compares {operand} with that of neighbouring pixels, which {why}"
    return Diagnostic(title, (Label(prim.span),) if prim.span else (), help, (note,), "warning")
