"""The indices that let a process find another, its mail or its children in constant time. Each tick makes them anew."""

from __future__ import annotations

from pysync.ir.code import Function, Stmt
from pysync.ir.types import INT
from pysync.process.lower.world import World, unlinked, with_room
from pysync.process.lower.writing import Term, count_down, count_up, give, local, repeat, switch, when
from pysync.process.table import FROZEN, GONE, NOBODY

_TAKE_AN_ID = {"kill", "alive", "peek", "send", "freeze", "wake"}


class Directory:
    """`find` gives the position of an id, and `living` that of a live process; else they give `NOBODY`."""

    def __init__(self, world: World) -> None:
        self.world = world
        self.find = self._find()
        pid, at = local("pid"), local("at")
        is_live = (at >= 0).and_(world.entries[at]["status"] < FROZEN + 1)
        body = [at.set(world.call(self.find, pid)), give(is_live.choose(at, NOBODY))]
        self.living = world.define("living", [pid], *body, result=INT)

    def _bucket(self, pid: Term) -> Term:
        # Ids in a row go to buckets in a row, and the shift spreads those that are a power of two apart.
        buckets = self.world["buckets"]
        return buckets[(pid + (pid >> 9)).apply("and", buckets.count - 1)]

    def _find(self) -> Function:
        world, pid, at = self.world, local("pid"), local("at")
        old, born = world.before["entries"], world.before["born"]
        return world.define(
            "find",
            [pid],
            when(pid > born, give((pid > world.now["born"]).choose(NOBODY, old.count + (pid - born) - 1))),
            at.set(self._bucket(pid)),
            repeat((at >= 0).and_(world.entries[at]["id"].differs(pid)), at.set(world["same_bucket"][at])),
            give(at),
            result=INT,
        )

    def link_child(self, child: Term, guardian: Term) -> list[Stmt]:
        """Puts a process at the head of its guardian's children, which so come youngest first."""
        first = self.world["first_child"][guardian]
        return [self.world["next_sibling"][child].set(first), first.set(child)]

    def build(self) -> list[Stmt]:
        """Makes those that the program uses."""
        world, at = self.world, local("at")
        entries, out, each = world.before["entries"], list[Stmt](), list[Stmt]()
        if world.verbs & _TAKE_AN_ID:
            size, bucket = local("size"), self._bucket(entries[at]["id"])
            out += [size.set(1), repeat(size < entries.count, size.set(size + size)), *unlinked(world["buckets"], size)]
            out += with_room(world["same_bucket"], entries.count)
            each += [world["same_bucket"][at].set(bucket), bucket.set(at)]
        if world.kills_trees:
            out += [*unlinked(world["first_child"], entries.count), *with_room(world["next_sibling"], entries.count)]
            guardian = world.entries[at]["guardian"]
            above = world.entries[guardian]
            is_orphan = (guardian >= 0).and_(above["status"].equals(GONE))
            each.append(when(is_orphan, world.own_entries(), guardian.set(above["guardian"])))
            each.append(when(guardian >= 0, *self.link_child(at, guardian)))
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
        deliver = when(to >= 0, world["next_mail"][letter].set(first[to]), first[to].set(letter))
        return [
            *unlinked(first, world.before["entries"].count),
            *with_room(world["next_mail"], mail.count),
            count_down(letter, mail.count, to.set(world.call(self.find, mail[letter][0])), deliver),
        ]
