"""Schedules processes, held as plain objects. It shares only the table's layout with the compiled scheduler."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from pysync.errors import Span, fault
from pysync.ir.processes import Advance, Operation, System
from pysync.ir.types import NEVER, NONE, Type, UnionType
from pysync.process.faults import IGNORED_KILL, TOO_MANY, in_process
from pysync.process.table import AWAKE, CLOSING, DOOMED, FROZEN, GONE, layout_of
from pysync.reference.imperative import Constants
from pysync.reference.process_bodies import ProcessInterpreter, StepNode
from pysync.reference.process_tables import ProcessState, UnpackedTable, load, store
from pysync.reference.values import Tagged, Value, zero_of


def advance_processes(advance: Advance, args: Sequence[Value], constants: Constants, step_node: StepNode) -> Value:
    """Runs one tick of all the processes. Returns the new table and the outputs."""
    assert advance.system
    (stored, input, limit), layout = args, layout_of(advance.type.parts[0])
    scheduler = Scheduler(advance.system, load(stored, layout), input, limit, constants, step_node)
    scheduler.run()
    return store(scheduler.table, layout), scheduler.outputs(advance.type.parts[1].inner[0])


class Scheduler:
    """Runs the processes for one tick."""

    def __init__(
        self, system: System, table: UnpackedTable, input: Value, limit: int, constants: Constants, step_node: StepNode
    ) -> None:
        self.system, self.table, self.input, self.limit = system, table, input, limit
        self.constants, self.step_node = constants, step_node
        self.processes = table.processes
        self.by_id = {process.id: process for process in self.processes}
        self.no_value = zero_of(system.value)
        self.previous = {process.id: process.value for process in self.processes}
        self.delivered, table.mail = table.mail, []
        self.victims: list[ProcessState] = []

    def run(self) -> None:
        """Gives each process its turn, including those that are spawned during this tick."""
        for process in self.processes:
            if process.status == AWAKE:
                self._resume(process)

    def outputs(self, type_: Type) -> list[Value]:
        """The last value that each live process yielded, leaving out None."""
        values = [process.value for process in self.processes if process.is_alive]
        return [self._narrowed(value, type_) for value in values if self._has_value(value)]

    def _narrowed(self, value: Value, type_: Type) -> Value:
        """A yielded value, without its tag unless `type_` is a union."""
        return value if isinstance(type_, UnionType) else value.value

    def _has_value(self, value: Value) -> bool:
        return isinstance(value, Tagged) and value.member is not NONE

    def _resume(self, process: ProcessState, *, killed: bool = False) -> None:
        """Runs a process until it yields or ends."""
        kind, is_copy = self.system.kinds[process.kind], True

        def ask(operation: Operation, args: list[Value]) -> Value:
            return is_copy if operation.verb == "is_copy" else self._perform(process, operation, args)

        while stop := ProcessInterpreter(kind, process, self.constants, self.step_node, ask).resume(killed=killed):
            killed, is_copy = False, False
            if stop.why == "yield":
                if process.status == CLOSING:
                    raise fault(RuntimeError, IGNORED_KILL, in_process(stop.span, kind))
                return
            if stop.why == "clone":
                self._add(process.copy(), process, stop.span)
                continue
            victims, self.victims = self.victims, []
            for victim in victims:
                victim.status = CLOSING
                self._resume(victim, killed=True)
            if process.status == GONE:
                return
        process.status = GONE

    def _add(self, child: ProcessState, parent: ProcessState, span: Span) -> int:
        if len(self.processes) >= self.limit:
            error = fault(RuntimeError, TOO_MANY, in_process(span, self.system.kinds[parent.kind]))
            vars(error)["is_fatal"] = True
            raise error
        self.table.born += 1
        child.id, child.parent, child.ancestor = self.table.born, parent.id, parent
        child.status, child.value = AWAKE, self.no_value
        self.processes.append(child)
        self.by_id[child.id] = child
        return child.id

    def _living(self, pid: int) -> ProcessState | None:
        process = self.by_id.get(pid)
        return process if process and process.is_alive else None

    def _with_descendants(self, process: ProcessState) -> Iterator[ProcessState]:
        children: dict[ProcessState | None, list[ProcessState]] = {}
        for each in self.processes:
            children.setdefault(each.ancestor, []).append(each)
        waiting = [process]
        while waiting:
            yield (member := waiting.pop())
            waiting += reversed(children.get(member, []))

    def _perform(self, process: ProcessState, operation: Operation, args: list[Value]) -> Value:
        match operation.verb:
            case "give":
                (process.value,) = args
            case "input":
                return self.input
            case "is_closing":
                return process.status == CLOSING
            case "me":
                return process.id
            case "parent":
                return process.parent
            case "breakpoint":
                self.table.breakpoints += 1
            case "spawn":
                (kind,) = operation.kinds
                child = ProcessState(kind, variables=dict(zip(self.system.kinds[kind].params, args)))
                return self._add(child, process, operation.span)
            case "alive":
                return self._living(args[0]) is not None
            case "peek":
                return self.previous.get(args[0], self.no_value)
            case "others":
                return self._others(operation)
            case "inbox" if self.system.message is NEVER:
                return []
            case "inbox":
                return [message for pid, message in self.delivered if pid == process.id]
            case "send" if self._living(args[0]):
                self.table.mail.append(tuple(args))
            case "freeze" | "wake" if other := self._living(args[0]):
                other.status = FROZEN if operation.verb == "freeze" else AWAKE
            case "kill":
                if target := self._living(args[0]):
                    family = self._with_descendants(target) if args[1] else [target]
                    self.victims = [each for each in family if each.is_alive]
                for victim in self.victims:
                    victim.status = DOOMED
                return target is not None
        return None

    def _others(self, operation: Operation) -> list[Value]:
        pair = operation.type.inner[0]
        return [
            (process.id, self._narrowed(self.previous[process.id], pair.parts[1]))
            for process in self.processes
            if process.kind in operation.kinds and process.is_alive and self._has_value(self.previous.get(process.id))
        ]
