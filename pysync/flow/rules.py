"""A node in normal form: a flat list of guarded rules over plain variables and cells."""

from __future__ import annotations

from dataclasses import field

from pysync.errors import Span
from pysync.ir.build import prim
from pysync.ir.code import Cond, Const, Expr, Stmt, Var
from pysync.ir.streams import Each, NodeCall
from pysync.ir.types import BOOL
from pysync.structs import struct

# A test holds when its variable equals its constant, and a guard holds when all its tests do. They are tried in order,
# since a variable may have a value only if the tests before it hold.
Test = tuple[Var, object]
Guard = tuple[Test, ...]
CallPath = tuple[NodeCall, ...]


@struct(eq=False, slots=True)
class Rule:
    """Statements that run once on each tick where `guard` holds, after the rules that define what it `needs`.

    Some variables in `defines` and `needs` have no value and only order rules, such as a reset before a read.
    """

    guard: Guard
    body: list[Stmt]
    defines: list[Var]
    needs: list[Var]
    span: Span
    within: CallPath = ()  # the inlined calls that it comes from, outermost first
    steps: NodeCall | Each | None = None  # the call whose step function it runs
    at_end: bool = False  # runs at the very end of the tick
    restores: bool = False  # it reloads values from the first part of a split step, which later rules may overwrite


Vertex = Rule | Var


@struct(frozen=True, slots=True)
class CycleRole:
    """The words by which the error for a cycle describes a control variable, such as the condition of a branch."""

    noun: str  # "the condition"
    effect: str  # how another variable depends on it: "is defined under"
    help: str  # the advice, in which `{name}` is the variable that it needs


@struct(frozen=True, slots=True)
class Delay:
    """A `fby` that users cannot set, and so may share a cell. Delays in one `region` are reset together."""

    cell: Var
    first: Expr
    then: Expr
    region: object
    read: Rule
    write: Rule


@struct(eq=False, slots=True)
class FlatNode:
    """A normalised node. A variable that no rule assigns on a tick is zero, which for `T | None` is None."""

    name: str
    span: Span
    params: list[Var]
    result: Expr
    rules: list[Rule] = field(default_factory=list)
    # A by-reference variable for each piece of memory, with the names of the other delays that share it.
    memory: dict[Var, tuple[str, ...]] = field(default_factory=dict)
    delays: list[Delay] = field(default_factory=list)
    roles: dict[Var, CycleRole] = field(default_factory=dict)
    declared: set[str] = field(default_factory=set)  # the node's own variables that have an `initially`
    source_names: dict[Var, str] = field(default_factory=dict)  # `pair[0]`, for a component of the user's tuple
    shortened: dict[Guard, Var] = field(default_factory=dict)  # the variable that replaces each long guard
    inlined_statements: int = 0

    def definers(self) -> dict[Var, list[Rule]]:
        """The rules that define each variable. If there are several, at most one runs on any tick."""
        found: dict[Var, list[Rule]] = {}
        for rule in self.rules:
            for var in rule.defines:
                found.setdefault(var, []).append(rule)
        return found


def equals(value: Expr, case: object) -> Expr:
    """The test `value == case`, for a constant `case`."""
    if value.type is BOOL:
        return value if case else prim("not", value)
    return prim("eq", value, Const(value.type, case))


def first_case(tests: list[Expr], values: list[Expr]) -> Expr:
    """Chooses the value that goes with the first true test. The last value needs no test."""
    result = values[-1]
    for test, value in reversed(list(zip(tests, values[:-1]))):
        result = Cond(value.type, test, value, result)
    return result
