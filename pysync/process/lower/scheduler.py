"""Writes one tick of a system: copy the table, resume each process, remove the dead, and gather the outputs."""

from __future__ import annotations

from collections.abc import Sequence

from pysync.ir import build
from pysync.ir.code import Continue, Evaluate, Expr, Function, ListOf, Make, NewList, Stmt, Zero
from pysync.ir.convert import holds, narrow
from pysync.ir.types import INT, NEVER, NONE, ListType, RecordType, without_none
from pysync.process.lower.coroutine import Coroutine
from pysync.process.lower.frames import new_frame
from pysync.process.lower.operations import Operations, entry
from pysync.process.lower.resume import ResumeWriter
from pysync.process.lower.shorthand import Value, call, count_up, define, if_, local, return_, switch, while_
from pysync.process.lower.world import CLONES, CLOSE, ENDED, GO_ON, POSITIONS, TURN, YIELDED, World
from pysync.process.table import AWAKE, CLOSING, DOOMED, ENTRY, FROZEN, GONE, NOBODY

_SMALL_TABLE = 64


def first_table(world: World, args: Sequence[Expr]) -> Expr:
    """The table with only the root, which has not started."""
    *_, entries, values, mail, pools = world.table.parts
    root = ListOf(pools.parts[0], [new_frame(world.layout.kinds[0], args)])
    parts = [
        build.integer(1),
        build.integer(0),
        build.integer(0),
        ListOf(entries, [entry(1, 0, NOBODY, 0, 0, AWAKE)]),
        ListOf(values, [Zero(world.system.value)]),
        Zero(mail),
        Make(pools, [root, *map(Zero, pools.parts[1:])]),
    ]
    return Make(world.table, parts)


def step_function(world: World, coroutines: list[Coroutine]) -> Function:
    """The function from a table, the input and the limit, to the next table and the outputs."""
    operations = Operations(world)
    kinds = [ResumeWriter(coroutine, index, operations).function() for index, coroutine in enumerate(coroutines)]
    resume = _resume(world, kinds)
    serve = _serve(world, operations, resume, [coroutine.graph.catches_kill for coroutine in coroutines])
    phases = [_prepare(world, operations), _take_turns(world, resume, serve), _sweep(world)]
    gather = _gather(world)

    given = [local(name, type_) for name, type_ in world.type.fields[:3]]
    fresh = Make(world.type, [*(param.expr for param in given), *map(Zero, world.type.parts[3:])])
    worlds = local("worlds", ListType(world.type))  # only what is in memory can be passed by reference
    stepped = RecordType("Stepped", (("table", world.table), ("outputs", gather.result)))
    return define(
        "advance",
        given,
        worlds.set(ListOf(worlds.expr.type, [fresh])),
        *(Evaluate(call(phase, worlds[0]).expr) for phase in phases),
        return_(Make(stepped, [worlds[0]["now"].expr, call(gather, worlds[0]["now"]["values"]).expr])),
        result=stepped,
    )


def _prepare(world: World, operations: Operations) -> Function:
    now, before = world.now, world.before
    pools = [world.pool(kind).copy_from(before["frames"][kind]) for kind in range(len(world.layout.kinds))]
    return world.define(
        "prepare",
        [],
        *(now[counter].set(before[counter]) for counter in ("born", "breakpoints", "dead")),
        world.entries.set(before["entries"]),
        *now["values"].allocate(before["values"].count),
        *(statement for pool in pools for statement in pool),
        *operations.lookup.build(),
    )


def _resume(world: World, kinds: list[Function]) -> Function:
    own, mode = local("own"), local("mode")
    cases = [[return_(world.call(function, own, mode))] for function in kinds]
    return world.define("resume", [own, mode], *switch(world.entries[own]["kind"], cases), result=INT)


def _take_turns(world: World, resume: Function, serve: Function) -> Function:
    own, request, last_values = local("own"), local("request"), world.before["values"]
    turn = [
        request.set(world.call(resume, own, TURN)),
        if_(request.differs(YIELDED), world.own_entries(), Evaluate(world.call(serve, own, request).expr)),
    ]
    status = world.entries[own]["status"]
    shown = status.equals(FROZEN).and_(own < last_values.count).choose(last_values[own], Zero(world.system.value))
    keep_value = world.now["values"][own].set(shown)
    visit = if_(status.equals(AWAKE), *turn, otherwise=[keep_value])
    return world.define("take_turns", [], own.set(0), while_(own < world.entries.count, visit, own.set(own + 1)))


