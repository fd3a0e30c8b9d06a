"""The passes from a checked node to a machine, in order."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import field

from pysync import limits
from pysync.errors import CompileError
from pysync.flow.causality import cycle_error, cycles
from pysync.flow.clocks.clock import Clocks
from pysync.flow.clocks.infer import clocks_of, has_slow_inputs
from pysync.flow.emit import emit
from pysync.flow.normalise.split_step import Halves, cut, feed_back
from pysync.flow.normalise.statements import Normaliser
from pysync.flow.rules import Flat, Rule, Vertex
from pysync.flow.schedule import schedule
from pysync.flow.share import share_delays
from pysync.flow.survey import survey
from pysync.ir.machine import Machine
from pysync.ir.memo import Memo
from pysync.ir.streams import CheckedNode, Each, NodeCall
from pysync.optimise import Options, optimise
from pysync.optimise.variables import variables_in
from pysync.structs import struct


@struct(frozen=True, slots=True)
class PassResults:
    """What each pass gave. The machine is not yet optimised."""

    clocks: Clocks
    normalised: Flat
    scheduled: Flat
    machine: Machine


def run_passes(
    node: CheckedNode, options: Options = Options(), *, watch: Sequence[str] = (), priming: bool = False
) -> PassResults:
    """Runs the passes on a node whose inputs come on every tick."""
    with limits.deep_recursion(), limits.collection_put_off():
        clocks = clocks_of(node, root=True)
        normalised = _causal(node, clocks, options, watch=watch, priming=priming)
        scheduled = schedule(share_delays(normalised) if options.share_delays else normalised)
        return PassResults(clocks, normalised, scheduled, emit(scheduled, fuse=options.fuse))


def compile_machine(node: CheckedNode, options: Options = Options(), *, watch: Sequence[str] = ()) -> Machine:
    """The optimised machine of a node that is run from outside. A slow output is `T | None`.

    `watch` names inner variables. With any, the output is `(result, watched)`, and each of those is `T | None`.
    """
    machine = run_passes(node, options, watch=watch).machine if watch else machine_of(node, options)
    return dataclasses.replace(machine, step=optimise(machine.step, options))


def check(node: CheckedNode, root: bool = True) -> Clocks:
    """The node's clocks. Raises CompileError if they do not fit, or if there is a cycle with no delay.

    A `root` is run from outside, so all its inputs come on every tick.
    """
    with limits.deep_recursion(), limits.collection_put_off():
        clocks = clocks_of(node, root)
        if not _work_on(node).is_causal:
            _causal(node, clocks, Options())
        return clocks


@struct(slots=True)
class _Work:
    """What has been done for one node. All its callers share it."""

    is_causal: bool = False
    machines: dict[Options, Machine] = field(default_factory=dict)
    halves: dict[tuple[Options, frozenset[int]], Halves | None] = field(default_factory=dict)


_work: Memo[CheckedNode, _Work] = Memo()


def _work_on(node: CheckedNode) -> _Work:
    return _work.setdefault(node, _Work())


def machine_of(node: CheckedNode, options: Options) -> Machine:
    """The node's machine, not yet optimised."""
    machines = _work_on(node).machines
    if options not in machines:
        machines[options] = run_passes(node, options).machine
    return machines[options]


def _causal(
    node: CheckedNode,
    clocks: Clocks,
    options: Options,
    *,
    watch: Sequence[str] = (),
    priming: bool = False,
    late: frozenset[int] = frozenset(),
) -> Flat:
    """Normalises until no cycle is left. A call stays whole, which keeps functions small, unless it lies on one."""
    for call in survey(node).calls:
        if not _work_on(call.node).is_causal:  # first, so that a cycle is shown in the node where it is written
            _check_callee(call.node, options)
    normaliser = Normaliser(lambda callee: machine_of(callee, options), priming)
    while True:
        flat = normaliser.node(node, clocks, watch)
        feed_back(flat, late)
        groups = cycles(flat)
        if not groups:
            _work_on(node).is_causal = True
            return flat
        for group in groups:
            if not _inline_calls(group, normaliser) and not _halve_comprehensions(group, normaliser, options):
                raise cycle_error(flat, group)


def _check_callee(node: CheckedNode, options: Options) -> None:
    if has_slow_inputs(node):
        check(node, root=False)
    else:
        machine_of(node, options)


def _inline_calls(group: list[Vertex], normaliser: Normaliser) -> bool:
    calls = [
        (*rule.within, rule.steps) for rule in group if isinstance(rule, Rule) and isinstance(rule.steps, NodeCall)
    ]
    normaliser.inlined.update(calls)
    return bool(calls)


def _halve_comprehensions(group: list[Vertex], normaliser: Normaliser, options: Options) -> bool:
    members, has_changed = set(group), False
    for rule in group:
        if isinstance(rule, Rule) and isinstance(each := rule.steps, Each) and each.instances != "one":
            key = rule.within, each.name
            before = normaliser.halved[key].late if key in normaliser.halved else frozenset()
            fed_back = [index for index, arg in enumerate(each.shared, 1) if members.intersection(variables_in(arg))]
            late = before.union(index for index in fed_back if _halves(each.node, frozenset({index}), options))
            if late != before and (halves := _halves(each.node, late, options)):
                normaliser.halved[key], has_changed = halves, True
    return has_changed


def _halves(node: CheckedNode, late: frozenset[int], options: Options) -> Halves | None:
    """The node's step in two halves, or None if its output needs one of the `late` parameters."""
    known = _work_on(node).halves
    if (options, late) not in known:
        try:
            flat = _causal(node, clocks_of(node), options, late=late)
        except CompileError:
            known[options, late] = None
        else:
            parts = cut(share_delays(flat) if options.share_delays else flat, late)
            known[options, late] = Halves(late, *(emit(schedule(part), fuse=options.fuse) for part in parts))
    return known[options, late]
