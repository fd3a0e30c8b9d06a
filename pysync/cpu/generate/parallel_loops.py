"""Writes parallel loops. The body becomes a function of its own, which the operation `spread` runs on the threads.

A loop that suits SIMD lanes gets a second function too. Captured variables are passed in the loop's *shared* words.
"""

from __future__ import annotations

import ast
from collections.abc import Sequence

from pysync.cpu.generate.costs import cost_of, has_fixed_cost, known_iterations
from pysync.cpu.generate.divergence import Divergence, NoLanes
from pysync.cpu.generate.emitter import Address
from pysync.cpu.generate.expressions import parameter_kinds
from pysync.cpu.generate.lanes import SimdEmitter
from pysync.cpu.generate.lifetimes import captured_by, variable_of
from pysync.cpu.generate.module import ModuleBuilder
from pysync.cpu.generate.statements import StatementEmitter
from pysync.cpu.generate.syntax import Code, branch, code
from pysync.cpu.generate.tasks import TaskGroup
from pysync.cpu.header import CAPTURED
from pysync.cpu.program import LoopReport, Signature
from pysync.ir import code as ir
from pysync.ir.effects import Effect, effects_of
from pysync.ir.walk import walk
from pysync.optimise.variables import STORES

_MIN_LOOP_COST = 20_000  # instructions in a whole loop
_MAX_COST = 1 << 20  # instructions in one iteration; a higher figure would not change what `spread` does
_LOOP_THREADS = "all cores when the work pays for them"
_TASK_THREADS = "side by side when the work pays for it"


class ParallelEmitter(StatementEmitter):
    """Writes a function that may contain parallel loops and groups of tasks."""

    def statement(self, statement: ir.Stmt) -> None:
        if isinstance(statement, TaskGroup):
            self._task_group(statement)
        elif not (isinstance(statement, ir.For) and statement.independent and self._parallel_loop(statement)):
            super().statement(statement)

    def iterations(self, loop: ir.For, first: Code, last: Code) -> None:
        """Writes the loop over `range(first, last)`."""
        self.for_loop(loop, first, last)

    def _parallel_loop(self, loop: ir.For) -> bool:
        """Writes the loop as a call of `spread`, or returns False if a plain loop is better. Reports the decision."""
        options, count, cost = self.module.options, known_iterations(loop), 0
        if has_fixed_cost(loop.body):
            cost = max(1, min(cost_of(loop.body), _MAX_COST))
        why_not = ""
        if Effect.PRINTS in effects_of(loop.body):
            why_not = "it prints, and so keeps its order"
        elif count is not None and cost and count * cost < _MIN_LOOP_COST:
            why_not = "it is too light"
        plan = None
        try:
            if why_not or not options.lanes:
                raise NoLanes(why_not or "lanes are switched off")
            plan = Divergence(loop)
            lanes = f"vector lanes, since {plan.reason}"
        except NoLanes as reason:
            lanes = f"scalar, since {reason}"
        why_not = why_not or ("" if options.threads else "threads are switched off")
        threads = f"one core, since {why_not}" if why_not else _LOOP_THREADS
        self.module.reports.append(LoopReport(loop.span, "comprehension", threads, lanes))
        if why_not and not plan:
            return False
        captured = captured_by(loop)
        scalar = _outlined(
            ParallelEmitter(self.module, self.module.new_name(f"{self.name}_rounds"), [loop]), loop, captured
        )
        simd = plan and _outlined(
            SimdEmitter(self.module, self.module.new_name(f"{self.name}_lanes"), plan), loop, captured
        )
        self._call_spread(scalar, simd or 0, self.scalar(loop.stop), cost, captured)
        return True

    def _task_group(self, group: TaskGroup) -> None:
        what = f"{len(group.loop.body)} independent parts of a step"
        self.module.reports.append(LoopReport(group.loop.span, what, _TASK_THREADS, "no lanes"))
        emitter = _TaskEmitter(self.module, self.module.new_name(f"{self.name}_tasks"), group)
        scalar = _outlined(emitter, group.loop, group.inputs)
        shared = self._call_spread(scalar, 0, self.scalar(group.loop.stop), 0, group.inputs)
        for var, address in _addresses(group.inputs, shared).items():
            if var in group.outputs:
                self.load_into(self.names_of(var), address, parameter_kinds([var]))

    def _call_spread(self, scalar: str, simd: str | int, count: Code, cost: int, captured: Sequence[ir.Var]) -> Code:
        kinds = parameter_kinds(captured)
        shared = self.saved(self.reserve_words(CAPTURED + len(kinds)), "shared")
        self.module.uses_threads = True
        self.store(Address(shared, CAPTURED), kinds, [code(name) for var in captured for name in self.names_of(var)])
        self.do("spread", "I", "F", "c", scalar, simd, count, cost, shared)
        return shared


class _TaskEmitter(ParallelEmitter):
    """Writes the function that runs a group's tasks by number. Each stores its results in the shared words."""

    def __init__(self, module: ModuleBuilder, name: str, group: TaskGroup) -> None:
        super().__init__(module, name, [group])
        self._group = group

    def statement(self, statement: ir.Stmt) -> None:
        if not isinstance(statement, ir.If) or statement not in self._group.loop.body:
            return super().statement(statement)
        changed = {variable_of(form.target) for form in walk(statement) if isinstance(form, STORES)}
        test = self.scalar(statement.test)
        with self.nested() as body:
            self.block(statement.then)
            for var, address in _addresses(self._group.inputs, code("shared")).items():
                if var in changed and var in self._group.outputs:
                    self.store(address, parameter_kinds([var]), list(map(code, self.names_of(var))))
        return self.out.append(branch(test, body))


def _addresses(captured: Sequence[ir.Var], shared: Code) -> dict[ir.Var, Address]:
    found, address = {}, Address(shared, CAPTURED)
    for var in captured:
        found[var], address = address, address.moved(len(parameter_kinds([var])))
    return found


def _outlined(emitter: ParallelEmitter | SimdEmitter, loop: ir.For, captured: Sequence[ir.Var]) -> str:
    """Adds to the module a function that runs a range of the loop's iterations, and returns its name."""
    first, last, shared = params = [emitter.fresh(name) for name in ("first", "last", "shared")]
    names = [name for var in captured for name in emitter.names_of(var)]
    emitter.load_into(names, Address(code(shared), CAPTURED), parameter_kinds(captured))
    emitter.zero_unassigned([*captured, loop.counter])
    emitter.iterations(loop, code(first), code(last))
    emitter.out.append(ast.Return(code(0)))
    emitter.module.units.append(emitter.unit(params, Signature("iii", "")))
    return emitter.name
