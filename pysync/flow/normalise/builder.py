"""Adds rules to a node that is being normalised, keeping track of the current instance, guard and resets."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import field

from pysync.errors import Span
from pysync.flow.clocks.clock import Carrier, Clock, Clocks, Path, components
from pysync.flow.clocks.infer import clocks_of
from pysync.flow.node_info import node_info
from pysync.flow.rules import CallPath, CycleRole, FlatNode, Guard, Rule, Test, equals
from pysync.ir.build import TRUE, all_of, make_tuple
from pysync.ir.code import Assign, Cond, Expr, Get, Make, Stmt, Var, Zero
from pysync.ir.machine import cell_type
from pysync.ir.streams import CheckedNode, Each, NodeCall
from pysync.ir.types import BOOL, NONE, Type
from pysync.optimise.variables import variables_in
from pysync.structs import struct

# A longer guard is replaced by one variable, since Python and GLSL compilers limit how deep blocks nest.
_LONGEST_GUARD = 8


def assembled(type_: Type, leaves: Mapping[Path, Expr], path: Path = ()) -> Expr:
    """A value built from its `components`."""
    if path in leaves:
        return leaves[path]
    return make_tuple([assembled(part, leaves, (*path, index)) for index, part in enumerate(type_.parts)])


def read_cell(cell: Expr, unset: Expr) -> Expr:
    """The cell's value if it is set, or else `unset`, which is evaluated only in that case."""
    return Cond(unset.type, Get(BOOL, cell, 0), Get(unset.type, cell, 1), unset)


class Instantiation:
    """The node being compiled, or one inlined call in it. It maps that node's variables to fresh ones."""

    def __init__(self, node: CheckedNode, clocks: Clocks, calls: CallPath = ()) -> None:
        self.node, self.clocks, self.calls = node, clocks, calls
        self.info = node_info(node)
        self.prefix = "".join(f"{call.name}." for call in calls)
        self.never_restarts = True  # whether this instance runs on every tick and is never reset
        self.cell_copies: dict[Var, Var] = {}  # for the `unless` guards, which read a cell before its state runs
        self._inner: dict[NodeCall, Instantiation] = {}
        self._leaves: dict[Var, dict[Path, Var]] = {}
        self._remembered: dict[Var, tuple[Var, Var]] = {}

    def inner(self, call: NodeCall) -> Instantiation:
        """The instantiation of a call that is inlined into this one."""
        if call not in self._inner:
            self._inner[call] = Instantiation(call.node, clocks_of(call.node), (*self.calls, call))
        return self._inner[call]

    def leaves(self, var: Var) -> dict[Path, Var]:
        """One variable for each component of a stream. A variable that is local to an expression stays whole."""
        if var not in self._leaves:
            parts = components(var.type) if var in self.info.streams else {(): var.type}
            self._leaves[var] = {
                path: Var(type_, "_".join([var.name, *map(str, path)]), var.span) for path, type_ in parts.items()
            }
        return self._leaves[var]

    def value(self, var: Var) -> Expr:
        return assembled(var.type, self.leaves(var))

    def remembered(self, var: Var) -> tuple[Var, Var]:
        """The cell of a variable that `initially` declares, and the variable that holds its `last`."""
        if var not in self._remembered:
            cell = self.place(self.info.remembered[var].name, cell_type(var.type))
            self._remembered[var] = cell, Var(var.type, f"last_{var.name}")
        return self._remembered[var]

    def place(self, name: str, type_: Type) -> Var:
        """A new by-reference variable that stands for a piece of memory."""
        return Var(type_, self.prefix + name, by_reference=True)


@struct(eq=False, slots=True)
class ResetRegion:
    """Memory that is reset together, including that of the regions inside it."""

    parent: ResetRegion | None = None
    cleared: Var | None = None  # defined by the rule that resets the region, so that reads can wait for it
    memory: list[Var] = field(default_factory=list)

    def clear_statements(self) -> list[Stmt]:
        return [Assign(place, Zero(place.type)) for place in self.memory]

    def with_enclosing(self) -> Iterable[ResetRegion]:
        region: ResetRegion | None = self
        while region:
            yield region
            region = region.parent


