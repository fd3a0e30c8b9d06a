"""Checks every process that a root can start, repeatedly, until the yielded and sent types stop changing."""

from __future__ import annotations

from typing import NamedTuple

from pysync import limits
from pysync.errors import CompileError, error_at
from pysync.front.core.program import ProgramContext
from pysync.front.processes.checker import ProcessChecker
from pysync.front.processes.finish import finish
from pysync.front.processes.shared_types import Launch, ProcessRound, Traffic
from pysync.ir.annotations import annotation_scope
from pysync.ir.processes import Kind, Operation, System
from pysync.ir.types import Type
from pysync.ir.walk import walk

_MOST_KINDS = 500


class _CheckedKind(NamedTuple):
    """A checked kind of process, with its assumptions and the number of sub-processes that it inlined."""

    kind: Kind
    round: ProcessRound
    sub_processes: int


def check_system(program: ProgramContext, root: Launch, input: Type) -> System:
    """Checks the root and all the processes that it can start. The root is the first kind in the result."""
    found, checked = Traffic(), dict[Launch, _CheckedKind]()
    for _ in range(4 * limits.TYPE_DEPTH):
        checked, found = _check_all(program, root, input, found, checked)
        if is_settled := all(each.round.holds_for(found) for each in checked.values()):
            break
    if errors := [error for each in checked.values() for error in each.round.errors]:
        raise CompileError(errors[0].diagnostic)
    if not is_settled:
        raise error_at(root.span, "the types that these processes yield and send keep changing")
    system = System([each.kind for each in checked.values()], input, found.value, found.message)
    for kind in system.kinds:
        finish(kind, list(checked), system)
    return system


def _check_all(
    program: ProgramContext, root: Launch, input: Type, assumed: Traffic, before: dict[Launch, _CheckedKind]
) -> tuple[dict[Launch, _CheckedKind], Traffic]:
    """One pass over the kinds. A kind is checked again only if a type that it depends on has changed."""
    checked: dict[Launch, _CheckedKind] = {}
    found, launches, sub_processes = Traffic(), [root], 0
    for launch in launches:
        if launch in checked:
            continue
        if len(checked) >= _MOST_KINDS:
            raise error_at(launch.span, f"too many kinds of process: the limit is {_MOST_KINDS}")
        if launch in before and before[launch].round.holds_for(assumed):
            checked[launch] = before[launch]
        else:
            round = ProcessRound(input, assumed, sub_processes)
            kind = _check_kind(program, launch, round)
            checked[launch] = _CheckedKind(kind, round, round.sub_processes - sub_processes)
        sub_processes += checked[launch].sub_processes
        for operation in walk(checked[launch].kind.body):
            match operation:
                case Operation(verb="spawn"):
                    launches += operation.kinds
                case Operation(verb="give", args=[value]):
                    found.yielded.setdefault(launch.definition, set()).add(value.type)
                case Operation(verb="send", args=[_, message]):
                    found.sent.add(message.type)
    return checked, found


def _check_kind(program: ProgramContext, launch: Launch, round: ProcessRound) -> Kind:
    callee = program.callee(launch.definition.function, launch.span)
    cx = ProcessChecker(program, callee, launch.span, round)
    with annotation_scope(launch.definition.annotation_scope):
        params, body = cx.check_body(dict(launch.types))
    signature = f"{launch.definition.__qualname__}({', '.join(str(type_) for _, type_ in launch.types)})"
    return Kind(callee.name, signature, params, callee.defaults, body, callee.span, cx.labels, [])
