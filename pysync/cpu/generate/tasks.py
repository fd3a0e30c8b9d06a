"""Finds heavy parts of a node's step that do not depend on each other, so that they can run as parallel tasks."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import field

from pysync.cpu.generate.costs import cost_of, own_cost
from pysync.cpu.generate.lifetimes import read_before_assigned, variable_of
from pysync.errors import Span
from pysync.ir import code as ir
from pysync.ir.effects import Effect, effects_of, root_of
from pysync.ir.types import BOOL, INT
from pysync.ir.walk import Tree, children, walk
from pysync.optimise.variables import STORES, variables_in
from pysync.structs import struct

_MIN_TASK_COST = 3_000  # instructions, as `cost_of` estimates them; timing at run time has the last word
_MAX_TASKS = 64
_Location = tuple[ir.Var, int | None]  # a variable, or one field of the state


@struct(eq=False, slots=True)
class TaskGroup(ir.Stmt):
    """Parallel tasks, as the branches of a loop over their numbers. They need `inputs`, and set `outputs`."""

    loop: ir.For
    inputs: list[ir.Var]
    outputs: list[ir.Var]


@struct(slots=True)
class _Task:
    """Statements that run in order. Tasks that may fail or never end are `ordered`: they must keep their order."""

    body: list[ir.Stmt] = field(default_factory=list)
    reads: set[_Location] = field(default_factory=set)
    writes: set[_Location] = field(default_factory=set)
    ordered: bool = False

    def conflicts_with(self, other: _Task) -> bool:
        return bool(other.writes & self.reads or other.writes & self.writes or other.reads & self.writes)

    def add(self, other: _Task) -> None:
        self.body += other.body
        self.reads |= other.reads
        self.writes |= other.writes
        self.ordered |= other.ordered


def with_tasks(step: ir.Function, body: list[ir.Stmt]) -> list[ir.Stmt]:
    """The body of a node's step, with a `TaskGroup` for each group of tasks. Other functions are left as they are."""
    states = [param for param in step.params if param.by_reference]
    if len(states) != 1 or Effect.LOOPS not in effects_of(step):
        return body
    heavy: set[ir.Stmt] = set()
    return _TaskFinder(body, states[0], heavy).block(body) if _find_heavy(body, heavy)[1] else body


def _find_heavy(block: Sequence[ir.Stmt], heavy: set[ir.Stmt]) -> tuple[int, bool]:
    """Adds heavy statements to `heavy`. Returns the block's cost, and whether it or a branch in it has two or more."""
    total, count, has_pair = 0, 0, False
    for statement in block:
        if isinstance(statement, ir.If):
            sides = [_find_heavy(side, heavy) for side in (statement.then, statement.otherwise)]
            cost = own_cost(statement) + cost_of([statement.test]) + sum(cost for cost, _ in sides)
            has_pair = has_pair or any(inner for _, inner in sides)
        else:
            cost = cost_of([statement])
        if cost >= _MIN_TASK_COST:
            heavy.add(statement)
            count += 1
        total += cost
    return total, has_pair or count > 1


