"""Moves each derivative, and the work that leads to it, ahead of the branch, jump or loop at which pixels part.

Every pixel then does that work as if it went that way, in variables of its own. The pixels that do go that way
find an assignment from those variables where the work was.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Sequence, Set
from typing import Any

from pysync.errors import Span
from pysync.ir import code
from pysync.ir.effects import root_of
from pysync.ir.structure import jumps_in
from pysync.ir.types import INT, ListType
from pysync.ir.walk import map_children, walk
from pysync.optimise.variables import changed_by
from shaderc.derivatives import slices
from shaderc.derivatives.forms import jumps_out_of
from shaderc.derivatives.uniformity import Uniformity
from shaderc.glsl.operators import known

# Every pixel runs all the rounds of a loop that is done ahead, however soon it would have left.
_MOST_ROUNDS = 32

Body = list[code.Stmt]
Assigned = dict[code.Var, bool]  # the variables that may have a value, and whether each surely has


class Lifter:
    """Works on a function in which each derivative is the whole value of an assignment.

    `doubtful` gathers the derivatives whose operand may mean nothing for the pixels that would have skipped it.
    That includes all that comes from `node_outputs`, which is only set where the call of the node is reached.
    """

    def __init__(
        self,
        function: code.Function,
        uniformity: Uniformity,
        wanted: Collection[code.Prim],
        node_outputs: Set[code.Var],
    ) -> None:
        self._node_outputs = node_outputs
        self.doubtful: set[Span | None] = set()
        self._function, self._uniformity = function, uniformity
        self.originals: dict[code.Prim, code.Prim] = {prim: prim for prim in wanted}  # by each copy

    def lifted(self) -> code.Function:
        """The function with each wanted derivative moved, where that can be done."""
        function = self._function
        return dataclasses.replace(
            function, body=self._block(function.body, dict.fromkeys(function.params, True), False)
        )

    def _block(self, block: Sequence[code.Stmt], assigned: Assigned, parted: bool) -> Body:
        out: Body = []
        first_exit, now = None, assigned
        for statement in block:
            done = self._statement(statement, now, parted or first_exit is not None)
            out += done
            if first_exit is None and statement in self._uniformity.leaving:
                first_exit = len(out) - 1
            now = _after(done, now)
        if first_exit is None:
            return out
        before, rest = out[:first_exit], out[first_exit:]
        ahead, rest = self._lift(rest, _after(before, assigned), [])
        return before + ahead + rest

    def _statement(self, statement: code.Stmt, assigned: Assigned, parted: bool) -> Body:
        """What takes its place: the work that has left it, and then itself."""
        if not isinstance(statement, code.If | code.For | code.While) or not self._wanted_in([statement]):
            return [statement]
        varies = statement in self._uniformity.varying
        # A branch or loop that is the same for all can move as a whole, and then costs no more than it did.
        must_leave = varies or (parted and not slices.is_harmless(statement, self._uniformity))
        ahead: Body = []
        if isinstance(statement, code.If):
            sides = [self._block(side, assigned, parted or varies) for side in (statement.then, statement.otherwise)]
            for index, side in enumerate(sides if must_leave else ()):
                moved, sides[index] = self._lift(side, assigned, [statement.test])
                ahead += moved
            return [*ahead, self._like(statement, code.If(statement.test, *sides))]
        inside = {**assigned, statement.counter: True} if isinstance(statement, code.For) else assigned
        body = self._block(statement.body, inside, parted or varies)
        if must_leave:
            tests = [statement.test] if isinstance(statement, code.While) else []
            ahead, body = self._lift(body, assigned, tests, changing=set(changed_by(statement)))
            if isinstance(statement, code.For):
                ahead += self._rounds_ahead(statement, body, _after(ahead, assigned))
        return [*ahead, self._like(statement, dataclasses.replace(statement, body=body))]

    def _lift(
        self, block: Body, assigned: Assigned, tests: list[code.Expr], changing: Collection[code.Var] = ()
    ) -> tuple[Body, Body]:
        """The work that can be done before a block, and the block without it. It may use nothing that is `changing`."""
        chosen: set[int] = set()
        for position, statement in enumerate(block):
            if self._wanted_in([statement]):
                positions = slices.slice_for(block, position)
                work = [block[at] for at in positions]
                if self._can_move(work, assigned) and not _uses(work, assigned, changing):
                    chosen.update(positions)
                    self._note_doubts(statement, work, tests + _exit_tests(block[:position]))
        ahead: Body = []
        rest: Body = []
        stand_ins: dict[code.Var, code.Var] = {}
        for position, statement in enumerate(block):
            if position in chosen:
                ahead += self._moved(statement, stand_ins, assigned)
                rest += [code.Assign(var, stand_ins[var]) for var in _assigned_in([statement])]
            else:
                rest.append(statement)
        return ahead, rest

    def _moved(self, statement: code.Stmt, stand_ins: dict[code.Var, code.Var], assigned: Assigned) -> Body:
        """The statement, assigning new stand-ins: the code that stays behind may yet read the old ones."""
        new = {var: code.Var(var.type, var.name) for var in _assigned_in([statement])}
        if isinstance(statement, code.Assign) and isinstance(statement.target, code.Var):
            moved: Body = [code.Assign(new[statement.target], self._copy(statement.value, stand_ins))]
        else:
            needed = slices.needed_by(statement) & {*stand_ins, *assigned}
            moved = [code.Assign(own, stand_ins.get(var, var)) for var, own in new.items() if var in needed]
            moved.append(self._copy(statement, stand_ins | new))
        stand_ins.update(new)
        return moved

    def _rounds_ahead(self, loop: code.For, body: Body, assigned: Assigned) -> Body:
        """Loops that fill a table for each derivative of a short loop. `body` is changed to read the tables."""
        start, stop = known(loop.start), known(loop.stop)
        rounds = range(0) if None in (start, stop) else range(start, stop, loop.step)
        # After a `continue` a pixel comes back, with values that the loop ahead would have got wrong.
        if not 0 < len(rounds) <= _MOST_ROUNDS or any(isinstance(jump, code.Continue) for jump in jumps_in(body)):
            return []
        ahead: Body = []
        original = list(body)
        for position, statement in enumerate(original):
            if not isinstance(statement, code.Assign) or statement.value not in self.originals:
                continue
            positions = slices.slice_over_rounds(original, position)
            work = [original[at] for at in positions]
            if not self._can_move(work, {**assigned, loop.counter: True}):
                continue
            self._note_doubts(statement, work, _exit_tests(original))
            stand_ins = {var: code.Var(var.type, var.name) for var in (loop.counter, *_assigned_in(work))}
            table = code.Var(ListType(statement.value.type, len(rounds)), "each_round")
            entry = code.Item(statement.value.type, table, _round_of(loop.counter, rounds))
            work.insert(positions.index(position) + 1, code.Assign(entry, statement.target))
            ahead += [code.Assign(stand_ins[var], var) for var in _assigned_in(work) if var in assigned]
            ahead.append(code.Assign(table, code.NewList(table.type, code.Const(INT, len(rounds)))))
            filling = code.For(loop.counter, loop.start, loop.stop, loop.step, work)
            ahead.append(self._copy(filling, stand_ins))
            body[position] = code.Assign(statement.target, entry)
        return ahead

    def _wanted_in(self, statements: Sequence[code.Stmt]) -> list[code.Prim]:
        return [form for form in walk(statements) if isinstance(form, code.Prim) and form in self.originals]

    def _can_move(self, work: Body, assigned: Assigned) -> bool:
        has_operands = all(assigned.get(var) for var in slices.read_by(work))
        return has_operands and all(slices.is_harmless(statement, self._uniformity) for statement in work)

    def _note_doubts(self, statement: code.Stmt, work: Body, tests: list[code.Expr]) -> None:
        if slices.is_guarded(work, tests, self._uniformity) or slices.read_by(work) & self._node_outputs:
            self.doubtful.update(derivative.span for derivative in self._wanted_in([statement]))

    def _copy(self, tree: Any, stand_ins: dict[code.Var, code.Var]) -> Any:
        if isinstance(tree, code.Var):
            return stand_ins.get(tree, tree)
        copy = map_children(tree, lambda child: self._copy(child, stand_ins))
        if isinstance(copy, code.Item):  # it may have been the branch that kept the index in range
            copy.span = copy.span or self._function.span
        return self._like(tree, copy)

    def _like(self, old: Any, new: Any) -> Any:
        """Carries what is known of a form over to its copy."""
        if old in self.originals:
            self.originals[new] = self.originals[old]
        for members in (self._uniformity.varying, self._uniformity.unbounded):
            if old in members:
                members.add(new)
        return new


def _after(block: Sequence[code.Stmt], assigned: Assigned) -> Assigned:
    assigned = dict(assigned)
    for statement in block:
        assigned |= {var: False for var in _assigned_in([statement]) if var not in assigned}
        assigned |= dict.fromkeys(slices.set_by(statement), True)
    return assigned


def _assigned_in(block: Sequence[code.Stmt]) -> list[code.Var]:
    return list(dict.fromkeys(root_of(form.target) for form in walk(block) if isinstance(form, code.Assign)))


def _uses(work: Body, assigned: Assigned, variables: Collection[code.Var]) -> bool:
    """Whether what one of the variables holds beforehand matters to the work."""
    fresh: set[code.Var] = set()
    for statement in work:
        if any(var in variables and var in assigned for var in slices.needed_by(statement) - fresh):
            return True
        fresh |= slices.set_by(statement)
    return False


def _exit_tests(block: Sequence[code.Stmt]) -> list[code.Expr]:
    return [form.test for form in walk(block) if isinstance(form, code.If) and jumps_out_of(form)]


def _round_of(counter: code.Var, rounds: range) -> code.Expr:
    index: code.Expr = counter
    if rounds.start:
        index = code.Prim(INT, "sub", [index, code.Const(INT, rounds.start)])
    return index if rounds.step == 1 else code.Prim(INT, "floordiv", [index, code.Const(INT, rounds.step)])
