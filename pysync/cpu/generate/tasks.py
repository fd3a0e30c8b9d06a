"""Finds the heavy parts of a node's step that do not depend on each other, so that they can run side by side."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import field

from pysync.cpu.generate.costs import cost_of, own_cost
from pysync.cpu.generate.lifetimes import exposed, variable_of
from pysync.errors import Span
from pysync.ir import code as ir
from pysync.ir.effects import Effect, effects_of, root_of
from pysync.ir.types import BOOL, INT
from pysync.ir.walk import Tree, children, walk
from pysync.optimise.variables import STORES, variables_in
from pysync.structs import struct

_HEAVY = 3_000  # instructions, by the guesses of `cost_of`; a run decides whether it is enough
_MOST_TASKS = 64
_Place = tuple[ir.Var, int | None]  # a variable, or one field of the state


@struct(eq=False, slots=True)
class SideBySide(ir.Stmt):
    """Tasks, as the branches of a loop over their numbers. They start with `taken` and hand back `given`."""

    loop: ir.For
    taken: list[ir.Var]
    given: list[ir.Var]


@struct(slots=True)
class _Task:
    """Statements in order. One that is `ordered` may fail or never end, so it keeps its place among such ones."""

    body: list[ir.Stmt] = field(default_factory=list)
    reads: set[_Place] = field(default_factory=set)
    writes: set[_Place] = field(default_factory=set)
    ordered: bool = False

    def meets(self, other: _Task) -> bool:
        return not (
            other.writes.isdisjoint(self.reads)
            and other.writes.isdisjoint(self.writes)
            and other.reads.isdisjoint(self.writes)
        )

    def add(self, other: _Task) -> None:
        self.body += other.body
        self.reads |= other.reads
        self.writes |= other.writes
        self.ordered |= other.ordered


def with_tasks(step: ir.Function, body: list[ir.Stmt]) -> list[ir.Stmt]:
    """The function's body, with a `SideBySide` for each group of tasks if it is the step of a node."""
    states = [param for param in step.params if param.by_reference]
    if len(states) != 1 or Effect.LOOPS not in effects_of(step):
        return body
    heavy: set[ir.Stmt] = set()
    return _Finder(body, states[0], heavy).block(body) if _weigh(body, heavy)[1] else body


def _weigh(block: Sequence[ir.Stmt], heavy: set[ir.Stmt]) -> tuple[int, bool]:
    """Notes its heavy statements, those in its branches too. Gives its cost, and whether any two share a block."""
    total, count, has_pair = 0, 0, False
    for statement in block:
        if isinstance(statement, ir.If):
            sides = [_weigh(side, heavy) for side in (statement.then, statement.otherwise)]
            cost = own_cost(statement) + cost_of([statement.test]) + sum(cost for cost, _ in sides)
            has_pair = has_pair or any(inner for _, inner in sides)
        else:
            cost = cost_of([statement])
        if cost >= _HEAVY:
            heavy.add(statement)
            count += 1
        total += cost
    return total, has_pair or count > 1


