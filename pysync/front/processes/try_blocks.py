"""Checks `try`. A `finally` block is written once, after the rest, and is followed by whatever it had put off."""

from __future__ import annotations

import ast
from collections.abc import Callable, Sequence
from functools import partial

from pysync.front.context.env import Bound, Env, adapt, meet
from pysync.front.context.position import pushed
from pysync.front.expressions.targets import assign
from pysync.front.processes.exceptions import Handling, bind_exception, caught_classes, raise_in_process
from pysync.front.statements.functions import FunctionChecker, Jumps
from pysync.front.syntax.queries import assigned_names, checked, free_reads
from pysync.ir import build
from pysync.ir.code import Assign, If, Stmt, Var
from pysync.ir.processes import Handler, LabelledBlock, Leave, Reraise, Try
from pysync.ir.types import INT, STR
from pysync.ir.walk import walk
from pysync.process.faults import faults_within
from pysync.structs import struct


@struct(eq=False, slots=True)
class Spot(Stmt):
    """A place between two statements under a `try`.

    A name's variable depends on its type, and a handler can be reached from anywhere. So wherever a name is not in
    the variable that the handler reads, `body` copies it there.
    """

    body: list[Stmt]
    env: Env
    owner: FunctionChecker


@struct(eq=False, slots=True)
class _OpenTry:
    """A `try` that is being checked. `ways_out` are the jumps that must wait for its end."""

    jumps: Jumps
    has_finally: bool
    ways_out: dict[Spot, ast.stmt]


class TryBlocks:
    """The `try` statements around the code that a process's checker is in."""

    def __init__(self, cx: FunctionChecker) -> None:
        self.cx = cx
        self.open: list[_OpenTry] = []
        self.handling: list[Handling] = []

    def spot(self, out: list[Stmt]) -> Spot:
        out.append(spot := Spot([], self.cx.env.copy(), self.cx))
        return spot

    def between_statements(self, out: list[Stmt]) -> None:
        if self.open:
            self.spot(out)

    def statement(self, syntax: ast.stmt, out: list[Stmt]) -> bool | None:
        """The rule for `try`, `raise` and the statements that a `try` affects. Returns None for any other."""
        cx = self.cx
        match syntax:
            case ast.Try():
                return _TryStatement(self, syntax).check(out)
            case ast.Raise():
                raise_in_process(cx, syntax, self.handling, out)
                return False
            case ast.Break() | ast.Continue() if self.open and cx.jumps is self.open[-1].jumps:
                return self._defer(syntax, out)
            case ast.Return(value=written) if any(each.has_finally for each in self.open):
                value = cx.value(written) if written else build.NOTHING
                cx.lists.note_stored(value, syntax)
                result = checked(build.save(value, out, "result"), written or syntax)
                return self._defer(ast.copy_location(ast.Return(result), syntax), out)
            case ast.Assign(targets=[ast.Tuple() as target], value=ast.Tuple()) if self.open:
                assign(cx, target, cx.value(syntax.value), out)  # a handler must see all of them set, or none
                return True
        return None

    def _defer(self, jump: ast.stmt, out: list[Stmt]) -> bool:
        """Leaves the innermost `try`. The jump itself is made after its `finally` block."""
        self.open[-1].ways_out[self.spot(out)] = jump
        out.append(Leave(self.open[-1]))
        return False


@struct(slots=True)
class _Sequel:
    """What follows the `try` on some of its paths, and what is known on those."""

    env: Env
    check: Callable[[list[Stmt]], bool]


