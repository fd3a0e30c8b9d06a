"""Runs a checked process by walking its tree. To resume, it walks down to the statement where the process stopped."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Sequence

from pysync.errors import Diagnostic, fault
from pysync.ir import code
from pysync.ir.processes import Fault, Kind, LabelledBlock, Leave, Operation, Raise, Reraise, Suspend, Try
from pysync.ir.streams import NodeCall
from pysync.ir.walk import children, walk
from pysync.process.faults import KILLED, in_process, listed
from pysync.reference.imperative import Interpreter, Jump
from pysync.reference.process_tables import Actor
from pysync.reference.streams import Context
from pysync.reference.terms import Term, term_at
from pysync.reference.tick import Tick


class _Stopped(Exception):
    def __init__(self, at: Suspend) -> None:
        self.at = at


class _Left(Exception):
    def __init__(self, label: object) -> None:
        self.label = label


class _Raised(Exception):
    def __init__(self, fault: Fault) -> None:
        self.fault = fault


def _routes(block: Sequence[code.Stmt]) -> dict[int, set[code.Stmt]]:
    """For each point, its statement and those around it."""
    routes: dict[int, set[code.Stmt]] = {}
    for statement in block:
        inner = _routes([child for child in children(statement) if isinstance(child, code.Stmt)])
        own = {statement.point: set()} if isinstance(statement, Suspend) else inner
        routes |= {point: {statement, *route} for point, route in own.items()}
    return routes


_known_routes: weakref.WeakKeyDictionary[Kind, dict[int, set[code.Stmt]]] = weakref.WeakKeyDictionary()


class Body(Interpreter):
    """One stretch of one process. Until `route` is empty, it only looks for where to go on."""

    Ask = Callable[[Operation, list[Term]], Term]

    def __init__(self, kind: Kind, actor: Actor, context: Context, ask: Ask) -> None:
        super().__init__(context.constants)
        self.kind, self.actor, self.context, self.ask = kind, actor, context, ask
        self.variables = actor.variables
        if kind not in _known_routes:
            _known_routes[kind] = _routes(kind.body)
        self.route = _known_routes[kind].get(actor.point, set())
        self.is_killed = False

    def resume(self, *, killed: bool) -> Suspend | None:
        """Where it stops next, or None if it ends."""
        self.is_killed = killed
        try:
            if self.route or not killed:
                self.execute(self.kind.body)
        except _Stopped as stopped:
            self.actor.point = stopped.at.point
            return stopped.at
        except _Raised as raised:
            if (cause := raised.fault) is not KILLED:
                raise fault(
                    cause.exception, cause.message, in_process(cause.span or self.kind.span, self.kind)
                ) from None
        except BaseException as error:
            diagnostic = _diagnostic(error)
            if diagnostic is None or diagnostic.span is None:
                raise
            raise fault(type(error), _message(error), in_process(diagnostic.span, self.kind)) from None
        return None

    def execute(self, body: Sequence[code.Stmt]) -> Jump | None:
        start = next(index for index, stmt in enumerate(body) if stmt in self.route) if self.route else 0
        return super().execute(body[start:])

    def _is_on_route(self, body: Sequence[code.Stmt]) -> bool:
        return not self.route.isdisjoint(body)

    def on_Suspend(self, stmt: Suspend) -> None:
        if not self.route:
            raise _Stopped(stmt)
        self.route = set()
        if self.is_killed:
            raise _Raised(KILLED)

    def on_If(self, stmt: code.If) -> Jump | None:
        if self.route:
            return self.execute(stmt.then if self._is_on_route(stmt.then) else stmt.otherwise)
        return super().on_If(stmt)

    def on_While(self, loop: code.While) -> Jump | None:
        jump = self.execute(loop.body) if self.route else None
        if jump in (None, Jump.CONTINUE):
            return super().on_While(loop)
        return None if jump is Jump.BREAK else jump

    def on_LabelledBlock(self, block: LabelledBlock) -> Jump | None:
        if block.sub_process and self.actor.memories and not self.route:
            for call in walk(block.body):
                if isinstance(call, NodeCall):
                    self.actor.memories.pop(call.name, None)
        try:
            return self.execute(block.body)
        except _Left as left:
            if left.label is not block.label:
                raise
        return None

    def on_Leave(self, stmt: Leave) -> None:
        raise _Left(stmt.label)

    def on_Raise(self, stmt: Raise) -> None:
        raise _Raised(stmt.fault)

    def on_Reraise(self, stmt: Reraise) -> None:
        raise _Raised(next(each for each in self.kind.faults if each.name == self.variables[stmt.caught]))

    def on_Try(self, attempt: Try) -> Jump | None:
        for handler in attempt.handlers:
            if handler in self.route:
                return self.execute(handler.body)
        if self._is_on_route(attempt.otherwise):
            return self.execute(attempt.otherwise)
        try:
            jump = self.execute(attempt.body)
        except BaseException as error:
            is_fault = _diagnostic(error) is not None and "is_fatal" not in vars(error)
            cls = error.fault.exception if isinstance(error, _Raised) else type(error) if is_fault else None
            chosen = next((each for each in attempt.handlers if cls and issubclass(cls, each.classes)), None)
            if chosen is None:
                raise
            self.variables[attempt.caught] = self._fault_of(error).name
        else:
            return jump or self.execute(attempt.otherwise)
        return self.execute(chosen.body)

    def _fault_of(self, error: BaseException) -> Fault:
        if isinstance(error, _Raised):
            return error.fault
        return listed(self.kind.faults, type(error), _message(error), vars(error)["diagnostic"].span)

    def on_Operation(self, operation: Operation) -> Term:
        return self.ask(operation, [self.evaluate(arg) for arg in operation.args])

    def on_NodeCall(self, call: NodeCall) -> Term:
        args = [self.evaluate(arg) for arg in call.args]
        context = Context(self.context.outlines, self.constants, self.actor.memories.get(call.name, {}))
        tick = Tick(call.node, context, lambda index, path: term_at(args[index], path))
        self.actor.memories[call.name] = tick.finish()
        return tick.value(call.node.result, ())


def _diagnostic(error: BaseException) -> Diagnostic | None:
    """What `fault` has put on the exceptions that it makes."""
    diagnostic = vars(error).get("diagnostic")
    return diagnostic if diagnostic and diagnostic.title.startswith(type(error).__name__) else None


def _message(error: BaseException) -> str:
    title: str = vars(error)["diagnostic"].title
    return title.partition(": ")[2]
