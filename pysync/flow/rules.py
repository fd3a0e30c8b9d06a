"""A node in normal form: a flat list of guarded rules over plain variables and cells."""

from __future__ import annotations

from dataclasses import field

from pysync.errors import Span
from pysync.ir.code import Cond, Const, Expr, Make, Prim, Stmt, Var
from pysync.ir.streams import Each, NodeCall
from pysync.ir.types import BOOL, TupleType
from pysync.structs import struct

# A guard holds when each variable equals its constant. Each has a value only if the tests before it hold.
Test = tuple[Var, object]
Guard = tuple[Test, ...]
CallPath = tuple[NodeCall, ...]


@struct(eq=False, slots=True)
class Rule:
    """Statements that run once on each tick where `guard` holds, after every rule that gives what they need.

    Some of what is given and needed has no value and only orders rules: a reset before the reads that it affects.
    """

    guard: Guard
    body: list[Stmt]
    gives: list[Var]
    needs: list[Var]
    span: Span
    within: CallPath = ()  # the inlined instance that it comes from
    steps: NodeCall | Each | None = None
    late: bool = False  # runs at the very end of the tick


Vertex = Rule | Var


@struct(frozen=True, slots=True)
class Role:
    """How a cycle is explained where it passes through a variable that steers others."""

    noun: str  # "the condition"
    effect: str  # said of a variable that needs it: "is defined under"
    help: str  # `{name}` is the variable that it needs


@struct(frozen=True, slots=True)
class Delay:
    """A `fby` that users cannot set, and so may be shared. Delays of one `region` are reset together."""

    cell: Var
    first: Expr
    then: Expr
    region: object
    read: Rule
    write: Rule


@struct(eq=False, slots=True)
class Flat:
    """A normalised node. A variable that no rule gives on a tick is zero, which for `T | None` is None."""

    name: str
    span: Span
    params: list[Var]
    result: Expr
    rules: list[Rule] = field(default_factory=list)
    # Each piece of memory is a by-reference variable that bears its name, with the names that share it.
    memory: dict[Var, tuple[str, ...]] = field(default_factory=dict)
    delays: list[Delay] = field(default_factory=list)
    roles: dict[Var, Role] = field(default_factory=dict)
    declared: set[str] = field(default_factory=set)  # the node's own variables that have an `initially`
    spellings: dict[Var, str] = field(default_factory=dict)  # `pair[0]`, for a component of the user's tuple
    written_out: int = 0  # how many statements came from inlined calls

    def givers(self) -> dict[Var, list[Rule]]:
        """The rules that give each variable: one, or one in each branch."""
        found: dict[Var, list[Rule]] = {}
        for rule in self.rules:
            for var in rule.gives:
                found.setdefault(var, []).append(rule)
        return found


def tuple_of(parts: list[Expr]) -> Expr:
    """The tuple of these values."""
    return Make(TupleType(tuple(part.type for part in parts)), parts)


def equals(value: Expr, case: object) -> Expr:
    """Whether the value is this constant."""
    if value.type is BOOL:
        return value if case else Prim(BOOL, "not", [value])
    return Prim(BOOL, "eq", [value, Const(value.type, case)])


def all_of(tests: list[Expr]) -> Expr:
    """Whether all hold, tried in order."""
    result = tests[-1] if tests else Const(BOOL, True)
    for test in reversed(tests[:-1]):
        result = Cond(BOOL, test, result, Const(BOOL, False))
    return result


def first_case(tests: list[Expr], values: list[Expr]) -> Expr:
    """The value of the first test that holds. The last value needs no test."""
    result = values[-1]
    for test, value in reversed(list(zip(tests, values[:-1]))):
        result = Cond(value.type, test, value, result)
    return result
