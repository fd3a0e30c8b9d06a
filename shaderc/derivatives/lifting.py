"""Moves each derivative, with the work that feeds it, ahead of the branch, jump or loop at which pixels diverge.

Every pixel then does that work speculatively, in new variables. An assignment from them is left in its place:

    if inside:                              sampled = image.sample(uv)
        colour = image.sample(uv)     ->    if inside:
                                                colour = sampled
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
from shaderc.glsl.operators import constant_value

# Every pixel runs all the iterations of a lifted loop, however early it would have left the original.
_MAX_ITERATIONS = 32

Body = list[code.Stmt]
Assigned = dict[code.Var, bool]  # the variables that may have a value, and whether each is certain to


class Lifter:
    """Lifts the `wanted` derivatives of a function, in which each derivative is the whole value of an assignment.

    `suspect` collects the lifted derivatives whose operand may be meaningless for pixels that would have skipped them.
    That includes any that depend on `node_outputs`, which are set only for pixels that reach the node's call.
    """

    def __init__(
        self,
        function: code.Function,
        uniformity: Uniformity,
        wanted: Collection[code.Prim],
        node_outputs: Set[code.Var],
    ) -> None:
        self._node_outputs = node_outputs
        self.suspect: set[Span | None] = set()
        self._function, self._uniformity = function, uniformity
        self.originals: dict[code.Prim, code.Prim] = {prim: prim for prim in wanted}  # maps a copy to its original

    def lifted(self) -> code.Function:
        """The function with each wanted derivative moved, where that can be done."""
        function = self._function
        body = self._block(function.body, dict.fromkeys(function.params, True), divergent=False)
        return dataclasses.replace(function, body=body)

    def _block(self, block: Sequence[code.Stmt], assigned: Assigned, divergent: bool) -> Body:
        out: Body = []
        first_exit, now = None, assigned
        for statement in block:
            done = self._statement(statement, now, divergent or first_exit is not None)
            out += done
            if first_exit is None and statement in self._uniformity.divergent_exits:
                first_exit = len(out) - 1
            now = _assigned_after(done, now)
        if first_exit is None:
            return out
        before, rest = out[:first_exit], out[first_exit:]
        ahead, rest = self._lift(rest, _assigned_after(before, assigned), [])
        return before + ahead + rest

    def _statement(self, statement: code.Stmt, assigned: Assigned, divergent: bool) -> Body:
        """The statement's replacement: the work lifted out of it, followed by what remains of it."""
        if not isinstance(statement, code.If | code.For | code.While) or not self._wanted_in([statement]):
            return [statement]
        varies = statement in self._uniformity.varying
        # A branch or loop that is uniform can be lifted whole, and then costs no more than it did.
        must_lift = varies or (divergent and not slices.can_speculate(statement, self._uniformity))
        ahead: Body = []
        if isinstance(statement, code.If):
            sides = [self._block(side, assigned, divergent or varies) for side in (statement.then, statement.otherwise)]
            for index, side in enumerate(sides if must_lift else ()):
                moved, sides[index] = self._lift(side, assigned, [statement.test])
                ahead += moved
            return [*ahead, self._inherit(statement, code.If(statement.test, *sides))]
        inside = {**assigned, statement.counter: True} if isinstance(statement, code.For) else assigned
        body = self._block(statement.body, inside, divergent or varies)
        if must_lift:
            tests = [statement.test] if isinstance(statement, code.While) else []
            ahead, body = self._lift(body, assigned, tests, changing=set(changed_by(statement)))
            if isinstance(statement, code.For):
                ahead += self._lift_iterations(statement, body, _assigned_after(ahead, assigned))
        return [*ahead, self._inherit(statement, dataclasses.replace(statement, body=body))]

    def _lift(
        self, block: Body, assigned: Assigned, tests: list[code.Expr], changing: Collection[code.Var] = ()
    ) -> tuple[Body, Body]:
        """Splits a block into the work to do ahead of it, and the rest. That work must not read `changing`."""
        chosen: set[int] = set()
        for position, statement in enumerate(block):
            if self._wanted_in([statement]):
                positions = slices.slice_for(block, position)
                work = [block[at] for at in positions]
                if self._can_move(work, assigned) and not _uses(work, assigned, changing):
                    chosen.update(positions)
                    self._note_suspects(statement, work, tests + _exit_tests(block[:position]))
        ahead: Body = []
        rest: Body = []
        renamed: dict[code.Var, code.Var] = {}
        for position, statement in enumerate(block):
            if position in chosen:
                ahead += self._moved(statement, renamed, assigned)
                rest += [code.Assign(var, renamed[var]) for var in _assigned_in([statement])]
            else:
                rest.append(statement)
        return ahead, rest

    def _moved(self, statement: code.Stmt, renamed: dict[code.Var, code.Var], assigned: Assigned) -> Body:
        """Copies the statement to assign new variables, since the code left behind may still read the old ones."""
        new = {var: code.Var(var.type, var.name) for var in _assigned_in([statement])}
        if isinstance(statement, code.Assign) and isinstance(statement.target, code.Var):
            moved: Body = [code.Assign(new[statement.target], self._copy(statement.value, renamed))]
        else:
            needed = slices.needed_by(statement) & {*renamed, *assigned}
            moved = [code.Assign(own, renamed.get(var, var)) for var, own in new.items() if var in needed]
            moved.append(self._copy(statement, renamed | new))
        renamed.update(new)
        return moved

    def _lift_iterations(self, loop: code.For, body: Body, assigned: Assigned) -> Body:
        """For each derivative in a short loop, builds a loop that fills a table. Changes `body` to read the tables."""
        start, stop = constant_value(loop.start), constant_value(loop.stop)
        iterations = range(0) if None in (start, stop) else range(start, stop, loop.step)
        # A pixel that takes a `continue` rejoins the loop with values that the lifted loop would get wrong.
        has_continue = any(isinstance(jump, code.Continue) for jump in jumps_in(body))
        if has_continue or not 0 < len(iterations) <= _MAX_ITERATIONS:
            return []
        ahead: Body = []
        original = list(body)
        for position, statement in enumerate(original):
            if not isinstance(statement, code.Assign) or statement.value not in self.originals:
                continue
            positions = slices.slice_in_loop(original, position)
            work = [original[at] for at in positions]
            if not self._can_move(work, {**assigned, loop.counter: True}):
                continue
            self._note_suspects(statement, work, _exit_tests(original))
            renamed = {var: code.Var(var.type, var.name) for var in (loop.counter, *_assigned_in(work))}
            table = code.Var(ListType(statement.value.type, len(iterations)), "each_round")
            entry = code.Item(statement.value.type, table, _iteration_number(loop.counter, iterations))
            work.insert(positions.index(position) + 1, code.Assign(entry, statement.target))
            ahead += [code.Assign(renamed[var], var) for var in _assigned_in(work) if var in assigned]
            ahead.append(code.Assign(table, code.NewList(table.type, code.Const(INT, len(iterations)))))
            filling = code.For(loop.counter, loop.start, loop.stop, loop.step, work)
            ahead.append(self._copy(filling, renamed))
            body[position] = code.Assign(statement.target, entry)
        return ahead

    def _wanted_in(self, statements: Sequence[code.Stmt]) -> list[code.Prim]:
        return [form for form in walk(statements) if isinstance(form, code.Prim) and form in self.originals]

    def _can_move(self, work: Body, assigned: Assigned) -> bool:
        has_operands = all(assigned.get(var) for var in slices.read_by(work))
        return has_operands and all(slices.can_speculate(statement, self._uniformity) for statement in work)

    def _note_suspects(self, statement: code.Stmt, work: Body, tests: list[code.Expr]) -> None:
        if slices.is_guarded(work, tests, self._uniformity) or slices.read_by(work) & self._node_outputs:
            self.suspect.update(derivative.span for derivative in self._wanted_in([statement]))

    def _copy(self, tree: Any, renamed: dict[code.Var, code.Var]) -> Any:
        if isinstance(tree, code.Var):
            return renamed.get(tree, tree)
        copy = map_children(tree, lambda child: self._copy(child, renamed))
        if isinstance(copy, code.Item):  # a span makes it clamp its index, which the branch may have guarded
            copy.span = copy.span or self._function.span
        return self._inherit(tree, copy)

    def _inherit(self, old: Any, new: Any) -> Any:
        """Records for the copy `new` what is known about `old`, and returns the copy."""
        if old in self.originals:
            self.originals[new] = self.originals[old]
        for members in (self._uniformity.varying, self._uniformity.unbounded):
            if old in members:
                members.add(new)
        return new


