"""Finds the cells that every tick leaves set. Later ticks need neither their flags nor their first values."""

from __future__ import annotations

from pysync.ir.code import Assign, Call, Const, Evaluate, Expr, For, Function, Get, If, Make, Return, Stmt, Var, While
from pysync.ir.machine import is_cell
from pysync.ir.types import RecordType
from pysync.ir.walk import Tree, walk

Path = tuple[str, ...]
Paths = frozenset[Path]


def cells_left_set(step: Function) -> set[str]:
    """Their paths in the state, which is the step's first parameter. The step has no `Do`."""
    return {".".join(path) for path in _Analysis(step, step.params[0], {}).result}


class _Analysis:
    """Goes forwards through one function, with the cells under `state` that are surely set."""

    def __init__(self, function: Function, state: Var, done: dict[Var, Paths]) -> None:
        self._state, self._done = state, done
        self._exits: list[Paths] = []
        end = self._block(function.body, frozenset())
        self.result = end.intersection(*self._exits)

    def _block(self, block: list[Stmt], known: Paths) -> Paths:
        for statement in block:
            if isinstance(statement, If):
                known = self._less_written(statement.test, known)
                known = self._block(statement.then, known) & self._block(statement.otherwise, known)
                continue
            known = self._less_written(statement, known)
            if not isinstance(statement, For | While):
                known |= self._set_by(statement)
            if any(isinstance(tree, Return) for tree in walk(statement)):
                self._exits.append(known)
        return known

    def _less_written(self, code: Tree, known: Paths) -> Paths:
        places = [tree.target for tree in walk(code) if isinstance(tree, Assign)]
        places += [arg for tree in walk(code) if isinstance(tree, Call) for arg in tree.references.values()]
        for written in map(self._path, places):
            if written is not None:
                known = frozenset(path for path in known if any(a != b for a, b in zip(path, written)))
        return known

    def _set_by(self, statement: Stmt) -> set[Path]:
        if isinstance(statement, Assign) and _is_set_cell(statement.value) and (path := self._path(statement.target)):
            return {path}
        found: set[Path] = set()
        if isinstance(statement, Assign | Evaluate | Return) and isinstance(call := statement.value, Call):
            for param, arg in call.references.items():
                if (start := self._path(arg)) is not None:
                    if param not in self._done:
                        self._done[param] = _Analysis(call.function, param, self._done).result
                    found |= {start + path for path in self._done[param]}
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