class _TryStatement:
    def __init__(self, blocks: TryBlocks, syntax: ast.Try) -> None:
        self.blocks, self.cx, self.syntax = blocks, blocks.cx, syntax
        self.own = _OpenTry(self.cx.jumps, bool(syntax.finalbody), {})
        self.pending = Var(INT, "pending")
        self.sequels: list[_Sequel] = []

    def check(self, out: list[Stmt]) -> bool:
        cx = self.cx
        with pushed(self.blocks.open, self.own):
            attempt, ends = self._attempt()
        body: list[Stmt] = [attempt] if attempt.handlers else attempt.body
        spots = self._spots(body)
        # A loop's body is checked several times, and only the spots of the last time are in the code.
        jumps = {spot: self.own.ways_out[spot] for spot in spots if spot in self.own.ways_out}
        groups: dict[object, list[Spot]] = {}
        for spot, jump in jumps.items():
            groups.setdefault(jump if isinstance(jump, ast.Return) else type(jump), []).append(spot)
        is_choice = bool(groups or self.syntax.finalbody)
        for group in groups.values():
            self._add_sequel(group, partial(cx.statement, jumps[group[0]]), is_choice)
        if ends:
            self._add_sequel(ends, lambda block: True, is_choice)
        if not self.syntax.finalbody:
            out.append(LabelledBlock(self.own, body))
            return self._go_on(out)

        exposed = [*self._at_risk(attempt.body), *self._spots([*attempt.handlers, *attempt.otherwise]), *jumps, *ends]
        cx.env = self._meet(list(dict.fromkeys(exposed)))
        caught = Var(STR, "unwinding")

        def raise_again(block: list[Stmt]) -> bool:
            block.append(Reraise(caught))
            return False

        unwind = Handler((BaseException,), [Assign(self.pending, build.integer(len(self.sequels)))])
        self.sequels.append(_Sequel(cx.env.copy(), raise_again))
        out.append(LabelledBlock(self.own, [Try(caught, body, [unwind])]))
        return self._finally(out) and self._go_on(out)

    def _attempt(self) -> tuple[Try, list[Spot]]:
        """The statement without its `finally`, and the spots where it ends normally."""
        cx, syntax = self.cx, self.syntax
        attempt, ends = Try(Var(STR, "caught"), [], []), []
        goes_on = cx.block(syntax.body, attempt.body)
        rest = attempt.otherwise if syntax.handlers else attempt.body
        if goes_on and cx.block(syntax.orelse, rest):
            ends.append(self.blocks.spot(rest))
        if not syntax.handlers:
            return attempt, ends
        entry, unhandled = self._meet(self._at_risk(attempt.body)), list(faults_within(attempt.body))
        for clause in syntax.handlers:
            cx.env = entry.copy()
            handler = Handler(caught_classes(cx, clause), [])
            attempt.handlers.append(handler)
            faults = [fault for fault in unhandled if issubclass(fault.exception, handler.classes)]
            unhandled = [fault for fault in unhandled if fault not in faults]
            bind_exception(cx, clause, attempt, faults, handler.body)
            with pushed(self.blocks.handling, Handling(clause.name, attempt.caught)):
                if cx.block(clause.body, handler.body):
                    ends.append(self.blocks.spot(handler.body))
        return attempt, ends

    def _spots(self, block: Sequence[Stmt]) -> list[Spot]:
        return list(dict.fromkeys(form for form in walk(block) if isinstance(form, Spot) and form.owner is self.cx))

    def _at_risk(self, block: list[Stmt]) -> list[Spot]:
        """The spots from the first statement that can fail."""
        start = 0
        for index, statement in enumerate(block):
            if isinstance(statement, Spot) and statement.owner is self.cx:
                start = index
            elif any(faults_within([statement])):
                break
        return self._spots(block[start:])

    def _meet(self, spots: list[Spot]) -> Env:
        env = meet([spot.env for spot in spots], self.cx.locals.variable)
        for spot in spots:
            spot.body += adapt(spot.env.copy(), env)
        return env

    def _add_sequel(self, spots: list[Spot], check: Callable[[list[Stmt]], bool], is_choice: bool) -> None:
        for spot in spots if is_choice else ():
            spot.body.append(Assign(self.pending, build.integer(len(self.sequels))))
        self.sequels.append(_Sequel(self._meet(spots), check))

    def _finally(self, out: list[Stmt]) -> bool:
        """Checks the block, and tells each sequel what it has changed. The rest stays as exact as it was."""
        cx, block = self.cx, self.syntax.finalbody
        before = cx.env.copy()
        if not cx.block(block, out):
            return False
        assigned = assigned_names(block)
        read = {name.id for statement in block for name, _ in free_reads(statement)}
        for name, binding in cx.env.names.items():
            may_be_changed = name in read and isinstance(binding, Bound) and binding.value.type.holds_list
            if name in assigned or may_be_changed or binding != before.names.get(name):
                for sequel in self.sequels:
                    sequel.env.names[name] = binding
                    sequel.env.forget([binding.value] if isinstance(binding, Bound) else [])
        return True

    def _go_on(self, out: list[Stmt]) -> bool:
        cx, edges = self.cx, []
        for number, sequel in enumerate(self.sequels):
            block = out
            if sequel is not self.sequels[-1]:
                out.append(branch := If(build.prim("eq", self.pending, build.integer(number)), []))
                block, out = branch.then, branch.otherwise
            cx.env = sequel.env
            if sequel.check(block):
                edges.append(cx.here(block))
        return cx.converge(edges)
