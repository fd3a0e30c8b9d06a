"""Writes a trace as a Value Change Dump (IEEE 1364), which waveform viewers open. A tick is one unit of time."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TextIO

from pysync.ir.types import BOOL, FLOAT, INT, UINT
from pysync.structs import struct
from pysync.trace.signals import Row, Signal, format_value

_SCOPES = {"input": "inputs", "output": "outputs", "inner": "inner"}


@struct(frozen=True, slots=True)
class _Variable:
    position: int
    declaration: str
    code: str
    encode: Callable[[Any], str]


def write_vcd(title: str, signals: Sequence[Signal], rows: Iterable[Row], out: TextIO) -> None:
    """Writes only what changes. An absent value is `x`. A float cannot be `x`, so it gets a `_present` wire too."""
    variables = _variables(signals)
    out.write(f"$version pysync $end\n$timescale 1 s $end\n$scope module {_identifier(title)} $end\n")
    for role, scope in _SCOPES.items():
        declarations = [variable.declaration for variable in variables if signals[variable.position].role == role]
        if declarations:
            out.write(f"$scope module {scope} $end\n{''.join(declarations)}$upscope $end\n")
    out.write("$upscope $end\n$enddefinitions $end\n")
    before: list[str] = []
    ticks = 0
    try:
        for row in rows:
            now = [f"{variable.encode(row[variable.position])}{variable.code}\n" for variable in variables]
            if not ticks:
                out.write(f"#0\n$dumpvars\n{''.join(now)}$end\n")
            elif now != before:
                out.write(f"#{ticks}\n{''.join([new for new, old in zip(now, before) if new != old])}")
            before = now
            ticks += 1
    finally:
        out.write(f"#{ticks}\n")  # gives the last tick its length


def _variables(signals: Sequence[Signal]) -> list[_Variable]:
    variables: list[_Variable] = []
    taken: set[str] = set()

    def add(position: int, name: str, kind: str, encode: Callable[[Any], str]) -> None:
        while name in taken:
            name += "_"
        taken.add(name)
        code = f"v{len(variables)}"
        variables.append(_Variable(position, f"$var {kind} {code} {name} $end\n", code, encode))

    for position, signal in enumerate(signals):
        add(position, _identifier(signal.name), *_KINDS.get(signal.type, ("string 1", _string)))
        if signal.type is FLOAT and signal.may_be_absent:
            add(position, f"{_identifier(signal.name)}_present", "wire 1", lambda value: _bit(value is not None))
    return variables


def _identifier(name: str) -> str:
    # Viewers read a dot as a scope and brackets as a range of bits.
    plain = re.sub(r"[.\[]", "_", name.replace("]", ""))
    return re.sub(r"[^A-Za-z0-9_]", lambda found: f"u{ord(found[0]):04x}", plain)


def _bit(value: bool | None) -> str:
    return "x" if value is None else "1" if value else "0"


def _bits(value: int | None) -> str:
    return "bx " if value is None else f"b{int(value) % 2**64:b} "


def _real(value: float | None) -> str:
    return "rnan " if value is None else f"r{value!r} "


def _string(value: object) -> str:
    text = format_value(value).encode(errors="replace")
    escaped = re.sub(rb"[^!-~]|[\\$]", lambda found: b"\\%03o" % found[0][0], text)
    return f"s{escaped.decode()} "


_KINDS: dict[object, tuple[str, Callable[[Any], str]]] = {
    BOOL: ("wire 1", _bit),
    INT: ("integer 64", _bits),
    UINT: ("reg 32", _bits),
    FLOAT: ("real 64", _real),
}
