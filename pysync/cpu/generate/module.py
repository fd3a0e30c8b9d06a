"""The state that all the functions of one generated module share: their names, the constants, and the sites."""

from __future__ import annotations

import zlib
from collections.abc import Callable

import numpy as np

from pysync.cpu.generate.constants import rows_of
from pysync.cpu.generate.syntax import Names
from pysync.cpu.header import HEADER_SIZE
from pysync.cpu.program import ENTRY, LoopReport, PrintSite, Site, Unit
from pysync.data.layout import leaves, per_type
from pysync.data.rows import flatten
from pysync.data.store import Store
from pysync.ir.code import Const, Function
from pysync.ir.types import BOOL, FLOAT, Type
from pysync.optimise import Options

FUNCTION_PREFIX = "do_"
MAX_CALL_WIDTH = 24  # scalars; further arguments or results are passed in the context's scratch words


@per_type
def kinds_of(type_: Type) -> str:
    """The `Signature` letter of each leaf of the type."""
    return "".join("f" if leaf.type is FLOAT else "b" if leaf.type is BOOL else "i" for leaf in leaves(type_))


def as_kind(number: float, kind: str) -> float:
    """Converts a number to the class that the letter stands for, since numba gives each variable one type."""
    return float(number) if kind == "f" else bool(number) if kind == "b" else int(number)


class ModuleBuilder:
    """A module that is being generated. `define` generates one function under a given name."""

    def __init__(self, define: Callable[[ModuleBuilder, Function, str], Unit], options: Options) -> None:
        self.options = options
        self.units: list[Unit] = []
        self.sites: dict[int, Site | PrintSite] = {}
        self.reports: list[LoopReport] = []
        self.data = Store(np.zeros(HEADER_SIZE, np.int64))
        self.scratch = self.reserved = 0
        self.uses_threads = False
        self._define = define
        self._names = Names([ENTRY])
        self._functions: dict[Function, str] = {}
        self._constants: dict[tuple[int, Type], tuple[Const, list[float]]] = {}
        self._last_site: dict[str, int] = {}

    def new_name(self, wanted: str) -> str:
        """An unused name for a function."""
        return self._names.fresh(FUNCTION_PREFIX + (wanted.removeprefix(FUNCTION_PREFIX).strip("<_>") or "function"))

    def name_of(self, function: Function) -> str:
        """The name of a function, which is generated when it is first asked for."""
        if function not in self._functions:
            name = self._functions[function] = self.new_name(function.name)
            self.units.append(self._define(self, function, name))
        return self._functions[function]

    def add_site(self, owner: str, site: Site | PrintSite) -> int:
        """Gives the site a number, derived from its function's name so that edits elsewhere do not change it."""
        number = self._last_site.get(owner) or 1000 * (1 + zlib.crc32(owner.encode()) % 9999)
        while number in self.sites:
            number += 1
        self.sites[number], self._last_site[owner] = site, number
        return number

    def scalars_of(self, const: Const) -> list[float]:
        """The leaves of a constant. The items of its lists go into the data and not into the code."""
        kinds = kinds_of(const.type)
        if not const.type.holds_list:
            return list(map(as_kind, flatten(const.value, const.type), kinds)) if kinds else []
        key = id(const.value), const.type
        if key not in self._constants:
            (words,) = rows_of([const.value], const.type, self.data)
            row = [(words.view(np.float64) if kind == "f" else words)[n] for n, kind in enumerate(kinds)]
            self._constants[key] = const, list(map(as_kind, row, kinds))
        return self._constants[key][1]