def _serve(world: World, operations: Operations, resume: Function, catches_kill: list[bool]) -> Function:
    """The function that handles a process that stopped to clone, kill or end.

    It keeps resuming that process, and those that it kills, until each has yielded or ended.
    """
    own, request, mode, slot = local("own"), local("request"), local("mode"), local("slot")
    status, kind, stack = world.entries[own]["status"], world.entries[own]["kind"], world["stack"]
    dead, value = world.now["dead"], world.now["values"][own]
    mark_gone = if_(request.equals(ENDED), status.set(GONE), value.set(Zero(world.system.value)), dead.set(dead + 1))
    if not world.verbs & {"is_copy", "kill"}:
        return world.define("serve", [own, request], mark_gone)
    pools = map(world.pool, range(len(world.layout.kinds)))
    copies = [[slot.set(pool.count), pool.append(pool[world.entries[own]["slot"]])] for pool in pools]
    clone = [*switch(kind, copies), Evaluate(world.call(operations.add_child, own, kind, slot).expr)]
    close = [status.set(CLOSING), mode.set(CLOSE)]
    has_no_cleanup = Value(build.all_of(kind.differs(n).expr for n, catches in enumerate(catches_kill) if catches))
    next_on_stack = [
        mark_gone,
        if_(stack.count.equals(0), return_()),
        *stack.pop_into(own),
        if_(status.equals(GONE), request.set(YIELDED), Continue()),
        if_(status.equals(DOOMED), if_(has_no_cleanup, request.set(ENDED), Continue()), *close),
    ]
    return world.define(
        "serve",
        [own, request],
        while_(
            build.TRUE,
            mode.set(GO_ON),
            if_(request.equals(CLONES), *(clone if "is_copy" in world.verbs else []), otherwise=next_on_stack),
            request.set(world.call(resume, own, mode)),
        ),
    )


def _sweep(world: World) -> Function:
    """The function that removes dead entries, and hands their children to their own `guardian`.

    A large table waits until a quarter of its entries are dead, so that each death costs constant time on average.
    """
    at, kept, ancestor, slot = local("at"), local("kept"), local("guardian"), local("slot")
    old, moved = local("old", ENTRY), local("moved", POSITIONS)
    entries, values, dead = world.entries, world.now["values"], world.now["dead"]
    pools = [(world.pool(kind), local(f"kept_{frames.name}")) for kind, frames in enumerate(world.layout.kinds)]
    moves = [[pool[used].set(pool[old["slot"]]), slot.set(used), used.set(used + 1)] for pool, used in pools]
    keep: list[Stmt] = [
        *switch(old["kind"], moves),
        entries[kept].set(entry(old["id"], old["parent"], ancestor, old["kind"], slot, old["status"])),
        values[kept].set(values[at]),
        moved[at].set(kept),
        kept.set(kept + 1),
    ]
    visit = [
        old.set(entries[at]),
        ancestor.set((old["guardian"] >= 0).choose(moved[old["guardian"]], NOBODY)),
        if_(old["status"].equals(GONE), moved[at].set(ancestor), otherwise=keep),
    ]
    lists = [(entries, kept), (values, kept), *pools]
    return world.define(
        "sweep",
        [],
        if_(dead.equals(0), return_()),
        if_((entries.count > _SMALL_TABLE).and_(dead < (entries.count >> 2)), return_()),
        world.own_entries(),
        dead.set(0),
        *(used.set(0) for _, used in lists[1:]),
        moved.set(NewList(POSITIONS, entries.count.expr)),
        count_up(at, entries.count, *visit),
        *(items.truncate(used) for items, used in lists),
    )


def _gather(world: World) -> Function:
    shown = without_none(world.system.value)
    values, value = local("values", ListType(world.system.value)), local("value", world.system.value)
    outputs, at, count = local("outputs", ListType(shown)), local("at"), local("count")
    if shown is NEVER:
        return define("gather", [values], return_(Zero(outputs.expr.type)), result=outputs.expr.type)
    add = [outputs[count].set(narrow(value.expr, shown)), count.set(count + 1)]
    return define(
        "gather",
        [values],
        outputs.set(NewList(outputs.expr.type, values.count.expr)),
        count.set(0),
        count_up(at, values.count, value.set(values[at]), if_(Value(build.not_(holds(value.expr, [NONE]))), *add)),
        outputs.truncate(count),
        return_(outputs),
        result=outputs.expr.type,
    )
