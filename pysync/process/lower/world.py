"""The record that the scheduler and the processes share during one tick."""

from __future__ import annotations

from pysync.ir import build
from pysync.ir.code import Evaluate, Function, Stmt, Var
from pysync.ir.processes import Operation, System
from pysync.ir.types import BOOL, INT, NONE, ListType, RecordType, TupleType, Type
from pysync.ir.walk import walk
from pysync.process.lower.shorthand import Operand, Value, call, define, if_, return_
from pysync.process.table import layout_of

# Why a process is resumed: its turn has come, its `clone` or `kill` is done, or it has been killed.
TURN, GO_ON, CLOSE = range(3)
# Why a process has stopped.
YIELDED, ENDED, CLONES, KILLS = range(4)

POSITIONS = ListType(INT)
_LINKS = ("stack", "buckets", "same_bucket", "first_child", "next_sibling", "first_mail", "next_mail")


class World:
    """The shared record, which every generated function takes by reference. `world["now"]` is one of its fields.

    `before` is the previous tick's table, and never changes. `now` starts as a copy, so a process has the same position
    in both. The other lists hold positions in the table, and each is built only if the program needs it.
    """

    def __init__(self, system: System, table: RecordType) -> None:
        self.system, self.table, self.layout = system, table, layout_of(table)
        operations = [form for kind in system.kinds for form in walk(kind.body) if isinstance(form, Operation)]
        self.verbs = {operation.verb for operation in operations}
        self.kills_trees = any(op.verb == "kill" and build.decided(op.args[1]) is not False for op in operations)
        self.groups = list(dict.fromkeys(operation.kinds for operation in operations if operation.verb == "others"))
        given = (("before", table), ("input", system.input), ("limit", INT))
        own = (("now", table), ("has_own_entries", BOOL), ("members", TupleType((POSITIONS,) * len(self.groups))))
        self.type = RecordType("World", (*given, *own, *((name, POSITIONS) for name in _LINKS)))
        self.reference = Value(Var(self.type, "world", by_reference=True))
        self.before, self.now, self.entries = self["before"], self["now"], self["now"]["entries"]
        is_own = self["has_own_entries"]
        copy = self.entries.copy_from(self.before["entries"])
        self._own_entries = self.define("own_entries", [], if_(is_own, return_()), is_own.set(build.TRUE), *copy)

    def __getitem__(self, name: str) -> Value:
        return self.reference[name]

    def own_entries(self) -> Stmt:
        """Copies the entries on write, so it must come before any change to them. Most ticks change none."""
        return Evaluate(self.call(self._own_entries).expr)

    def pool(self, kind: int) -> Value:
        """The frames of one kind."""
        return self.now["frames"][kind]

    def define(self, name: str, params: list[Value], *body: Stmt, result: Type = NONE) -> Function:
        """A function whose first parameter is the world."""
        return define(name, [self.reference, *params], *body, result=result)

    def call(self, function: Function, *args: Operand) -> Value:
        """A call of a function from `define`."""
        return call(function, self.reference, *args)
