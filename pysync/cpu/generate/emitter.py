"""The base of the emitters: collects one function's statements, names its variables, and writes loads and stores."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from pysync.cpu.generate import syntax
from pysync.cpu.generate.module import FUNCTION_PREFIX, ModuleBuilder, as_kind, kinds_of
from pysync.cpu.generate.syntax import Code, Names, Operand, assign, binary, call, code, plus, word
from pysync.cpu.header import SCRATCH
from pysync.cpu.operations import RESERVED
from pysync.cpu.program import PrintSite, Signature, Site, Unit
from pysync.data.layout import leaves
from pysync.ir.code import Var
from pysync.ir.types import Type

_MAX_INLINED = 3_000  # characters of source; without a limit, LLVM inlines any function that has one caller


class Address(NamedTuple):
    """An address in the instance's memory: an expression plus a constant number of words."""

    base: Code
    offset: int = 0

    def moved(self, words: int) -> Address:
        return Address(self.base, self.offset + words)

    @property
    def code(self) -> Code:
        return plus(self.base, self.offset)


IN_SCRATCH = Address(code("c"), SCRATCH)


def zeros(type_: Type) -> list[Code]:
    """The leaves of a value whose storage is all zeros."""
    return [code(as_kind(0, kind)) for kind in kinds_of(type_)]


class Emitter:
    """Writes one Python function.

    A value is a list of expressions, one for each scalar in it (each *leaf*). These have no side effects: anything that
    has one is added to `out` as a statement.
    """

    def __init__(self, module: ModuleBuilder, name: str) -> None:
        self.module, self.name = module, name
        self.out: list[ast.stmt] = []
        self._names = Names(RESERVED)
        self._variables: dict[Var, list[str]] = {}

    def fresh(self, wanted: str) -> str:
        """A name for a new variable. It cannot shadow a generated function."""
        name = self._names.fresh(wanted)
        return self._names.fresh(f"v_{name}") if name.startswith(FUNCTION_PREFIX) else name

    def fresh_leaves(self, wanted: str, type_: Type) -> list[str]:
        """A name for each leaf of a new variable."""
        return [self.fresh(f"{wanted}_{leaf.path}") for leaf in leaves(type_)]

    def names_of(self, var: Var) -> list[str]:
        """The Python variables that hold the leaves of an IR variable, or its address if it is a reference."""
        if var not in self._variables:
            self._variables[var] = [self.fresh(var.name)] if var.by_reference else self.fresh_leaves(var.name, var.type)
        return self._variables[var]

    def saved(self, value: Operand, wanted: str = "t") -> Code:
        """Assigns the value to a new variable, and returns the variable."""
        name = self.fresh(wanted)
        self.out.append(assign(name, value))
        return code(name)

    def atom(self, value: Code, wanted: str = "t") -> Code:
        """The value as a name or a literal, which can be used twice without being computed twice."""
        inner = value.operand if isinstance(value, ast.UnaryOp) else value
        return value if isinstance(inner, ast.Name | ast.Constant) else self.saved(value, wanted)

    def do(self, operation: str, *args: Operand) -> None:
        """Writes a call of an operation, as a statement."""
        self.out.append(ast.Expr(call(operation, *args)))

    def site(self, site: Site | PrintSite) -> tuple[str, str, int]:
        """Registers the site. Returns the first three arguments of an operation that fails or prints there."""
        return "I", "c", self.module.add_site(self.name, site)

    @contextmanager
    def nested(self) -> Iterator[list[ast.stmt]]:
        """Collects statements in a block of their own."""
        outer, self.out = self.out, []
        try:
            yield self.out
        finally:
            self.out = outer

    def load(self, address: Address, kinds: str) -> list[Code]:
        """Expressions for the leaves at an address. Memory is read where they are used, not here."""
        words = [self.load_word("F" if kind == "f" else "I", address.moved(n)) for n, kind in enumerate(kinds)]
        return [binary(value, ast.NotEq, 0) if kind == "b" else value for value, kind in zip(words, kinds)]

    def load_word(self, view: str, address: Address) -> Code:
        return word(view, address.code)

    def store(self, address: Address, kinds: str, values: Sequence[Code]) -> None:
        """Writes leaves at an address."""
        for n, (kind, value) in enumerate(zip(kinds, values, strict=True)):
            self.out.append(assign(word("F" if kind == "f" else "I", address.moved(n).code), value))

    def store_in_scratch(self, kinds: str, values: Sequence[Code]) -> None:
        """Stores values in the thread's scratch words, to pass them to a callee, a caller or `print`."""
        self.module.scratch = max(self.module.scratch, len(kinds))
        self.store(IN_SCRATCH, kinds, values)

    def reserve_words(self, count: int) -> Code:
        """Reserves words below the thread's context and returns their address. One set will do, as nothing recurses."""
        self.module.reserved += count
        return binary("c", ast.Sub, self.module.reserved)

    def load_into(self, names: Sequence[str], address: Address, kinds: str) -> None:
        """Loads the leaves at an address into these variables."""
        self.out += map(assign, names, self.load(address, kinds))

    def unit(self, params: Sequence[str], signature: Signature) -> Unit:
        """The finished function. Its first parameters are the memory (`I` and `F`) and the thread's context (`c`)."""
        text = syntax.function_text(self.name, ["I", "F", "c", *params], self.out, self.fresh)
        return Unit(self.name, Signature("IFi" + signature.params, signature.results), text, len(text) < _MAX_INLINED)
