"""The function being written: its statements so far, its variables, and its loads and stores."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from pysync.cpu.generate import syntax
from pysync.cpu.generate.module import FUNCTION_PREFIX, Module, as_kind, kinds_of
from pysync.cpu.generate.syntax import Code, Names, Operand, assign, binary, call, code, is_atom, plus, word
from pysync.cpu.header import SCRATCH
from pysync.cpu.operations import RESERVED
from pysync.cpu.program import PrintSite, Signature, Site, Unit
from pysync.data.layout import leaves
from pysync.ir.code import Var
from pysync.ir.types import Type

_LONGEST_INLINED = 3_000  # characters; LLVM would inline any function that has one caller


class Address(NamedTuple):
    """A place in memory."""

    base: Code
    offset: int = 0

    def moved(self, words: int) -> Address:
        """The place so many words on."""
        return Address(self.base, self.offset + words)

    @property
    def code(self) -> Code:
        """As an expression."""
        return plus(self.base, self.offset)


IN_SCRATCH = Address(code("c"), SCRATCH)


def zeros(type_: Type) -> list[Code]:
    """The leaves of a value whose storage is all zeros."""
    return [code(as_kind(0, kind)) for kind in kinds_of(type_)]


class Emitter:
    """A value is a list of expressions, one for each leaf, that have no effects: those are written as statements."""

    def __init__(self, module: Module, name: str) -> None:
        self.module, self.name = module, name
        self.out: list[ast.stmt] = []
        self._names = Names(RESERVED)
        self._variables: dict[Var, list[str]] = {}

    def fresh(self, wanted: str) -> str:
        """A new variable, which hides no function."""
        name = self._names.fresh(wanted)
        return self._names.fresh(f"v_{name}") if name.startswith(FUNCTION_PREFIX) else name

    def fresh_leaves(self, wanted: str, type_: Type) -> list[str]:
        """A new variable for each leaf."""
        return [self.fresh(f"{wanted}_{leaf.path}") for leaf in leaves(type_)]

    def names_of(self, var: Var) -> list[str]:
        """The variables that hold its leaves or, for a reference, its address."""
        if var not in self._variables:
            self._variables[var] = [self.fresh(var.name)] if var.by_reference else self.fresh_leaves(var.name, var.type)
        return self._variables[var]

    def saved(self, value: Operand, wanted: str = "t") -> Code:
        """The value as it is now, in a new variable."""
        name = self.fresh(wanted)
        self.out.append(assign(name, value))
        return code(name)

    def atom(self, value: Code, wanted: str = "t") -> Code:
        """The value in a form that can be repeated."""
        return value if is_atom(value) else self.saved(value, wanted)

    def do(self, operation: str, *args: Operand) -> None:
        """Calls an operation for its effect."""
        self.out.append(ast.Expr(call(operation, *args)))

    def site(self, site: Site | PrintSite) -> tuple[str, str, int]:
        """The first arguments of an operation that can fail."""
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
        """The leaves at an address. They are read when they are used."""
        words = [self.load_word("F" if kind == "f" else "I", address.moved(n)) for n, kind in enumerate(kinds)]
        return [binary(value, ast.NotEq, 0) if kind == "b" else value for value, kind in zip(words, kinds)]

    def load_word(self, view: str, address: Address) -> Code:
        """One word."""
        return word(view, address.code)

    def store(self, address: Address, kinds: str, values: Sequence[Code]) -> None:
        """Writes leaves at an address."""
        for n, (kind, value) in enumerate(zip(kinds, values, strict=True)):
            self.out.append(assign(word("F" if kind == "f" else "I", address.moved(n).code), value))

    def store_in_scratch(self, kinds: str, values: Sequence[Code]) -> None:
        """Leaves values in the context, for the code that runs next."""
        self.module.need_scratch(len(kinds))
        self.store(IN_SCRATCH, kinds, values)

    def own_words(self, count: int) -> Code:
        """The address of words in the thread's context that no other code uses. Nothing recurses."""
        self.module.reserved += count
        return binary("c", ast.Sub, self.module.reserved)

    def receive(self, names: Sequence[str], address: Address, kinds: str) -> None:
        """Loads variables."""
        self.out += map(assign, names, self.load(address, kinds))

    def unit(self, params: Sequence[str], signature: Signature) -> Unit:
        """The finished function. Every one takes the memory and the context first."""
        text = syntax.function_text(self.name, ["I", "F", "c", *params], self.out, self.fresh)
        return Unit(
            self.name, Signature("IFi" + signature.params, signature.results), text, len(text) < _LONGEST_INLINED
        )
