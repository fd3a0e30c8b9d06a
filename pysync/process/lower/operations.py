"""Lowers each `Operation`, such as `spawn` or `kill`, to code that reads or changes the world."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cached_property

from pysync.errors import Span
from pysync.ir import build
from pysync.ir.code import Do, Expr, Fail, Function, Make, Stmt, Zero
from pysync.ir.convert import holds, narrow
from pysync.ir.processes import Kind, Operation
from pysync.ir.types import BOOL, INT, NEVER, NONE, Type
from pysync.process.faults import TOO_MANY, in_process
from pysync.process.lower.frames import new_frame
from pysync.process.lower.lookup import LookupTables
from pysync.process.lower.shorthand import Operand, Value, count_down, count_up, expr_of, if_, local, return_, while_
from pysync.process.lower.world import POSITIONS, TURN, World
from pysync.process.table import AWAKE, CLOSING, DOOMED, ENTRY, FROZEN, NOBODY


def entry(*parts: Operand) -> Expr:
    return Make(ENTRY, list(map(expr_of, parts)))


class Operations:
    """Lowers operations. The helper functions that they call are shared by all kinds."""

    def __init__(self, world: World) -> None:
        self.world, self.lookup = world, LookupTables(world)
        self._functions: dict[Hashable, Function] = {}

    def lower(self, operation: Operation, kind: Kind, own: Value, mode: Value) -> Expr:
        """The code for the operation, as done by the process at the position `own`."""
        world, out, at = self.world, list[Stmt](), local("at")
        args = [Value(build.save(arg, out, "argument")) for arg in operation.args]
        result: Operand = build.NOTHING
        match operation.verb:
            case "give":
                out.append(world.now["values"][own].set(args[0]))
            case "input":
                result = world["input"]
            case "is_copy":
                result = mode.equals(TURN)
            case "is_closing":
                result = world.entries[own]["status"].equals(CLOSING)
            case "me" | "parent":
                result = world.entries[own]["id" if operation.verb == "me" else "parent"]
            case "breakpoint":
                out.append(world.now["breakpoints"].set(world.now["breakpoints"] + 1))
            case "spawn":
                (child,) = operation.kinds
                pool, frame = world.pool(child), new_frame(world.layout.kinds[child], [arg.expr for arg in args])
                out += [self.check_limit(operation.span, kind), pool.append(frame)]
                result = world.call(self.add_child, own, child, pool.count - 1)
            case "kill":
                result = world.call(self._kill, own, *args)
            case "alive":
                result = world.call(self.lookup.living, *args) >= 0
            case "peek":
                out.append(at.set(world.call(self.lookup.find, *args)))
                values = world.before["values"]
                result = (at >= 0).and_(at < values.count).choose(values[at], Zero(operation.type))
            case "send":
                letter = Make(world.now["mail"].expr.type.inner[0], [arg.expr for arg in args])
                out.append(if_(world.call(self.lookup.living, args[0]) >= 0, world.now["mail"].append(letter)))
            case "freeze" | "wake":
                status = world.entries[at]["status"].set(FROZEN if operation.verb == "freeze" else AWAKE)
                out += [at.set(world.call(self.lookup.living, *args)), if_(at >= 0, world.own_entries(), status)]
            case "inbox" | "others" if operation.type.inner[0] is NEVER:
                result = Zero(operation.type)
            case "inbox":
                result = world.call(self._shared("inbox", lambda: self._inbox(operation.type)), own)
            case "others":
                result = world.call(self._shared(operation.kinds, lambda: self._others(operation)))
        return Do(operation.type, out, expr_of(result))

    def check_limit(self, span: Span, kind: Kind) -> Stmt:
        """A statement that fails if one more process would exceed the limit."""
        count = self.world.entries.count - self.world.before["dead"]
        return if_(count >= self.world["limit"], Fail(RuntimeError, TOO_MANY, in_process(span, kind)))

    def _shared(self, key: Hashable, make: Callable[[], Function]) -> Function:
        if key not in self._functions:
            self._functions[key] = make()
        return self._functions[key]

    @cached_property
    def add_child(self) -> Function:
        """The function that adds the entry of a child whose frame is already in its pool, and returns its id."""
        world, parent, kind, slot = self.world, local("parent"), local("kind"), local("slot")
        born = world.now["born"]
        body = [
            world.own_entries(),
            born.set(born + 1),
            world.entries.append(entry(born, world.entries[parent]["id"], parent, kind, slot, AWAKE)),
            world.now["values"].append(Zero(world.system.value)),
        ]
        if world.kills_trees:
            body += [world["first_child"].append(NOBODY), world["next_sibling"].append(NOBODY)]
            body += self.lookup.link_child(world.entries.count - 1, parent)
        return world.define("enrol", [parent, kind, slot], *body, return_(born), result=INT)

    @cached_property
    def _kill(self) -> Function:
        """The function that pushes the killer on the stack, then its victims, with the first to clean up on top."""
        world, killer, pid, tree, at = self.world, local("killer"), local("pid"), local("tree", BOOL), local("at")
        mark = [world.entries[at]["status"].set(DOOMED), world["stack"].append(at)]
        return world.define(
            "kill",
            [killer, pid, tree],
            world["stack"].append(killer),
            at.set(world.call(self.lookup.living, pid)),
            if_(at < 0, return_(build.FALSE)),
            world.own_entries(),
            *([if_(tree, *self._mark_tree(at), otherwise=mark)] if world.kills_trees else mark),
            return_(build.TRUE),
            result=BOOL,
        )

    def _mark_tree(self, top: Value) -> list[Stmt]:
        world, at, child, rank = self.world, local("at"), local("child"), local("rank")
        waiting, victims = local("waiting", POSITIONS), local("victims", POSITIONS)
        status = world.entries[at]["status"]
        visit = [
            *waiting.pop_into(at),
            if_(status < DOOMED, status.set(DOOMED), victims.append(at)),
            child.set(world["first_child"][at]),
            while_(child >= 0, waiting.append(child), child.set(world["next_sibling"][child])),
        ]
        return [
            waiting.set(Zero(POSITIONS)),
            victims.set(Zero(POSITIONS)),
            waiting.append(top),
            while_(waiting.count > 0, *visit),
            count_down(rank, victims.count, world["stack"].append(victims[rank])),
        ]

    def _inbox(self, type_: Type) -> Function:
        world, own, letter, messages = self.world, local("own"), local("letter"), local("messages", type_)
        mail = world.before["mail"]
        return world.define(
            "inbox",
            [own],
            messages.set(Zero(type_)),
            letter.set((own < world["first_mail"].count).choose(world["first_mail"][own], NOBODY)),
            while_(letter >= 0, messages.append(mail[letter][1]), letter.set(world["next_mail"][letter])),
            return_(messages),
            result=type_,
        )

    def _others(self, operation: Operation) -> Function:
        world, rank, at = self.world, local("rank"), local("at")
        pairs, value, pair = local("pairs", operation.type), local("value", world.system.value), operation.type.inner[0]
        members = world["members"][world.groups.index(operation.kinds)]
        is_shown = (world.entries[at]["status"] < DOOMED).and_(Value(build.not_(holds(value.expr, [NONE]))))
        add = pairs.append(Make(pair, [world.entries[at]["id"].expr, narrow(value.expr, pair.parts[1])]))
        visit = [at.set(members[rank]), value.set(world.before["values"][at]), if_(is_shown, add)]
        body = [pairs.set(Zero(operation.type)), count_up(rank, members.count, *visit), return_(pairs)]
        return world.define("others", [], *body, result=operation.type)
