"""Finds the cell that a user names, and checks the value that they want to put in it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pysync.cpu.cells import StateField, fields_by_path
from pysync.data.packed import pack
from pysync.errors import Diagnostic, PysyncError, did_you_mean
from pysync.ir.types import ListType, Type
from pysync.ir.values import ValueMismatch, conform


class UnknownMemory(PysyncError, KeyError):
    """The name given is not that of a remembered value."""

    def __str__(self) -> str:
        return str(self.diagnostic)


def resolve(name: str, state: Type, node: str) -> str:
    """The path that equals `name`, or else the only one that ends in it. `node` is the node's name, for errors."""
    paths = fields_by_path(state)
    if name in paths:
        return name
    matches = [path for path in paths if path.endswith((f".{name}", f":{name}"))]
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise UnknownMemory(
            Diagnostic(f"`{node}` remembers more than one `{name}`", help=f"choose from {_listed(matches)}")
        )
    hint = did_you_mean(str(name), {*paths, *(path.rpartition(".")[2] for path in paths)})
    known = f"it remembers {_listed(list(paths))}" if paths else "it has no memory"
    raise UnknownMemory(Diagnostic(f"`{node}` remembers no `{name}`", help=hint or known))


def _listed(paths: list[str]) -> str:
    return ", ".join(f"`{path}`" for path in paths[:12]) + ", ..." * (len(paths) > 12)


def checked_cells(cells: Mapping[str, Any], state: Type, node: str) -> dict[str, Any]:
    """The cells, converted to the state's types. Raises if the state has no such cell, or a value does not fit."""
    fields, checked = fields_by_path(state), {}
    for path, value in cells.items():
        if path not in fields:
            raise UnknownMemory(Diagnostic(f"`{node}` remembers no `{path}`", help=did_you_mean(path, fields)))
        try:
            checked[path] = _checked(value, fields[path], node)
        except ValueMismatch as mismatch:
            raise ValueMismatch(f"`{path}` of `{node}`: {mismatch.diagnostic.title}") from None
    return checked


def _checked(value: Any, field: StateField, node: str) -> Any:
    type_ = field.type
    if field.holds_instances:
        is_pairs = isinstance(value, list) and all(isinstance(pair, tuple) and len(pair) == 2 for pair in value)
        if not is_pairs or not all(isinstance(cells, Mapping) for _, cells in value):
            raise ValueMismatch("expected a list of (key, memory), one for each instance")
        return [(conform(key, type_.parts[0]), checked_cells(cells, type_.parts[1], node)) for key, cells in value]
    if isinstance(type_, ListType) and not type_.element.holds_list:
        return pack(value, type_.element)
    return conform(value, type_)
