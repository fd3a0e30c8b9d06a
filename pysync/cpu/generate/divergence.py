"""Finds where the iterations of a parallel loop take different paths, and decides whether SIMD lanes would pay."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from pysync.cpu.generate.costs import cost_of, is_cheap, is_library_call, known_iterations, own_cost
from pysync.cpu.generate.lifetimes import read_before_assigned, variable_of
from pysync.data.layout import width
from pysync.ir import code as ir
from pysync.ir.effects import Effect, can_raise, effects_of
from pysync.ir.hoist import hoist_block
from pysync.ir.structure import blocks_in
from pysync.ir.types import NEVER, NONE
from pysync.ir.verify import Phase, is_enabled, verified
from pysync.ir.walk import Tree, map_children, map_list, walk
from pysync.optimise.fold import fold
from pysync.optimise.inline import inline_calls, size_of
from pysync.optimise.variables import operands_of, variables_in

_MAX_SIZE = 2_500  # expressions and statements, with every call inlined
_MIN_ITERATIONS = 4
_Path = tuple[tuple[ir.Stmt, int], ...]  # the statements around a block, and which block of each


class NoLanes(Exception):
    """The loop should not run in SIMD lanes. The message says why."""


class Divergence:
    """The analysis of one loop for SIMD lanes. Making one raises NoLanes if lanes would not pay.

    `body` is one iteration, with its calls inlined. A variable in `varying` has a value for each lane, and any other
    has one value for all. A branch or loop in `divergent` may go a different way in each lane, so it runs under a mask.
    An assignment in `masked` must leave the inactive lanes as they are.
    """

    def __init__(self, loop: ir.For) -> None:
        self.body = _flattened(loop)
        self.varying = {loop.counter}
        self.divergent: set[ir.Stmt] = set()
        self.masked: set[ir.Stmt] = set()
        located = list(_with_paths(self.body, ()))
        scopes = self._scopes(located)
        known = 0
        while known < len(self.varying) + len(self.divergent):  # to a fixed point: one variable can make another vary
            known = len(self.varying) + len(self.divergent)
            for statement, path in located:
                self._propagate(statement, path, scopes)
        self.reason = self._reason_for_lanes()
        self._zero_masked_variables(located, scopes)

    def varies(self, expr: ir.Expr) -> bool:
        """Whether the expression may differ between lanes."""
        return not self.varying.isdisjoint(variables_in(expr))

    def _scopes(self, located: list[tuple[ir.Stmt, _Path]]) -> dict[ir.Var, _Path]:
        """For each variable, the innermost block that contains its whole lifetime."""
        paths: dict[ir.Var, _Path] = {}
        for statement, path in located:
            for var in variables_in(statement if isinstance(statement, ir.Assign) else operands_of(statement)):
                common = paths.setdefault(var, path)
                while common != path[: len(common)]:
                    common = paths[var] = common[:-1]
        live_in: dict[tuple[ir.Stmt, int], dict[ir.Var, None]] = {}
        for var, path in paths.items():
            while path:
                if path[-1] not in live_in:
                    live_in[path[-1]] = read_before_assigned(blocks_in(path[-1][0])[path[-1][1]])
                if var not in live_in[path[-1]]:
                    break
                path = paths[var] = path[:-1]
        return paths

    def _zero_masked_variables(self, located: list[tuple[ir.Stmt, _Path]], scopes: dict[ir.Var, _Path]) -> None:
        """Zeroes each variable whose first assignment is masked, since such an assignment reads the old value."""
        firsts = {variable_of(each.target): each for each, _ in reversed(located) if isinstance(each, ir.Assign)}
        for var, first in firsts.items():
            if var and first in self.masked:
                scope = blocks_in(scopes[var][-1][0])[scopes[var][-1][1]] if scopes[var] else self.body
                scope.insert(0, ir.Assign(var, ir.Zero(var.type)))

    def _propagate(self, statement: ir.Stmt, path: _Path, scopes: dict[ir.Var, _Path]) -> None:
        match statement:
            case ir.If(test) | ir.While(test) if self.varies(test):
                self.divergent.add(statement)
            case ir.For(counter, start, stop) if self.varies(start) or self.varies(stop):
                self.divergent.add(statement)
                self.varying.update([counter] if self.varies(start) else [])
            case ir.Break() | ir.Continue():
                depth = max(depth for depth, (outer, _) in enumerate(path) if not isinstance(outer, ir.If))
                if any(outer in self.divergent for outer, _ in path[depth:]):
                    self.divergent.add(path[depth][0])
            case ir.Assign(target, value) if var := variable_of(target):
                if any(outer in self.divergent for outer, _ in path[len(scopes[var]) :]):
                    self.masked.add(statement)
                if statement in self.masked or self.varies(value):
                    self.varying.add(var)

    def _reason_for_lanes(self) -> str:
        loops = [form for form in walk(self.body) if isinstance(form, ir.For | ir.While) and _is_long(form)]
        if not loops:
            raise NoLanes("an element has no long loop of its own")
        for loop in loops:
            if loop in self.divergent and any(map(self._is_gather, walk(loop.body))) and isinstance(loop, ir.For):
                raise NoLanes("each element loops over items of its own")
        if 2 * cost_of(self.body, self._scalar_cost) > cost_of(self.body):
            raise NoLanes("most of the work has no vector form (sin, pow, integer division, scattered items)")
        if any(isinstance(form, ir.Item) and not self.varies(form) for loop in loops for form in walk(loop.body)):
            return "each element loops over a shared list"
        return "each element runs " + ("an escape-time loop" if self.divergent.intersection(loops) else "the same loop")

    def _is_gather(self, form: Tree) -> bool:
        return isinstance(form, ir.Item) and self.varies(form)

    def _scalar_cost(self, form: Tree) -> int:
        """The cost of the form if SIMD code must run it one lane at a time, or else 0."""
        if isinstance(form, ir.Item) and self.varies(form):
            return 3 * width(form.type)
        if isinstance(form, ir.Prim) and self.varies(form):
            divides = form.op in ("mod", "floordiv") and can_raise(form)
            return own_cost(form) if divides or is_library_call(form) else 0
        return 0


def _is_long(loop: ir.For | ir.While) -> bool:
    count = known_iterations(loop)
    return count is None or count >= _MIN_ITERATIONS


def _with_paths(block: Sequence[ir.Stmt], path: _Path) -> Iterator[tuple[ir.Stmt, _Path]]:
    for statement in block:
        yield statement, path
        for number, inner in enumerate(blocks_in(statement)):
            yield from _with_paths(inner, (*path, (statement, number)))


def _flattened(loop: ir.For) -> list[ir.Stmt]:
    """The loop's body with its calls inlined, and with an `If` for each conditional expression that is not cheap."""
    effects, room = effects_of(loop.body), _MAX_SIZE - sum(1 for _ in walk(loop.body))
    if Effect.LOOPS not in effects:
        raise NoLanes("an element has no long loop of its own")
    if Effect.ALLOCATES in effects:
        raise NoLanes("each element builds a list")

    def fits(function: ir.Function) -> bool:
        nonlocal room
        room -= size_of(function)
        if room < 0:
            raise NoLanes("an element's code is too large")
        return True

    body = hoist_block(map_list(fold(inline_calls(loop.body, fits)), _with_branches))
    if is_enabled():
        alone = ir.Function("lanes", variables_in(loop), NONE, [replace(loop, body=body), ir.Return(ir.Zero(NONE))])
        verified("flatten_for_lanes", alone, Phase.HOISTED, gpu=False)
    if any(isinstance(form, ir.Truncate | ir.CopyItems) for form in walk(body)):
        raise NoLanes("each element changes a list")
    # Copied once more, since hoisting may put one statement in two places.
    return map_list(body, _copied)


def _copied(tree: Any) -> Any:
    return type(tree)() if isinstance(tree, ir.Break | ir.Continue) else map_children(tree, _copied)


def _with_branches(tree: Any) -> Any:
    tree = map_children(tree, _with_branches)
    if not isinstance(tree, ir.Cond):
        return tree
    if is_cheap(tree) and not any(isinstance(form, ir.Do) for form in walk([tree.then, tree.otherwise])):
        return tree
    chosen = ir.Var(tree.type, "chosen")
    sides: list[list[ir.Stmt]] = [
        [ir.Evaluate(side), ir.Assign(chosen, ir.Zero(tree.type))] if side.type is NEVER else [ir.Assign(chosen, side)]
        for side in (tree.then, tree.otherwise)
    ]
    return ir.Do(tree.type, [ir.If(tree.test, *sides)], chosen)
