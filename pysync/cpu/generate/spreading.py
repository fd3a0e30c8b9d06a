"""Gives independent rounds a function of their own, which `spread` runs on any number of threads, in lanes or not."""

from __future__ import annotations

import ast
from collections.abc import Sequence

from pysync.cpu.generate.costs import cost_of, has_fixed_cost, known_rounds
from pysync.cpu.generate.divergence import Divergence, NoLanes
from pysync.cpu.generate.emitter import Address
from pysync.cpu.generate.expressions import parameter_kinds
from pysync.cpu.generate.lanes import Lanes
from pysync.cpu.generate.lifetimes import captured_by, variable_of
from pysync.cpu.generate.module import Module
from pysync.cpu.generate.statements import Statements
from pysync.cpu.generate.syntax import Code, branch, code
from pysync.cpu.generate.tasks import SideBySide
from pysync.cpu.header import CAPTURED
from pysync.cpu.program import Choice, Signature
from pysync.ir import code as ir
from pysync.ir.effects import Effect, effects_of
from pysync.ir.walk import walk
from pysync.optimise.variables import STORES

_TOO_LIGHT = 20_000  # instructions in a whole loop
_MAX_COST = 1 << 20  # in one round; more would tell `spread` nothing new
_THREADS = "all cores when the work pays for them"


class Spreading(Statements):
    """Writes a function whose loops may be spread."""

    def statement(self, statement: ir.Stmt) -> None:
        """Writes one statement."""
        if isinstance(statement, SideBySide):
            self._side_by_side(statement)
        elif not (isinstance(statement, ir.For) and statement.independent and self._spread(statement)):
            super().statement(statement)

    def rounds(self, loop: ir.For, first: Code, last: Code) -> None:
        """Writes the rounds from `first` to before `last`."""
        self.for_loop(loop, first, last)

    def _spread(self, loop: ir.For) -> bool:
        """Writes the loop as a call of `spread`, unless it is better left where it is. Notes the choice."""
        options, count, cost = self.module.options, known_rounds(loop), 0
        if has_fixed_cost(loop.body):
            cost = max(1, min(cost_of(loop.body), _MAX_COST))
        refusal = ""
        if Effect.PRINTS in effects_of(loop.body):
            refusal = "it prints, and so keeps its order"
        elif count is not None and cost and count * cost < _TOO_LIGHT:
            refusal = "it is too light"
        plan = None
        try:
            if refusal or not options.lanes:
                raise NoLanes(refusal or "lanes are switched off")
            plan = Divergence(loop)
            lanes = f"vector lanes, since {plan.reason}"
        except NoLanes as reason:
            lanes = f"scalar, since {reason}"
        refusal = refusal or ("" if options.threads else "threads are switched off")
        threads = f"one core, since {refusal}" if refusal else _THREADS
        self.module.choices.append(Choice(loop.span, "comprehension", threads, lanes))
        if refusal and not plan:
            return False
        captured = captured_by(loop)
        rounds = _outlined(Spreading(self.module, self.module.new_name(f"{self.name}_rounds"), [loop]), loop, captured)
        in_lanes = plan and _outlined(
            Lanes(self.module, self.module.new_name(f"{self.name}_lanes"), plan), loop, captured
        )
        self._call(rounds, in_lanes or 0, self.scalar(loop.stop), cost, captured)
        return True

    def _side_by_side(self, group: SideBySide) -> None:
        what = f"{len(group.loop.body)} independent parts of a step"
        self.module.choices.append(Choice(group.loop.span, what, "side by side when the work pays for it", "no lanes"))
        writer = _Tasks(self.module, self.module.new_name(f"{self.name}_tasks"), group)
        shared = self._call(_outlined(writer, group.loop, group.taken), 0, self.scalar(group.loop.stop), 0, group.taken)
        for var, address in _addresses(group.taken, shared).items():
            if var in group.given:
                self.receive(self.names_of(var), address, parameter_kinds([var]))

    def _call(self, rounds: str, lanes: str | int, count: Code, cost: int, captured: Sequence[ir.Var]) -> Code:
        kinds = parameter_kinds(captured)
        shared = self.saved(self.own_words(CAPTURED + len(kinds)), "shared")
        self.module.spreads = True
        self.store(Address(shared, CAPTURED), kinds, [code(name) for var in captured for name in self.names_of(var)])
        self.do("spread", "I", "F", "c", rounds, lanes, count, cost, shared)
        return shared


class _Tasks(Spreading):
    """Writes the function that runs tasks by number. Each puts its results where it found its variables."""

    def __init__(self, module: Module, name: str, group: SideBySide) -> None:
        super().__init__(module, name, [group])
        self._group = group

    def statement(self, statement: ir.Stmt) -> None:
        if not isinstance(statement, ir.If) or statement not in self._group.loop.body:
            return super().statement(statement)
        changed = {variable_of(form.target) for form in walk(statement) if isinstance(form, STORES)}
        test = self.scalar(statement.test)
        with self.nested() as body:
            self.block(statement.then)
            for var, address in _addresses(self._group.taken, code("shared")).items():
                if var in changed and var in self._group.given:
                    self.store(address, parameter_kinds([var]), list(map(code, self.names_of(var))))
        return self.out.append(branch(test, body))


def _addresses(captured: Sequence[ir.Var], shared: Code) -> dict[ir.Var, Address]:
    found, address = {}, Address(shared, CAPTURED)
    for var in captured:
        found[var], address = address, address.moved(len(parameter_kinds([var])))
    return found


def _outlined(writer: Spreading | Lanes, loop: ir.For, captured: Sequence[ir.Var]) -> str:
    """Adds the function that runs a share of the rounds, and gives its name."""
    first, last, shared = params = [writer.fresh(name) for name in ("first", "last", "shared")]
    names = [name for var in captured for name in writer.names_of(var)]
    writer.receive(names, Address(code(shared), CAPTURED), parameter_kinds(captured))
    writer.begin([*captured, loop.counter])
    writer.rounds(loop, code(first), code(last))
    writer.out.append(ast.Return(code(0)))
    writer.module.units.append(writer.unit(params, Signature("iii", "")))
    return writer.name
