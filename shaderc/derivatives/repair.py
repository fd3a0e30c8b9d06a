"""Rewrites an entry function so that its derivatives are defined, and warns of each that cannot be made so."""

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
from pysync.ir.verify import Phase, verified
from pysync.ir.walk import map_children, map_list
from pysync.optimise import inline_calls
from pysync.optimise.fold import fold
from pysync.values import Pixel
from shaderc.derivatives.forms import SAMPLE, is_derivative, reachable_forms
from shaderc.derivatives.lifting import Lifter
from shaderc.derivatives.uniformity import UNIFORM, VARYING, Facts, Uniformity
from shaderc.glsl.declarations import JUMPS
from shaderc.glsl.prepare import without_dead_code
from shaderc.glsl.samplers import slots_of

_PIXEL = type_of_class(Pixel)


class Repaired(NamedTuple):
    """The rewritten function and its warnings.

    `textures` has each texture that is sampled in divergent code, as a parameter's name and a slot in that parameter,
    with the warnings that apply if it has mipmaps. `warnings` always apply.
    """

    function: code.Function
    textures: dict[Any, list[Diagnostic]]
    warnings: list[Diagnostic]


def repair_derivatives(
    function: code.Function, given: Collection[code.Var], interpolated: code.Var | None, *, mipmaps: bool
) -> Repaired:
    """Repairs a function that has been through `prepare`. Its parameters are uniforms, except those in `given`.

    Without `mipmaps`, calls of `sample` stay where they are. If nothing moves, the same function is returned.
    """
    params = [_facts_about(param, given, interpolated) for param in function.params]
    inlined = verified("inline_derivatives", _inline_derivatives(function), Phase.GLSL, gpu=True)
    before = Uniformity(inlined, params)
    textures: dict[Any, list[Diagnostic]] = {
        texture: [] for prim, read in before.textures.items() if prim in before.undefined for texture in read
    }
    wanted = {prim for prim in before.undefined if mipmaps or prim.op != SAMPLE}
    if not wanted:
        return Repaired(function, textures, [])

    node_outputs = {var for var in given if var is not interpolated and var.type is not _PIXEL and not var.by_reference}
    while True:
        lifter = Lifter(inlined, before, wanted, node_outputs)
        lifted = lifter.lifted()
        after = Uniformity(lifted, params)
        # A derivative that is lifted only part of the way costs time and is still undefined, so retry without it.
        failed = {lifter.originals[prim] for prim in after.undefined if prim in lifter.originals}
        if not failed:
            break
        wanted -= failed
    warnings: list[Diagnostic] = []
    for prim, read in after.textures.items():
        if prim in after.undefined or prim.span in lifter.suspect:
            warning = _warning(prim, is_undefined=prim in after.undefined)
            warnings += [warning] * (prim.op != SAMPLE)
            for texture in textures.keys() & read:
                textures[texture].append(warning)
    repaired = dataclasses.replace(lifted, body=without_dead_code(fold(lifted.body))) if wanted else function
    return Repaired(verified("lift_derivatives", repaired, Phase.GLSL, gpu=True), textures, warnings)


def _facts_about(param: code.Var, given: Collection[code.Var], interpolated: code.Var | None) -> Facts:
    if param is interpolated:
        return _interpolated(param.type)
    if param not in given:
        return _uniform(param.type, ((param.name, slot) for slot in itertools.count()))
    if param.type is _PIXEL:
        return tuple(VARYING if field.name in ("xy", "uv") else UNIFORM for field in dataclasses.fields(Pixel))
    return VARYING


def _interpolated(type_: Type) -> Facts:
    """Only floats change across a triangle."""
    if isinstance(type_, RecordType | TupleType):
        return tuple(map(_interpolated, type_.parts))
    return VARYING if FLOAT in types_within(type_) else UNIFORM


def _uniform(type_: Type, slots: Iterator[tuple[str, int]]) -> Facts:
    if isinstance(type_, RecordType | TupleType):
        return tuple(_uniform(part, slots) for part in type_.parts)
    return frozenset(next(slots) for _ in slots_of(type_))


def _inline_derivatives(function: code.Function) -> code.Function:
    """Inlines every callee that has a derivative or a `discard`, and gives each derivative an assignment of its own."""

    @functools.cache
    def is_inlined(callee: code.Function) -> bool:
        return any(is_derivative(form) or isinstance(form, code.Discard) for form in reachable_forms(callee))

    def isolate(tree: Any) -> Any:
        tree = map_children(tree, isolate)
        if not is_derivative(tree):
            return tree
        own = code.Var(tree.type, "sampled" if tree.op == SAMPLE else "change")
        return code.Do(tree.type, [code.Assign(own, tree)], own)

    body = hoist_block(map_list(fold(inline_calls(function.body, is_inlined)), isolate))
    return dataclasses.replace(function, body=map_list(without_dead_code(body), _exits_first))


def _exits_first(tree: Any) -> Any:
    """Where one side of an `if` jumps away, moves the other side after the `if`, so that later code can use it."""
    if not isinstance(tree, code.Stmt):
        return tree
    match tree := map_children(tree, _exits_first):
        case code.If(test, [*_, last] as then, otherwise) if isinstance(last, JUMPS):
            return [code.If(test, then), *otherwise]
        case code.If(test, then, [*_, last] as otherwise) if isinstance(last, JUMPS):
            return [code.If(code.Prim(test.type, "not", [test]), otherwise), *then]
    return tree


def _warning(prim: code.Prim, *, is_undefined: bool) -> Diagnostic:
    if prim.op == SAMPLE:
        title, operand = "`sample` cannot tell which mipmap to read here", "`uv`"
        help = "name the level, as in `sample(uv, 0)`, or sample where every pixel does: before the branch or the loop"
    else:
        title, operand = f"`{prim.op}` is undefined here", "its argument"
        help = "take it where every pixel does: before the branch or the loop"
    why = "may not get this far" if is_undefined else "skip this code, and may have no value for it"
    note = f"it compares {operand} with that of neighbouring pixels, which {why}"
    return Diagnostic(title, (Label(prim.span),) if prim.span else (), help, (note,), "warning")
