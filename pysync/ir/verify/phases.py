"""The phases of compilation, and which forms of the IR may appear at each."""

from __future__ import annotations

import enum
import functools
from typing import NamedTuple

from pysync.ir import code, machine, processes, streams
from pysync.ir.walk import Tree


class InvalidIR(Exception):
    """A pass has made IR that breaks an invariant. It is a bug in pysync, never in the user's program."""


class Phase(enum.Enum):
    """How far compilation has got. Each value completes the sentence "this form cannot appear in ..."."""

    FUNCTION = "a checked function"
    SHADER = "a checked shader"
    NODE = "a checked node"
    PROCESS = "a checked process"
    LOWERED = "code whose streams and processes are lowered"
    HOISTED = "hoisted code"
    GLSL = "code that is prepared for GLSL"


class Context(NamedTuple):
    """The arguments of `verified`, and the chain of calls that led to the code being checked."""

    pass_name: str
    phase: Phase
    gpu: bool | None
    also: type | None
    callers: tuple[object, ...] = ()

    def for_callee(self, call: code.Call | streams.NodeCall | streams.Each) -> Context:
        if not isinstance(call, code.Call):
            return self._replace(phase=Phase.NODE)
        if self.phase in (Phase.SHADER, Phase.NODE, Phase.PROCESS):
            return self._replace(phase=Phase.LOWERED if isinstance(call, processes.Advance) else Phase.FUNCTION)
        return self


def _forms_in(module: object) -> set[type]:
    classes = [cls for cls in vars(module).values() if isinstance(cls, type) and issubclass(cls, Tree)]
    return {cls for cls in classes if cls.__module__ == vars(module)["__name__"]}


_CODE = _forms_in(code)
_PROCESSES = _forms_in(processes) - {processes.Advance, processes.Handler}  # a `Try` visits its own handlers
_HOISTED = _CODE - {code.Do} | {machine.NearbyCell, processes.Advance}
_FORMS = {
    Phase.FUNCTION: _CODE,
    Phase.SHADER: _CODE | {streams.NodeCall, streams.Each},
    Phase.NODE: _CODE - {code.Return} | _forms_in(streams) | {processes.Advance},
    Phase.PROCESS: _CODE - {code.Do} | _PROCESSES | {streams.NodeCall},
    Phase.LOWERED: _HOISTED | {code.Do},
    Phase.HOISTED: _HOISTED,
    Phase.GLSL: _HOISTED - {code.Fail, code.CopyItems},
}
_CPU_ONLY = {code.Append, code.Truncate, code.Print, processes.Advance}
_GPU_ONLY = {code.Discard, streams.Nearby, machine.NearbyCell}


@functools.cache
def allowed_forms(phase: Phase, gpu: bool | None) -> set[type]:
    """The classes of the forms that may appear. A form that is private to one pass, such as `Yield`, never may."""
    return _FORMS[phase] - (set() if gpu is None else _CPU_ONLY if gpu else _GPU_ONLY)
