"""What the scheduler and the processes share during one tick."""

from __future__ import annotations

from pysync.ir import build
from pysync.ir.code import CopyItems, Evaluate, Function, NewList, Stmt, Var
from pysync.ir.processes import Operation, System
from pysync.ir.types import BOOL, INT, NONE, ListType, RecordType, TupleType, Type
from pysync.ir.walk import walk
from pysync.process.lower.writing import Operand, Term, call, count_up, define, give, local, when
from pysync.process.table import NOBODY, layout_of

# Why a process is resumed: it is its turn, the scheduler has done what it asked, or it has been killed.
TURN, GO_ON, CLOSE = range(3)
# Why it has stopped.
YIELDED, ENDED, CLONES, KILLS = range(4)

POSITIONS = ListType(INT)
_LINKS = ("stack", "buckets", "same_bucket", "first_child", "next_sibling", "first_mail", "next_mail")


class World:
    """A record that every function takes by reference.

    `before` is the previous tick's table, which never changes. `now` starts as a copy, so a process has one position
    in both. The rest are lists of positions, each made only if the program needs it.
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
        self.reference = Term(Var(self.type, "world", by_reference=True))
        self.before, self.now, self.entries = self["before"], self["now"], self["now"]["entries"]
        is_own = self["has_own_entries"]
        copy = copy_with_room(self.entries, self.before["entries"])
        self._own_entries = self.define("own_entries", [], when(is_own, give()), is_own.set(build.TRUE), *copy)

    def __getitem__(self, name: str) -> Term:
        return self.reference[name]

    def own_entries(self) -> Stmt:
        """Must come before a change to the entries. Until then they are those of `before`: most ticks change none."""
        return Evaluate(self.call(self._own_entries).expr)

    def pool(self, kind: int) -> Term:
        """The frames of one kind."""
        return self.now["frames"][kind]

    def define(self, name: str, params: list[Term], *body: Stmt, result: Type = NONE) -> Function:
        """A function that takes the world first."""
        return define(name, [self.reference, *params], *body, result=result)

    def call(self, function: Function, *args: Operand) -> Term:
        """A call of such a function."""
        return call(function, self.reference, *args)


def with_room(target: Term, count: Term) -> list[Stmt]:
    """Makes a list of unset items, with room to grow a little before it has to move."""
    return [target.set(NewList(target.expr.type, (count + (count >> 3) + 8).expr)), target.truncate(count)]


def copy_with_room(target: Term, source: Term) -> list[Stmt]:
    """Copies a list, with room to grow."""
    start = build.integer(0)
    return [*with_room(target, source.count), CopyItems(target.expr, start, source.expr, start, source.count.expr)]


def unlinked(target: Term, count: Term) -> list[Stmt]:
    """Makes a list of positions, all of which are `NOBODY`."""
    at = local("at")
    return [*with_room(target, count), count_up(at, count, target[at].set(NOBODY))]
