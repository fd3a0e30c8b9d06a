"""Generates a `step` with next to no overhead, for a native node that has no list and whose ticks are surely short."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from pysync.cpu.compiled import CompiledEngine, bytecode
from pysync.data.codec import reader, writer
from pysync.data.layout import offsets
from pysync.data.rows import class_of
from pysync.ir.effects import Effect
from pysync.ir.types import BOOL, FLOAT, INT, RecordType, TupleType, Type, VectorType
from pysync.ir.values import ValueMismatch

_ABSENT = object()
_MAX_WIDTH = 32  # scalars in a record or tuple that is handled field by field
_WORDS: dict[Type, str] = {FLOAT: "F[{}]", INT: "I[{}]", BOOL: "I[{}]"}


def shortcut_step(engine: CompiledEngine, general: Callable[..., Any]) -> Callable[..., Any] | None:
    """A faster version of the method `general`, or None if the node does not qualify.

    It handles positional arguments of exactly the expected classes, and passes any other call on to `general`.
    """
    program, memory = engine.program, engine.memory
    if memory.has_lists or not program.is_brief or Effect.PRINTS in program.effects:
        return None
    source, names = _Source(), [f"arg{index}" for index in range(len(program.inputs.parts))]
    for name, type_, offset in zip(names, program.inputs.parts, offsets(program.inputs)):
        source.write_input(name, type_, memory.inputs + offset)
    result = source.read_output(program.output, memory.outputs)
    lines = [
        f"def step({''.join(f'{name}=ABSENT, ' for name in names)}{'/, ' * bool(names)}*more, **named):",
        "try:",
        "    if more or named: raise ValueError",
        *(f"    {line}" for line in source.input_lines),
        "except UNUSUAL:",
        "    pass",
        "else:",
        "    if enter(pointer): raise fault()",
        *(f"    {line}" for line in source.output_lines),
        f"    return {result}",
        f"return general([{', '.join([*names, '*more'])}], named)",
    ]
    namespace: dict[str, Any] = source.namespace | {
        "I": memory.ints,
        "F": memory.floats,
        "ABSENT": _ABSENT,
        "UNUSUAL": (ValueError, OverflowError, ValueMismatch),
        "new": object.__new__,
        "enter": engine.enter,
        "pointer": memory.pointer,
        "memory": memory,
        "fault": engine.callbacks.fault,
        "general": lambda given, named: general(*(arg for arg in given if arg is not _ABSENT), **named),
    }
    exec(bytecode("\n    ".join(lines)), namespace)
    step: Callable[..., Any] = namespace["step"]
    step.__doc__ = general.__doc__
    return step


class _Source:
    """The code of a shortcut. `input_lines` check and store the inputs, and `output_lines` build the output."""

    def __init__(self) -> None:
        self.input_lines: list[str] = []
        self.output_lines: list[str] = []
        self.namespace: dict[str, Any] = {}

    def _name_for(self, value: object) -> str:
        name = f"known{len(self.namespace)}"
        self.namespace[name] = value
        return name

    def write_input(self, value: str, type_: Type, at: int) -> None:
        is_record = isinstance(type_, RecordType) and type_.cls and type_.breadth <= _MAX_WIDTH
        if type_ not in _WORDS and not _is_plain_vector(type_) and not is_record:
            self.input_lines.append(f"{self._name_for(writer(type_))}(memory, {at}, {value})")
            return
        differs = f"type({value}) is not {self._name_for(class_of(type_))}"
        self.input_lines.append(f"if {differs}{f' and type({value}) is not int' * (type_ is FLOAT)}: raise ValueError")
        if isinstance(type_, RecordType):
            for (name, part), offset in zip(type_.fields, offsets(type_)):
                self.write_input(f"{value}.{name}", part, at + offset)
        elif isinstance(type_, VectorType):
            self.input_lines.append(f"{_components(type_, at)} = {value}._parts")
        else:
            self.input_lines.append(f"{_WORDS[type_].format(at)} = {value}")

    def read_output(self, type_: Type, at: int) -> str:
        if type_ in _WORDS:
            return _WORDS[type_].format(at) + " != 0" * (type_ is BOOL)
        if _is_plain_vector(type_):
            name = f"vector{at}"
            self.output_lines += [
                f"{name} = new({self._name_for(class_of(type_))})",
                f"{name}._parts = {_components(type_, at)}",
            ]
            return name
        if isinstance(type_, TupleType) and type_.breadth <= _MAX_WIDTH:
            parts = [self.read_output(part, at + offset) for part, offset in zip(type_.parts, offsets(type_))]
            return f"({''.join(f'{part}, ' for part in parts)})"
        return f"{self._name_for(reader(type_))}(memory, {at})"


def _is_plain_vector(type_: Type) -> bool:
    return isinstance(type_, VectorType) and type_.element in _WORDS


def _components(vector: Type, at: int) -> str:
    return ", ".join(_WORDS[part].format(at + offset) for offset, part in enumerate(vector.parts))