class _Finder:
    def __init__(self, body: list[ir.Stmt], state: ir.Var, heavy: set[ir.Stmt]) -> None:
        self.state, self.heavy, self.mentions = state, heavy, Counter(variables_in(body))
        self.sources: dict[ir.Var, set[ir.Var]] = defaultdict(set)  # those whose lists a variable may hold
        for form in walk(body):
            if isinstance(form, ir.Assign | ir.Append) and form.value.type.holds_list:
                self.sources[root_of(form.target)].update(v for v in variables_in(form.value) if v.type.holds_list)

    def block(self, block: Sequence[ir.Stmt]) -> list[ir.Stmt]:
        out: list[ir.Stmt] = []
        tasks: list[_Task] = []
        lead_in = _Task()  # light statements that wait for the next task

        def close() -> None:
            nonlocal lead_in
            out.extend([self._together(tasks)] if len(tasks) > 1 else self._one_by_one(tasks))
            out.extend(lead_in.body)
            tasks.clear()
            lead_in = _Task()

        for statement in block:
            is_heavy = statement in self.heavy
            if not tasks and not is_heavy:
                out.append(statement)
                continue
            if _stands_alone(statement):
                close()
                out += self._one_by_one([_Task([statement])])
                continue
            own = self._task_of(statement)
            met = [task for task in tasks if task.meets(own)]
            may_pass = not lead_in.meets(own) and not (own.ordered and lead_in.ordered)
            if len(met) == 1 and may_pass and (met[0] is tasks[-1] or not own.ordered):
                met[0].add(own)
                continue
            if met or len(tasks) == _MOST_TASKS:
                close()
            if is_heavy:
                lead_in.add(own)
                tasks.append(lead_in)
                lead_in = _Task()
            elif not tasks or (may_pass and not own.ordered):
                out.append(statement)
            else:
                lead_in.add(own)
        close()
        return out

    def _one_by_one(self, tasks: list[_Task]) -> list[ir.Stmt]:
        """The statements of tasks that have no partner. Their branches may hold tasks."""
        return [
            ir.If(each.test, self.block(each.then), self.block(each.otherwise)) if isinstance(each, ir.If) else each
            for task in tasks
            for each in task.body
        ]

    def _together(self, tasks: list[_Task]) -> SideBySide:
        number, taken, given = ir.Var(INT, "task"), dict[ir.Var, None](), list[ir.Var]()
        branches: list[ir.Stmt] = []
        for index, task in enumerate(tasks):
            inside = Counter(variables_in(task.body))
            changed = dict.fromkeys(variable_of(form.target) for form in walk(task.body) if isinstance(form, STORES))
            results = [var for var in changed if var and inside[var] < self.mentions[var]]
            given += results
            taken |= exposed(task.body) | dict.fromkeys(results)
            branches.append(ir.If(ir.Prim(BOOL, "eq", [number, ir.Const(INT, index)]), task.body))
        bounds = ir.Const(INT, 0), ir.Const(INT, len(tasks))
        return SideBySide(ir.For(number, *bounds, 1, branches, True, _span_of(branches)), list(taken), given)

    def _task_of(self, statement: ir.Stmt) -> _Task:
        task = _Task([statement], ordered=bool(effects_of([statement]) & (Effect.RAISES | Effect.LOOPS)))
        task.reads.update(self._places_in(statement))
        task.reads.update((var, None) for var in self._with_sources(var for var, _ in task.reads))
        for form in walk(statement):
            targets = [form.target] if isinstance(form, STORES) else []
            if isinstance(form, ir.Call):
                targets = list(form.references.values())
            for target in targets:
                root = root_of(target)
                task.writes.update(place for place in self._places_in(target) if place[0] is root)
                if root is not self.state and not (isinstance(form, ir.Assign) and variable_of(target)):
                    task.writes.update((var, None) for var in self._with_sources([root]))
        return task

    def _places_in(self, tree: Tree) -> Iterator[_Place]:
        pending = [tree]
        while pending:
            form = pending.pop()
            if isinstance(form, ir.Get) and form.base is self.state:
                yield self.state, form.index
            elif form is self.state:
                yield from ((self.state, index) for index in range(len(self.state.type.parts)))
            elif isinstance(form, ir.Var):
                yield form, None
            else:
                pending += children(form)

    def _with_sources(self, variables: Iterable[ir.Var]) -> set[ir.Var]:
        """The lists that the state reaches are left out: nothing changes those in place."""
        found: set[ir.Var] = set()
        pending = list(variables)
        while pending:
            var = pending.pop()
            if var not in found and var is not self.state:
                found.add(var)
                pending += self.sources.get(var, ())
        return found


def _stands_alone(statement: ir.Stmt) -> bool:
    """Whether it prints, returns, or is a comprehension, which has all the threads to itself."""
    forms = walk(statement)
    return Effect.PRINTS in effects_of([statement]) or any(
        isinstance(form, ir.Return) or (isinstance(form, ir.For) and form.independent) for form in forms
    )


def _span_of(block: list[ir.Stmt]) -> Span | None:
    """Where the first call or variable of the user's is."""
    return next((form.span for form in walk(block) if isinstance(form, ir.Call | ir.Var) and form.span), None)