def _assigned_after(block: Sequence[code.Stmt], assigned: Assigned) -> Assigned:
    assigned = dict(assigned)
    for statement in block:
        assigned |= {var: False for var in _assigned_in([statement]) if var not in assigned}
        assigned |= dict.fromkeys(slices.set_by(statement), True)
    return assigned


def _assigned_in(block: Sequence[code.Stmt]) -> list[code.Var]:
    return list(dict.fromkeys(root_of(form.target) for form in walk(block) if isinstance(form, code.Assign)))


def _uses(work: Body, assigned: Assigned, variables: Collection[code.Var]) -> bool:
    """Whether the work depends on the value that one of the variables had before it."""
    fresh: set[code.Var] = set()
    for statement in work:
        if any(var in variables and var in assigned for var in slices.needed_by(statement) - fresh):
            return True
        fresh |= slices.set_by(statement)
    return False


def _exit_tests(block: Sequence[code.Stmt]) -> list[code.Expr]:
    return [form.test for form in walk(block) if isinstance(form, code.If) and jumps_out_of(form)]


def _iteration_number(counter: code.Var, iterations: range) -> code.Expr:
    index: code.Expr = counter
    if iterations.start:
        index = code.Prim(INT, "sub", [index, code.Const(INT, iterations.start)])
    return index if iterations.step == 1 else code.Prim(INT, "floordiv", [index, code.Const(INT, iterations.step)])
