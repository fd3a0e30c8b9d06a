"""Checks `try` in a process. A `finally` block is emitted once, and then the code resumes whatever it interrupted."""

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
class TryPoint(Stmt):
    """A point between two statements inside a `try`, from which control may pass to a handler.

    A name's variable depends on its type at that point. Where that is not the variable that the handler reads, `body`
    copies the value across.
    """

    body: list[Stmt]
    env: Env
    owner: FunctionChecker


@struct(eq=False, slots=True)
class _OpenTry:
    """A `try` that is being checked. `ways_out` are the jumps out of it, which are deferred until its end."""

    jumps: Jumps
    has_finally: bool
    ways_out: dict[TryPoint, ast.stmt]


class TryBlocks:
    """The `try` statements around the code that a process's checker is in."""

    def __init__(self, cx: FunctionChecker) -> None:
        self.cx = cx
        self.open: list[_OpenTry] = []
        self.handling: list[Handling] = []

    def point(self, out: list[Stmt]) -> TryPoint:
        out.append(point := TryPoint([], self.cx.env.copy(), self.cx))
        return point

    def between_statements(self, out: list[Stmt]) -> None:
        if self.open:
            self.point(out)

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
        self.open[-1].ways_out[self.point(out)] = jump
        out.append(Leave(self.open[-1]))
        return False


@struct(slots=True)
class _Continuation:
    """One way to continue after a `try`, such as falling through or a deferred `return`, and its environment."""

    env: Env
    check: Callable[[list[Stmt]], bool]


class _TryStatement:
    """Checks one `try`. At run time, `pending` holds the number of the continuation to take after it."""

    def __init__(self, blocks: TryBlocks, syntax: ast.Try) -> None:
        self.blocks, self.cx, self.syntax = blocks, blocks.cx, syntax
        self.own = _OpenTry(self.cx.jumps, bool(syntax.finalbody), {})
        self.pending = Var(INT, "pending")
        self.continuations: list[_Continuation] = []

    def check(self, out: list[Stmt]) -> bool:
        cx = self.cx
        with pushed(self.blocks.open, self.own):
            attempt, ends = self._attempt()
        body: list[Stmt] = [attempt] if attempt.handlers else attempt.body
        points = self._points(body)
        # A loop's body is checked several times, and only the points from the last check are in the code.
        jumps = {point: self.own.ways_out[point] for point in points if point in self.own.ways_out}
        groups: dict[object, list[TryPoint]] = {}
        for point, jump in jumps.items():
            groups.setdefault(jump if isinstance(jump, ast.Return) else type(jump), []).append(point)
        is_choice = bool(groups or self.syntax.finalbody)
        for group in groups.values():
            self._add_continuation(group, partial(cx.statement, jumps[group[0]]), is_choice)
        if ends:
            self._add_continuation(ends, lambda block: True, is_choice)
        if not self.syntax.finalbody:
            out.append(LabelledBlock(self.own, body))
            return self._resume(out)

        raising = self._points_that_may_raise(attempt.body) + self._points([*attempt.handlers, *attempt.otherwise])
        cx.env = self._meet(list(dict.fromkeys([*raising, *jumps, *ends])))
        caught = Var(STR, "unwinding")

        def raise_again(block: list[Stmt]) -> bool:
            block.append(Reraise(caught))
            return False

        unwind = Handler((BaseException,), [Assign(self.pending, build.integer(len(self.continuations)))])
        self.continuations.append(_Continuation(cx.env.copy(), raise_again))
        out.append(LabelledBlock(self.own, [Try(caught, body, [unwind])]))
        return self._finally(out) and self._resume(out)

    def _attempt(self) -> tuple[Try, list[TryPoint]]:
        """Checks the statement without its `finally`. Also returns the points where it ends normally."""
        cx, syntax = self.cx, self.syntax
        attempt, ends = Try(Var(STR, "caught"), [], []), []
        goes_on = cx.block(syntax.body, attempt.body)
        rest = attempt.otherwise if syntax.handlers else attempt.body
        if goes_on and cx.block(syntax.orelse, rest):
            ends.append(self.blocks.point(rest))
        if not syntax.handlers:
            return attempt, ends
        entry, unhandled = self._meet(self._points_that_may_raise(attempt.body)), list(faults_within(attempt.body))
        for clause in syntax.handlers:
            cx.env = entry.copy()
            handler = Handler(caught_classes(cx, clause), [])
            attempt.handlers.append(handler)
            faults = [fault for fault in unhandled if issubclass(fault.exception, handler.classes)]
            unhandled = [fault for fault in unhandled if fault not in faults]
            bind_exception(cx, clause, attempt, faults, handler.body)
            with pushed(self.blocks.handling, Handling(clause.name, attempt.caught)):
                if cx.block(clause.body, handler.body):
                    ends.append(self.blocks.point(handler.body))
        return attempt, ends

    def _points(self, block: Sequence[Stmt]) -> list[TryPoint]:
        return list(dict.fromkeys(form for form in walk(block) if isinstance(form, TryPoint) and form.owner is self.cx))

    def _points_that_may_raise(self, block: list[Stmt]) -> list[TryPoint]:
        """The points from which an exception may be raised: all those from the first statement that can fail."""
        start = 0
        for index, statement in enumerate(block):
            if isinstance(statement, TryPoint) and statement.owner is self.cx:
                start = index
            elif any(faults_within([statement])):
                break
        return self._points(block[start:])

    def _meet(self, points: list[TryPoint]) -> Env:
        env = meet([point.env for point in points], self.cx.locals.variable)
        for point in points:
            point.body += adapt(point.env.copy(), env)
        return env

    def _add_continuation(self, points: list[TryPoint], check: Callable[[list[Stmt]], bool], is_choice: bool) -> None:
        for point in points if is_choice else ():
            point.body.append(Assign(self.pending, build.integer(len(self.continuations))))
        self.continuations.append(_Continuation(self._meet(points), check))

    def _finally(self, out: list[Stmt]) -> bool:
        """Checks the `finally` block, and updates each continuation for the names that the block may have changed."""
        cx, block = self.cx, self.syntax.finalbody
        before = cx.env.copy()
        if not cx.block(block, out):
            return False
        assigned = assigned_names(block)
        read = {name.id for statement in block for name, _ in free_reads(statement)}
        for name, binding in cx.env.names.items():
            may_be_changed = name in read and isinstance(binding, Bound) and binding.value.type.holds_list
            if name in assigned or may_be_changed or binding != before.names.get(name):
                for continuation in self.continuations:
                    continuation.env.names[name] = binding
                    continuation.env.forget([binding.value] if isinstance(binding, Bound) else [])
        return True

    def _resume(self, out: list[Stmt]) -> bool:
        cx, edges = self.cx, []
        for number, continuation in enumerate(self.continuations):
            block = out
            if continuation is not self.continuations[-1]:
                out.append(branch := If(build.prim("eq", self.pending, build.integer(number)), []))
                block, out = branch.then, branch.otherwise
            cx.env = continuation.env
            if continuation.check(block):
                edges.append(cx.here(block))
        return cx.converge(edges)
