"""Checks all that a root can start, again and again until the types of what is yielded and sent are settled."""

from __future__ import annotations

from pysync import limits
from pysync.errors import CompileError, error_at
from pysync.front.session import Session
from pysync.ir.annotations import annotation_scope
from pysync.ir.processes import Kind, Operation, System
from pysync.ir.types import Type
from pysync.ir.walk import walk
from pysync.process.check.body import ProcessChecker
from pysync.process.check.context import Launch, Round, Traffic
from pysync.process.check.finish import finish

_MOST_KINDS = 500


def check_system(session: Session, root: Launch, input: Type) -> System:
    """The checked processes, the root first."""
    assumed = Traffic()
    for _ in range(4 * limits.TYPE_DEPTH):
        round = Round(input, assumed)
        kinds, found = _check_all(session, root, round)
        if found == assumed or not round.has_read_traffic:
            break
        assumed = found
    else:
        round.errors.append(error_at(root.span, "the types that these processes yield and send keep changing"))
    if round.errors:
        raise CompileError(round.errors[0].diagnostic)
    system = System(list(kinds.values()), input, found.value, found.message)
    for kind in system.kinds:
        finish(kind, list(kinds), system)
    return system


def _check_all(session: Session, root: Launch, round: Round) -> tuple[dict[Launch, Kind], Traffic]:
    kinds: dict[Launch, Kind] = {}
    found, launches = Traffic(), [root]
    for launch in launches:
        if launch in kinds:
            continue
        if len(kinds) >= _MOST_KINDS:
            raise error_at(launch.span, f"too many kinds of process: the limit is {_MOST_KINDS}")
        kinds[launch] = _check_kind(session, launch, round)
        for operation in walk(kinds[launch].body):
            match operation:
                case Operation(verb="spawn"):
                    launches += operation.kinds
                case Operation(verb="give", args=[value]):
                    found.yielded.setdefault(launch.definition, set()).add(value.type)
                case Operation(verb="send", args=[_, message]):
                    found.sent.add(message.type)
    return kinds, found


def _check_kind(session: Session, launch: Launch, round: Round) -> Kind:
    callee = session.callee(launch.definition.function, launch.span)
    cx = ProcessChecker(session, callee, launch.span, round)
    with annotation_scope(launch.definition.annotation_scope):
        params, body = cx.check_body(dict(launch.types))
    signature = f"{launch.definition.__qualname__}({', '.join(str(type_) for _, type_ in launch.types)})"
    return Kind(callee.name, signature, params, callee.defaults, body, callee.span, cx.labels, [])
