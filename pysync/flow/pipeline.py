"""The passes from a checked node to a machine, in order.

1. `clocks` infers on which ticks each stream is present.
2. `normalise` flattens blocks and stream operators into a list of guarded rules.
3. `causality` looks for cycles. The calls on a cycle are inlined or split, and 2 runs again; otherwise it is an error.
4. `share` lets equal delays share one cell.
5. `schedule` puts the rules in running order.
6. `emit` makes the state type and the step function.
7. `pysync.optimise` improves the step function.
"""

from __future__ import annotations

import dataclasses
import weakref
from collections.abc import Sequence

from pysync import limits
from pysync.errors import CompileError
from pysync.flow.causality import cycle_error, cycles
from pysync.flow.clocks.clock import Clocks
from pysync.flow.clocks.infer import clocks_of, has_slow_inputs
from pysync.flow.emit import emit
from pysync.flow.node_info import node_info
from pysync.flow.normalise.split_step import SplitStep, feed_back, split_rules
from pysync.flow.normalise.statements import Normaliser
from pysync.flow.rules import FlatNode, Rule, Vertex
from pysync.flow.schedule import schedule
from pysync.flow.share import share_delays
from pysync.flow.verify import verified_rules
from pysync.ir.machine import Machine
from pysync.ir.memo import memoised
from pysync.ir.streams import CheckedNode, Each, NodeCall
from pysync.ir.verify import Phase, verified
from pysync.optimise import Options, optimise
from pysync.optimise.variables import variables_in
from pysync.structs import struct

_without_cycles: weakref.WeakSet[CheckedNode] = weakref.WeakSet()  # the nodes that have passed the check


@struct(frozen=True, slots=True)
class PassResults:
    """The result of each pass. The machine is not yet optimised."""

    clocks: Clocks
    normalised: FlatNode
    scheduled: FlatNode
    machine: Machine


def run_passes(
    node: CheckedNode, options: Options = Options(), *, watch: Sequence[str] = (), priming: bool = False
) -> PassResults:
    """Runs all passes but the optimiser, on a node whose inputs are present on every tick."""
    with limits.deep_recursion(), limits.gc_paused():
        clocks = clocks_of(node, root=True)
        normalised = _normalise(node, clocks, options, watch=watch, priming=priming)
        return PassResults(clocks, normalised, *_schedule_and_emit(_share_delays(normalised, options), options))


def _share_delays(flat: FlatNode, options: Options) -> FlatNode:
    return verified_rules("share_delays", share_delays(flat)) if options.share_delays else flat


def _schedule_and_emit(flat: FlatNode, options: Options) -> tuple[FlatNode, Machine]:
    scheduled = verified_rules("schedule", schedule(flat), scheduled=True)
    return scheduled, verified("emit", emit(scheduled, fuse=options.fuse), Phase.LOWERED)


def compile_machine(node: CheckedNode, options: Options = Options(), *, watch: Sequence[str] = ()) -> Machine:
    """The optimised machine of a node that is run from outside. An output that may be absent is `T | None`.

    `watch` names variables of the node. If there are any, the output is `(result, watched)`, where `watched` is a tuple
    with a `T | None` for each.
    """
    machine = run_passes(node, options, watch=watch).machine if watch else machine_of(node, options)
    return dataclasses.replace(machine, step=optimise(machine.step, options))


def check(node: CheckedNode, root: bool = True) -> Clocks:
    """The node's clocks. Raises CompileError if they conflict, or if there is a cycle with no delay.

    A `root` node is run from outside, so all its inputs are present on every tick.
    """
    with limits.deep_recursion(), limits.gc_paused():
        clocks = clocks_of(node, root)
        if node not in _without_cycles:
            _normalise(node, clocks, Options())
        return clocks


@memoised
def machine_of(node: CheckedNode, options: Options) -> Machine:
    """The node's machine, not yet optimised."""
    return run_passes(node, options).machine


def _normalise(
    node: CheckedNode,
    clocks: Clocks,
    options: Options,
    *,
    watch: Sequence[str] = (),
    priming: bool = False,
    late: frozenset[int] = frozenset(),
) -> FlatNode:
    """Normalises until no cycle is left. Only calls on a cycle are inlined or split, to keep functions small."""
    for call in node_info(node).calls:  # callees first, so that a cycle is shown in the node where it is written
        if has_slow_inputs(call.node):
            check(call.node, root=False)
        elif call.node not in _without_cycles:
            machine_of(call.node, options)
    normaliser = Normaliser(lambda callee: machine_of(callee, options), priming)
    while True:
        flat = verified_rules("normalise", normaliser.node(node, clocks, watch))
        feed_back(flat, late)
        groups = cycles(flat)
        if not groups:
            _without_cycles.add(node)
            return flat
        for group in groups:
            if not _inline_calls(group, normaliser) and not _split_comprehensions(group, normaliser, options):
                raise cycle_error(flat, group)


def _inline_calls(group: list[Vertex], normaliser: Normaliser) -> bool:
    calls = [
        (*rule.within, rule.steps) for rule in group if isinstance(rule, Rule) and isinstance(rule.steps, NodeCall)
    ]
    normaliser.inlined.update(calls)
    return bool(calls)


def _split_comprehensions(group: list[Vertex], normaliser: Normaliser, options: Options) -> bool:
    members, has_changed = set(group), False
    for rule in group:
        if isinstance(rule, Rule) and isinstance(each := rule.steps, Each) and each.instances != "one":
            key = rule.within, each.name
            before = normaliser.split[key].late if key in normaliser.split else frozenset()
            fed_back = [index for index, arg in enumerate(each.shared, 1) if members.intersection(variables_in(arg))]
            late = before.union(index for index in fed_back if _split_step(each.node, frozenset({index}), options))
            if late != before and (split_step := _split_step(each.node, late, options)):
                normaliser.split[key], has_changed = split_step, True
    return has_changed


@memoised
def _split_step(node: CheckedNode, late: frozenset[int], options: Options) -> SplitStep | None:
    """The node's step split in two, or None if its output needs one of the `late` parameters."""
    try:
        flat = _normalise(node, clocks_of(node), options, late=late)
    except CompileError:
        return None
    parts = split_rules(_share_delays(flat, options), late)
    return SplitStep(late, *(_schedule_and_emit(verified_rules("split_step", part), options)[1] for part in parts))
