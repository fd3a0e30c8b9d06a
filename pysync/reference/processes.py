"""The scheduler of processes, over plain objects. It shares only the layout of the table with the compiled one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from pysync.errors import Span, fault
from pysync.ir.processes import Advance, Operation, System
from pysync.ir.types import NEVER, NONE, Type, UnionType
from pysync.process.faults import IGNORED_KILL, TOO_MANY, in_process
from pysync.process.table import AWAKE, CLOSING, DOOMED, FROZEN, GONE, layout_of
from pysync.reference.process_bodies import Body
from pysync.reference.process_tables import Actor, Population, load, store
from pysync.reference.streams import Context
from pysync.reference.terms import Tagged, Term, zero_term


def advance_processes(advance: Advance, args: Sequence[Term], context: Context) -> Term:
    """The next table and the outputs."""
    assert advance.system
    (table, input, limit), layout = args, layout_of(advance.type.parts[0])
    scheduler = Scheduler(advance.system, load(table, layout), input, limit, context)
    scheduler.run()
    shown = [scheduler.as_type(actor.value, advance.type.parts[1].inner[0]) for actor in scheduler.showing()]
    return store(scheduler.population, layout), shown


class Scheduler:
    """One tick."""

    def __init__(self, system: System, population: Population, input: Term, limit: int, context: Context) -> None:
        self.system, self.population, self.input, self.limit, self.context = system, population, input, limit, context
        self.actors = population.actors
        self.by_id = {actor.id: actor for actor in self.actors}
        self.nothing = zero_term(system.value)
        self.previous = {actor.id: actor.value for actor in self.actors}
        self.delivered, population.mail = population.mail, []
        self.victims: list[Actor] = []

    def run(self) -> None:
        """Gives each process its turn, those that are born meanwhile too."""
        for actor in self.actors:
            if actor.status == AWAKE:
                self._resume(actor)

    def showing(self) -> Iterator[Actor]:
        """The live processes that have a value."""
        return (actor for actor in self.actors if actor.is_alive and self._is_something(actor.value))

    def as_type(self, value: Term, type_: Type) -> Term:
        """A yielded value as one of a narrower type."""
        return value if isinstance(type_, UnionType) else value.value

    def _is_something(self, value: Term) -> bool:
        return isinstance(value, Tagged) and value.member is not NONE

    def _resume(self, actor: Actor, *, killed: bool = False) -> None:
        """Runs a process until it yields or ends."""
        kind, is_copy = self.system.kinds[actor.kind], True
        while stop := Body(kind, actor, self.context, self._asking(actor, is_copy)).resume(killed=killed):
            killed, is_copy = False, False
            if stop.why == "yield":
                if actor.status == CLOSING:
                    raise fault(RuntimeError, IGNORED_KILL, in_process(stop.span, kind))
                return
            if stop.why == "clone":
                self._add(actor.copy(), actor, stop.span)
                continue
            victims, self.victims = self.victims, []
            for victim in victims:
                victim.status = CLOSING
                self._resume(victim, killed=True)
            if actor.status == GONE:
                return
        actor.status = GONE

    def _add(self, child: Actor, parent: Actor, span: Span) -> int:
        if len(self.actors) >= self.limit:
            error = fault(RuntimeError, TOO_MANY, in_process(span, self.system.kinds[parent.kind]))
            vars(error)["is_fatal"] = True
            raise error
        self.population.born += 1
        child.id, child.parent, child.guardian = self.population.born, parent.id, parent
        child.status, child.value = AWAKE, self.nothing
        self.actors.append(child)
        self.by_id[child.id] = child
        return child.id

    def _living(self, pid: int) -> Actor | None:
        actor = self.by_id.get(pid)
        return actor if actor and actor.is_alive else None

    def _family(self, actor: Actor) -> Iterator[Actor]:
        children: dict[Actor | None, list[Actor]] = {}
        for each in self.actors:
            children.setdefault(each.guardian, []).append(each)
        waiting = [actor]
        while waiting:
            yield (member := waiting.pop())
            waiting += reversed(children.get(member, []))

    def _asking(self, actor: Actor, is_copy: bool) -> Body.Ask:
        return lambda operation, args: is_copy if operation.verb == "is_copy" else self._answer(actor, operation, args)

    def _answer(self, actor: Actor, operation: Operation, args: list[Term]) -> Term:
        match operation.verb:
            case "give":
                (actor.value,) = args
            case "input":
                return self.input
            case "is_closing":
                return actor.status == CLOSING
            case "me":
                return actor.id
            case "parent":
                return actor.parent
            case "breakpoint":
                self.population.breakpoints += 1
            case "spawn":
                (kind,) = operation.kinds
                child = Actor(kind, variables=dict(zip(self.system.kinds[kind].params, args)))
                return self._add(child, actor, operation.span)
            case "alive":
                return self._living(args[0]) is not None
            case "peek":
                return self.previous.get(args[0], self.nothing)
            case "others":
                return self._others(operation)
            case "inbox" if self.system.message is NEVER:
                return []
            case "inbox":
                return [message for pid, message in self.delivered if pid == actor.id]
            case "send" if self._living(args[0]):
                self.population.mail.append(tuple(args))
            case "freeze" | "wake" if other := self._living(args[0]):
                other.status = FROZEN if operation.verb == "freeze" else AWAKE
            case "kill":
                if target := self._living(args[0]):
                    self.victims = [each for each in (self._family(target) if args[1] else [target]) if each.is_alive]
                for victim in self.victims:
                    victim.status = DOOMED
                return target is not None
        return None

    def _others(self, operation: Operation) -> list[Term]:
        pair = operation.type.inner[0]
        return [
            (actor.id, self.as_type(self.previous[actor.id], pair.parts[1]))
            for actor in self.actors
            if actor.kind in operation.kinds and actor.is_alive and self._is_something(self.previous.get(actor.id))
        ]
