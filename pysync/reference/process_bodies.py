"""Runs a checked process by walking its tree. To resume, it walks down to the statement where the process stopped."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Sequence

from pysync.errors import Diagnostic, fault
from pysync.ir import code
from pysync.ir.processes import Fault, Kind, LabelledBlock, Leave, Operation, Raise, Reraise, Suspend, Try
from pysync.ir.streams import CheckedNode, NodeCall
from pysync.ir.walk import children, walk
from pysync.process.faults import KILLED, find_fault, in_process
from pysync.reference.imperative import Constants, Interpreter, Jump
from pysync.reference.memory import Cells
from pysync.reference.process_tables import ProcessState
from pysync.reference.values import Value

StepNode = Callable[[CheckedNode, list[Value], Cells], tuple[Value, Cells]]
AskScheduler = Callable[[Operation, list[Value]], Value]


class _Suspended(Exception):
    def __init__(self, at: Suspend) -> None:
        self.at = at


class _Left(Exception):
    def __init__(self, label: object) -> None:
        self.label = label


class _Raised(Exception):
    def __init__(self, fault: Fault) -> None:
        self.fault = fault


def _routes(block: Sequence[code.Stmt]) -> dict[int, set[code.Stmt]]:
    """For each suspension point, its statement and the statements that enclose it."""
    routes: dict[int, set[code.Stmt]] = {}
    for statement in block:
        inner = _routes([child for child in children(statement) if isinstance(child, code.Stmt)])
        own = {statement.point: set()} if isinstance(statement, Suspend) else inner
        routes |= {point: {statement, *route} for point, route in own.items()}
    return routes


_known_routes: weakref.WeakKeyDictionary[Kind, dict[int, set[code.Stmt]]] = weakref.WeakKeyDictionary()


class ProcessInterpreter(Interpreter):
    """Runs one process up to its next suspension.

    `route` holds the `Suspend` where the process stopped, and the statements around it. The interpreter skips all
    other statements until it reaches that `Suspend`, and then empties `route`.
    """

    def __init__(
        self, kind: Kind, process: ProcessState, constants: Constants, step_node: StepNode, ask: AskScheduler
    ) -> None:
        super().__init__(constants)
        self.kind, self.process, self.step_node, self.ask = kind, process, step_node, ask
        self.variables = process.variables
        if kind not in _known_routes:
            _known_routes[kind] = _routes(kind.body)
        self.route = _known_routes[kind].get(process.point, set())
        self.is_killed = False

    def resume(self, *, killed: bool) -> Suspend | None:
        """Runs the process. Returns the statement that suspends it, or None if it ends."""
        self.is_killed = killed
        try:
            if self.route or not killed:
                self.execute(self.kind.body)
        except _Suspended as suspended:
            self.process.point = suspended.at.point
            return suspended.at
        except _Raised as raised:
            if (cause := raised.fault) is not KILLED:
                span = in_process(cause.span or self.kind.span, self.kind)
                raise fault(cause.exception, cause.message, span) from None
        except BaseException as error:
            diagnostic = _diagnostic(error)
            if diagnostic is None or diagnostic.span is None:
                raise
            raise fault(type(error), _message(error), in_process(diagnostic.span, self.kind)) from None
        return None

    def execute(self, body: Sequence[code.Stmt]) -> Jump | None:
        start = next(index for index, stmt in enumerate(body) if stmt in self.route) if self.route else 0
        return super().execute(body[start:])

    def evaluate(self, expr: code.Expr) -> Value:
        match expr:
            case Operation():
                return self.ask(expr, [self.evaluate(arg) for arg in expr.args])
            case NodeCall():
                args, memories = [self.evaluate(arg) for arg in expr.args], self.process.memories
                output, memories[expr.name] = self.step_node(expr.node, args, memories.get(expr.name, {}))
                return output
        return super().evaluate(expr)

    def execute_one(self, stmt: code.Stmt) -> Jump | None:
        match stmt:
            case Suspend():
                if not self.route:
                    raise _Suspended(stmt)
                self.route = set()
                if self.is_killed:
                    raise _Raised(KILLED)
                return None
            case code.If() if self.route:
                return self.execute(stmt.then if self.route.intersection(stmt.then) else stmt.otherwise)
            case code.While() if self.route:
                # Finishes the iteration that was suspended. The loop then goes on as usual, below.
                if (jump := self.execute(stmt.body)) not in (None, Jump.CONTINUE):
                    return None if jump is Jump.BREAK else jump
            case LabelledBlock():
                return self._run_labelled(stmt)
            case Try():
                return self._run_try(stmt)
            case Leave():
                raise _Left(stmt.label)
            case Raise():
                raise _Raised(stmt.fault)
            case Reraise():
                raise _Raised(next(each for each in self.kind.faults if each.name == self.variables[stmt.caught]))
        return super().execute_one(stmt)

    def _run_labelled(self, block: LabelledBlock) -> Jump | None:
        if block.sub_process and self.process.memories and not self.route:
            for call in walk(block.body):
                if isinstance(call, NodeCall):
                    self.process.memories.pop(call.name, None)
        try:
            return self.execute(block.body)
        except _Left as left:
            if left.label is not block.label:
                raise
        return None

    def _run_try(self, attempt: Try) -> Jump | None:
        for handler in attempt.handlers:
            if handler in self.route:
                return self.execute(handler.body)
        if self.route.intersection(attempt.otherwise):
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
        return find_fault(self.kind.faults, type(error), _message(error), vars(error)["diagnostic"].span)


def _diagnostic(error: BaseException) -> Diagnostic | None:
    """The diagnostic of an exception that `fault` made, or None for any other exception."""
    diagnostic = vars(error).get("diagnostic")
    return diagnostic if diagnostic and diagnostic.title.startswith(type(error).__name__) else None


def _message(error: BaseException) -> str:
    title: str = vars(error)["diagnostic"].title
    return title.partition(": ")[2]