class _TaskFinder:
    def __init__(self, body: list[ir.Stmt], state: ir.Var, heavy: set[ir.Stmt]) -> None:
        self.state, self.heavy, self.mentions = state, heavy, Counter(variables_in(body))
        self.sources: dict[ir.Var, set[ir.Var]] = defaultdict(set)  # for each variable, those it may share lists with
        for form in walk(body):
            if isinstance(form, ir.Assign | ir.Append) and form.value.type.holds_list:
                self.sources[root_of(form.target)].update(v for v in variables_in(form.value) if v.type.holds_list)

    def block(self, block: Sequence[ir.Stmt]) -> list[ir.Stmt]:
        out: list[ir.Stmt] = []
        tasks: list[_Task] = []
        prelude = _Task()  # light statements that will start the next task

        def close() -> None:
            nonlocal prelude
            out.extend([self._group(tasks)] if len(tasks) > 1 else self._in_sequence(tasks))
            out.extend(prelude.body)
            tasks.clear()
            prelude = _Task()

        for statement in block:
            is_heavy = statement in self.heavy
            if not tasks and not is_heavy:
                out.append(statement)
                continue
            if _cannot_be_task(statement):
                close()
                out += self._in_sequence([_Task([statement])])
                continue
            own = self._task_of(statement)
            conflicts = [task for task in tasks if task.conflicts_with(own)]
            may_move_up = not prelude.conflicts_with(own) and not (own.ordered and prelude.ordered)
            if len(conflicts) == 1 and may_move_up and (conflicts[0] is tasks[-1] or not own.ordered):
                conflicts[0].add(own)
                continue
            if conflicts or len(tasks) == _MAX_TASKS:
                close()
            if is_heavy:
                prelude.add(own)
                tasks.append(prelude)
                prelude = _Task()
            elif not tasks or (may_move_up and not own.ordered):
                out.append(statement)
            else:
                prelude.add(own)
        close()
        return out

    def _in_sequence(self, tasks: list[_Task]) -> list[ir.Stmt]:
        """The statements of tasks that will not run in parallel. Their branches are searched for tasks."""
        return [
            ir.If(each.test, self.block(each.then), self.block(each.otherwise)) if isinstance(each, ir.If) else each
            for task in tasks
            for each in task.body
        ]

    def _group(self, tasks: list[_Task]) -> TaskGroup:
        number, inputs, outputs = ir.Var(INT, "task"), dict[ir.Var, None](), list[ir.Var]()
        branches: list[ir.Stmt] = []
        for index, task in enumerate(tasks):
            inside = Counter(variables_in(task.body))
            changed = dict.fromkeys(variable_of(form.target) for form in walk(task.body) if isinstance(form, STORES))
            results = [var for var in changed if var and inside[var] < self.mentions[var]]
            outputs += results
            inputs |= read_before_assigned(task.body) | dict.fromkeys(results)
            branches.append(ir.If(ir.Prim(BOOL, "eq", [number, ir.Const(INT, index)]), task.body))
        bounds = ir.Const(INT, 0), ir.Const(INT, len(tasks))
        return TaskGroup(ir.For(number, *bounds, 1, branches, True, _span_of(branches)), list(inputs), outputs)

    def _task_of(self, statement: ir.Stmt) -> _Task:
        task = _Task([statement], ordered=bool(effects_of([statement]) & (Effect.RAISES | Effect.LOOPS)))
        task.reads.update(self._locations_in(statement))
        task.reads.update((var, None) for var in self._with_sources(var for var, _ in task.reads))
        for form in walk(statement):
            targets = [form.target] if isinstance(form, STORES) else []
            if isinstance(form, ir.Call):
                targets = list(form.references.values())
            for target in targets:
                root = root_of(target)
                task.writes.update(location for location in self._locations_in(target) if location[0] is root)
                if root is not self.state and not (isinstance(form, ir.Assign) and variable_of(target)):
                    task.writes.update((var, None) for var in self._with_sources([root]))
        return task

    def _locations_in(self, tree: Tree) -> Iterator[_Location]:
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
        """The variables and all that they may share lists with, but not the state: its lists never change in place."""
        found: set[ir.Var] = set()
        pending = list(variables)
        while pending:
            var = pending.pop()
            if var not in found and var is not self.state:
                found.add(var)
                pending += self.sources.get(var, ())
        return found


def _cannot_be_task(statement: ir.Stmt) -> bool:
    """Whether the statement prints, returns, or has a parallel loop, which should get all the threads."""
    forms = walk(statement)
    return Effect.PRINTS in effects_of([statement]) or any(
        isinstance(form, ir.Return) or (isinstance(form, ir.For) and form.independent) for form in forms
    )


def _span_of(block: list[ir.Stmt]) -> Span | None:
    """The location of the first call or variable that the user wrote."""
    return next((form.span for form in walk(block) if isinstance(form, ir.Call | ir.Var) and form.span), None)
