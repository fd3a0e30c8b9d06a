"""Finds the cells that every tick leaves set. After one tick, a step need not test their flags or initialise them."""

from __future__ import annotations

from pysync.ir.code import Assign, Call, Const, Evaluate, Expr, For, Function, Get, If, Make, Return, Stmt, Var, While
from pysync.ir.machine import is_cell
from pysync.ir.types import RecordType
from pysync.ir.walk import Tree, walk

Path = tuple[str, ...]
Paths = frozenset[Path]


def cells_always_set(step: Function) -> set[str]:
    """The path of each cell that the step always sets. Its first parameter is the state, and it must have no `Do`."""
    return {".".join(path) for path in _Analysis(step, step.params[0], {}).result}


class _Analysis:
    """A forward data-flow analysis of one function. `result` is the cells of `state` that are set when it returns."""

    def __init__(self, function: Function, state: Var, by_parameter: dict[Var, Paths]) -> None:
        self._state, self._by_parameter = state, by_parameter
        self._exits: list[Paths] = []
        end = self._block(function.body, frozenset())
        self.result = end.intersection(*self._exits)

    def _block(self, block: list[Stmt], surely_set: Paths) -> Paths:
        for statement in block:
            if isinstance(statement, If):
                surely_set = self._without_overwritten(statement.test, surely_set)
                surely_set = self._block(statement.then, surely_set) & self._block(statement.otherwise, surely_set)
                continue
            surely_set = self._without_overwritten(statement, surely_set)
            if not isinstance(statement, For | While):
                surely_set |= self._set_by(statement)
            if any(isinstance(tree, Return) for tree in walk(statement)):
                self._exits.append(surely_set)
        return surely_set

    def _without_overwritten(self, code: Tree, surely_set: Paths) -> Paths:
        places = [tree.target for tree in walk(code) if isinstance(tree, Assign)]
        places += [arg for tree in walk(code) if isinstance(tree, Call) for arg in tree.references.values()]
        for written in map(self._path, places):
            if written is not None:
                surely_set = frozenset(path for path in surely_set if any(a != b for a, b in zip(path, written)))
        return surely_set

    def _set_by(self, statement: Stmt) -> set[Path]:
        if isinstance(statement, Assign) and _is_set_cell(statement.value) and (path := self._path(statement.target)):
            return {path}
        found: set[Path] = set()
        if isinstance(statement, Assign | Evaluate | Return) and isinstance(call := statement.value, Call):
            for param, arg in call.references.items():
                if (start := self._path(arg)) is not None:
                    if param not in self._by_parameter:
                        self._by_parameter[param] = _Analysis(call.function, param, self._by_parameter).result
                    found |= {start + path for path in self._by_parameter[param]}
        return found

    def _path(self, place: Expr) -> Path | None:
        if not isinstance(place, Get):
            return () if place is self._state else None
        start, whole = self._path(place.base), place.base.type
        name = whole.fields[place.index][0] if isinstance(whole, RecordType) else str(place.index)
        return None if start is None else (*start, name)


def _is_set_cell(value: Expr) -> bool:
    if not isinstance(value, Make) or not is_cell(value.type):
        return False
    return isinstance(flag := value.parts[0], Const) and flag.value is True
