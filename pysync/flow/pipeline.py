"""The passes from a checked node to a machine, in order."""

from __future__ import annotations

import dataclasses
import weakref
from collections.abc import Sequence
from dataclasses import dataclass

from pysync import limits
from pysync.flow.causality import calls_to_inline
from pysync.flow.clocks import Clocks
from pysync.flow.emit import emit
from pysync.flow.infer import clocks_of
from pysync.flow.normalise import Normaliser
from pysync.flow.rules import CallPath, Flat
from pysync.flow.schedule import schedule
from pysync.flow.share import share_delays
from pysync.flow.survey import survey
from pysync.ir.machine import Machine
from pysync.ir.streams import CheckedNode
from pysync.optimise import Options, optimise


@dataclass(frozen=True, slots=True)
class Stages:
    """What each pass gave. The machine is not yet optimised."""

    clocks: Clocks
    normalised: Flat
    scheduled: Flat
    machine: Machine


def stages(
    node: CheckedNode, options: Options = Options(), *, watch: Sequence[str] = (), priming: bool = False
) -> Stages:
    """Runs the passes on a node whose inputs come on every tick."""
    with limits.deep_recursion():
        clocks = clocks_of(node, root=True)
        normalised = _causal(node, clocks, options, watch, priming)
        scheduled = schedule(share_delays(normalised) if options.share_delays else normalised)
        return Stages(clocks, normalised, scheduled, emit(scheduled, fuse=options.fuse))


def _causal(node: CheckedNode, clocks: Clocks, options: Options, watch: Sequence[str], priming: bool) -> Flat:
    """Normalises. A call stays whole, which keeps functions small, unless it lies on a cycle."""
    for call in survey(node).calls:
        check(call.node, root=False)  # so that a cycle is shown in the node where it is written
    inlined: set[CallPath] = set()
    normaliser = Normaliser(lambda callee: machine_of(callee, options), inlined, priming)
    while True:
        flat = normaliser.node(node, clocks, watch)
        calls = calls_to_inline(flat)
        if not calls:
            return flat
        inlined.update(calls)


_machines: weakref.WeakKeyDictionary[CheckedNode, dict[Options, Machine]] = weakref.WeakKeyDictionary()
_checked: weakref.WeakSet[CheckedNode] = weakref.WeakSet()


def machine_of(node: CheckedNode, options: Options) -> Machine:
    """The node's machine, not yet optimised. All its callers share it."""
    known = _machines.setdefault(node, {})
    if options not in known:
        known[options] = stages(node, options).machine
    return known[options]


def check(node: CheckedNode, root: bool = True) -> Clocks:
    """The node's clocks. Raises CompileError if they do not fit, or if there is a cycle with no delay.

    A `root` is run from outside, so all its inputs come on every tick.
    """
    with limits.deep_recursion():
        clocks = clocks_of(node, root)
        if node not in _checked:
            if any(map(clocks.is_slow, node.params)):
                _causal(node, clocks, Options(), (), priming=False)
            else:
                machine_of(node, Options())
            _checked.add(node)
        return clocks


def compile_machine(node: CheckedNode, options: Options = Options(), *, watch: Sequence[str] = ()) -> Machine:
    """The optimised machine of a node that is run from outside. A slow output is `T | None`.

    `watch` names inner variables. With any, the output is `(result, watched)`, and each of those is `T | None`.
    """
    machine = stages(node, options, watch=watch).machine if watch else machine_of(node, options)
    return dataclasses.replace(machine, step=optimise(machine.step, options))
