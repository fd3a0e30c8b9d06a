"""Orders the rules so that each follows those that it needs, and keeps rules with the same guard together."""

from __future__ import annotations

import dataclasses
import heapq
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import field
from itertools import pairwise

from pysync.flow.causality import dependencies
from pysync.flow.graph import strong_components
from pysync.flow.rules import FlatNode, Guard, Rule, Vertex
from pysync.ir.code import Var
from pysync.ir.effects import Effect, effects_of
from pysync.structs import struct


def schedule(flat: FlatNode) -> FlatNode:
    """The node with its rules in running order. It must have no cycle."""
    rules = _line_by_line(flat)
    position = {rule: index for index, rule in enumerate(rules)}
    # A variable waits for all the rules that define it, and a rule for all the variables that it needs.
    waiting: dict[Vertex, int] = defaultdict(int)
    followers: dict[Vertex, list[Vertex]] = defaultdict(list)

    def order(before: Vertex, after: Vertex) -> None:
        followers[before].append(after)
        waiting[after] += 1

    for rule in rules:
        for var in rule.defines:
            order(rule, var)
    for rule in rules:
        for var in rule.needs:
            if var in waiting:
                order(var, rule)
    for before, after in pairwise(_observable_order(flat)):
        order(before, after)

    ready = _Ready()

    def finish(done: Vertex) -> None:
        for follower in followers.get(done, ()):
            waiting[follower] -= 1
            if waiting[follower]:
                continue
            if isinstance(follower, Var):
                finish(follower)
            else:
                ready.add(follower.guard, position[follower])

    for rule in rules:
        if rule not in waiting:
            ready.add(rule.guard, position[rule])
    ordered: list[Rule] = []
    while len(ordered) < len(rules):
        ordered.append(rules[ready.take(ordered[-1].guard if ordered else ())])
        finish(ordered[-1])
    ordered += [rule for rule in flat.rules if rule.at_end]
    return dataclasses.replace(flat, rules=[rule for rule in ordered if rule.body])


def _line_by_line(flat: FlatNode) -> list[Rule]:
    """The preferred order: each source line's rules together, after the lines it reads, to keep few values live."""
    definers = flat.definers()
    lines: dict[Hashable, list[Rule]] = defaultdict(list)
    for rule in flat.rules:
        if not rule.at_end:
            lines[rule.within, rule.span.line].append(rule)

    def read_by(line: Hashable) -> Iterator[Hashable]:
        needs = dict.fromkeys(var for rule in lines[line] for var in rule.needs)
        return ((definer.within, definer.span.line) for var in needs for definer in definers.get(var, ()))

    return [rule for group in strong_components(list(lines), read_by) for line in group for rule in lines[line]]


def _observable_order(flat: FlatNode) -> list[Rule]:
    """The rules that print or may raise: in source order, except that what a rule needs comes before it."""
    observable = Effect.PRINTS | Effect.RAISES
    seen: dict[Vertex, None] = {rule: None for rule in flat.rules if effects_of(rule.body) & observable}
    groups = strong_components(seen, dependencies(flat)) if len(seen) > 1 else []
    return [vertex for (vertex,) in groups if isinstance(vertex, Rule) and vertex in seen]


@struct(slots=True)
class _Ready:
    """The positions of the rules that can run, in a tree by guard. No subtree is empty."""

    here: list[int] = field(default_factory=list)
    inner: dict[Var, dict[object, _Ready]] = field(default_factory=dict)

    def add(self, guard: Guard, position: int) -> None:
        tree = self
        for var, case in guard:
            tree = tree.inner.setdefault(var, {}).setdefault(case, _Ready())
        heapq.heappush(tree.here, position)

    def take(self, current: Guard) -> int:
        """Removes the rule to run after one with the guard `current`, and returns its position.

        To need few `if`s, it prefers the same branch, then its sibling, and enters a new branch only as a last resort.
        """
        if current and current[0][0] in self.inner:
            var, case = current[0]
            if case not in self.inner[var]:
                case = next(iter(self.inner[var]))
        elif self.here:
            return heapq.heappop(self.here)
        else:
            var = next(iter(self.inner))
            case = next(iter(self.inner[var]))
        cases = self.inner[var]
        tree = cases[case]
        position = tree.take(current[1:] if current[:1] == ((var, case),) else ())
        if not tree.here and not tree.inner:
            del cases[case]
        if not cases:
            del self.inner[var]
        return position