@struct(frozen=True, slots=True)
class RuleBuilder:
    """Adds rules to `flat`, under one guard and in one reset region. `span` is the user's text that they come from.

    A builder never changes: `at`, `under`, `on` and `resettable` return new ones.
    """

    flat: FlatNode
    instance: Instantiation
    span: Span
    guard: Guard = ()
    region: ResetRegion = field(default_factory=ResetRegion)
    branch_copies: Mapping[Var, Var] = field(default_factory=dict)  # from an outer variable to the arm's own

    def at(self, span: Span) -> RuleBuilder:
        return RuleBuilder(self.flat, self.instance, span, self.guard, self.region, self.branch_copies)

    def under(self, *tests: Test) -> RuleBuilder:
        """A builder whose rules run only if these tests hold too."""
        guard = self.guard
        for test in tests:
            if test not in guard:
                guard = (*(self._shortened(guard) if len(guard) >= _LONGEST_GUARD else guard), test)
        return self if guard is self.guard else dataclasses.replace(self, guard=guard)

    def _shortened(self, guard: Guard) -> Guard:
        if guard not in self.flat.shortened:
            holds = all_of(equals(*test) for test in guard)
            self.flat.shortened[guard] = dataclasses.replace(self, guard=()).compute(holds, "reached")
        return ((self.flat.shortened[guard], True),)

    def on(self, clock: Clock) -> RuleBuilder:
        """A builder whose rules run only on this clock of the current instance."""
        return self.under(*((self._carrier(sample.carrier), sample.case) for sample in clock))

    def _carrier(self, carrier: Carrier) -> Var:
        instance, var = self.instance, carrier.var
        for call in carrier.calls:
            instance = instance.inner(call)
        while var in self.branch_copies:
            var = self.branch_copies[var]
        return instance.leaves(var)[carrier.path]

    def resettable(self, *, before_use: bool) -> RuleBuilder:
        """A builder for a new reset region. With `before_use`, reads of its memory wait for `region.cleared`."""
        return dataclasses.replace(self, region=ResetRegion(self.region, Var(NONE, "cleared") if before_use else None))

    def new_memory(self, name: str, type_: Type) -> Var:
        return self.add_memory(self.instance.place(name, type_))

    def add_memory(self, place: Var) -> Var:
        """Adds a piece of memory to the node's state, and to the current and enclosing reset regions."""
        self.flat.memory[place] = ()
        for region in self.region.with_enclosing():
            region.memory.append(place)
        return place

    def add(
        self,
        body: list[Stmt],
        defines: Iterable[Var] = (),
        reads: Iterable[Expr] = (),
        *,
        steps: NodeCall | Each | None = None,
        at_end: bool = False,
    ) -> Rule:
        """Adds a rule that needs the variables in `reads`, the guard's, and the resets of any memory it reads."""
        needs = variables_in(reads)
        if any(var.by_reference for var in needs):
            needs += [region.cleared for region in self.region.with_enclosing() if region.cleared]
        needs = [var for var in dict.fromkeys([*needs, *(var for var, _ in self.guard)]) if not var.by_reference]
        rule = Rule(self.guard, body, list(defines), needs, self.span, self.instance.calls, steps, at_end)
        self.flat.rules.append(rule)
        return rule

    def assign(self, var: Var, value: Expr) -> Rule:
        """Adds the rule `var = value`."""
        return self.add([Assign(var, value)], [var], [value])

    def store(self, cell: Var, value: Expr, previous: Var) -> Rule:
        """Adds the rule that keeps `value` for the next tick. It runs after the cell has been read into `previous`."""
        return self.add([Assign(cell, Make(cell.type, [TRUE, value]))], [], [value, previous])

    def compute(self, value: Expr, name: str, role: CycleRole | None = None) -> Var:
        """Adds a rule that assigns the value to a new variable, and returns it. `role` describes it in a cycle."""
        var = Var(value.type, name)
        self.assign(var, value)
        if role:
            self.flat.roles[var] = role
        return var
