"""Tables that let a process find another, its mail or its children in constant time. Each tick rebuilds them."""

from __future__ import annotations

from pysync.ir.code import Function, Stmt
from pysync.ir.types import INT
from pysync.process.lower.shorthand import Value, count_down, count_up, if_, local, return_, switch, while_
from pysync.process.lower.world import World
from pysync.process.table import FROZEN, GONE, NOBODY

_VERBS_WITH_PID = {"kill", "alive", "peek", "send", "freeze", "wake"}


class LookupTables:
    """Writes the IR that builds and searches the lookup tables.

    The function `find` maps an id to a position, or else to `NOBODY`. `living` does the same for live processes only.
    """

    def __init__(self, world: World) -> None:
        self.world = world
        self.find = self._find()
        pid, at = local("pid"), local("at")
        is_live = (at >= 0).and_(world.entries[at]["status"] < FROZEN + 1)
        body = [at.set(world.call(self.find, pid)), return_(is_live.choose(at, NOBODY))]
        self.living = world.define("living", [pid], *body, result=INT)

    def _bucket(self, pid: Value) -> Value:
        # Ids in a row go to buckets in a row, and the shift spreads those that are a power of two apart.
        buckets = self.world["buckets"]
        return buckets[(pid + (pid >> 9)).apply("and", buckets.count - 1)]

    def _find(self) -> Function:
        world, pid, at = self.world, local("pid"), local("at")
        old, born = world.before["entries"], world.before["born"]
        return world.define(
            "find",
            [pid],
            if_(pid > born, return_((pid > world.now["born"]).choose(NOBODY, old.count + (pid - born) - 1))),
            at.set(self._bucket(pid)),
            while_((at >= 0).and_(world.entries[at]["id"].differs(pid)), at.set(world["same_bucket"][at])),
            return_(at),
            result=INT,
        )

    def link_child(self, child: Value, ancestor: Value) -> list[Stmt]:
        """Puts a process at the head of an ancestor's list of children, so that the youngest comes first."""
        first = self.world["first_child"][ancestor]
        return [self.world["next_sibling"][child].set(first), first.set(child)]

    def build(self) -> list[Stmt]:
        """Statements that build the tables that the program uses."""
        world, at = self.world, local("at")
        entries, out, each = world.before["entries"], list[Stmt](), list[Stmt]()
        if world.verbs & _VERBS_WITH_PID:
            size, bucket = local("size"), self._bucket(entries[at]["id"])
            out += [size.set(1), while_(size < entries.count, size.set(size + size))]
            out += [*_empty_links(world["buckets"], size), *world["same_bucket"].allocate(entries.count)]
            each += [world["same_bucket"][at].set(bucket), bucket.set(at)]
        if world.kills_trees:
            out += [*_empty_links(world["first_child"], entries.count), *world["next_sibling"].allocate(entries.count)]
            ancestor = world.entries[at]["guardian"]
            above = world.entries[ancestor]
            is_orphan = (ancestor >= 0).and_(above["status"].equals(GONE))
            each.append(if_(is_orphan, world.own_entries(), ancestor.set(above["guardian"])))
            each.append(if_(ancestor >= 0, *self.link_child(at, ancestor)))
        if world.groups:
            groups = list(enumerate(world.groups))
            kinds = range(len(world.layout.kinds))
            joins = [[world["members"][n].append(at) for n, group in groups if kind in group] for kind in kinds]
            each += switch(entries[at]["kind"], joins)
        return [*out, *([count_up(at, entries.count, *each)] if each else []), *self._sorted_mail()]

    def _sorted_mail(self) -> list[Stmt]:
        world, letter, to = self.world, local("letter"), local("to")
        if not world.verbs >= {"send", "inbox"}:
            return []
        mail, first = world.before["mail"], world["first_mail"]
        deliver = if_(to >= 0, world["next_mail"][letter].set(first[to]), first[to].set(letter))
        return [
            *_empty_links(first, world.before["entries"].count),
            *world["next_mail"].allocate(mail.count),
            count_down(letter, mail.count, to.set(world.call(self.find, mail[letter][0])), deliver),
        ]


def _empty_links(target: Value, count: Value) -> list[Stmt]:
    """Statements that make a list of `count` positions, all `NOBODY`."""
    at = local("at")
    return [*target.allocate(count), count_up(at, count, target[at].set(NOBODY))]
