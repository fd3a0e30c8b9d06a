"""Writes a block of an independent loop's rounds as one: each variable holds a value for every lane.

Each lane does what its round would, in the same order, so the results are the same to the bit. Where lanes part
ways, all go both ways under a mask. Code that could fail or is slow runs only while some lane wants it.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from pysync.cpu.generate.costs import cost_of, is_harmless
from pysync.cpu.generate.divergence import Divergence
from pysync.cpu.generate.emitter import Address
from pysync.cpu.generate.lifetimes import variable_of
from pysync.cpu.generate.module import Module
from pysync.cpu.generate.statements import Statements
from pysync.cpu.generate.syntax import Code, Operand, assign, binary, branch, call, code
from pysync.cpu.program import PrintSite, Site
from pysync.ir import code as ir
from pysync.ir.effects import root_of
from pysync.ir.structure import jumps_in
from pysync.ir.walk import walk

_WORTH_SKIPPING = 40  # instructions; fewer cost less than a branch that is hard to predict


class _Loop(NamedTuple):
    """The masks of a loop that lanes leave at different times."""

    alive: Code  # those that have not left it
    going: Code  # those that have not left this round


class Lanes(Statements):
    """`mask` is the lanes that the code is for, or None for all. Lanes past the last round repeat that one."""

    is_scalar = False

    def __init__(self, module: Module, name: str, plan: Divergence) -> None:
        super().__init__(module, name, plan.body)
        self.plan = plan
        self.mask: Code | None = None
        self._loop: _Loop | None = None
        self._wide: set[str] = set()
        self._is_masked = False

    def rounds(self, loop: ir.For, first: Code, last: Code) -> None:
        """Writes the rounds from `first` to before `last`."""
        start = code(self.fresh("block"))
        with self.nested() as body:
            self.do("poll", "I", "c")
            numbers = call("imin", call("lanes_from", start), binary(last, ast.Sub, 1))
            body.append(assign(self.names_of(loop.counter)[0], numbers))
            self.block(self.body)
        self.out.append(ast.For(start, call("range", first, last, "LANES"), body, []))

    def names_of(self, var: ir.Var) -> list[str]:
        names = super().names_of(var)
        self._wide.update(names if var in self.plan.varying else ())
        return names

    def is_wide(self, value: Operand) -> bool:
        """Whether it has a value for each lane."""
        return any(isinstance(part, ast.Name) and part.id in self._wide for part in ast.walk(code(value)))

    def saved(self, value: Operand, wanted: str = "t") -> Code:
        name = super().saved(value, wanted)
        assert isinstance(name, ast.Name)
        self._wide.update([name.id] if self.is_wide(value) else ())
        return name

    def _saved_mask(self, test: Operand, wanted: str) -> Code:
        """The lanes of the present mask that pass the test."""
        name = self.fresh(wanted)
        self._wide.add(name)
        self.out.append(assign(name, binary(self.mask, ast.BitAnd, test) if self.mask else call("widen", test)))
        return code(name)

    @contextmanager
    def _under(self, mask: Code | None, loop: _Loop | None) -> Iterator[None]:
        outer, self.mask, self._loop = (self.mask, self._loop), mask, loop
        yield
        self.mask, self._loop = outer

    def site(self, site: Site | PrintSite) -> tuple[str, str, int]:
        return "I", "c", 0  # the rounds run again one by one, and those name the line

    def negation(self, test: Code) -> Code:
        return binary(test, ast.BitXor, True)

    def checked_operand(self, value: Code, harmless: float) -> Code:
        return self.atom(call("select", self.mask, value, harmless) if self.mask and self.is_wide(value) else value)

    def require(self, site: Site, holds: Code, left: Operand, right: Operand) -> None:
        if self.is_wide(holds):
            fails = binary(self.mask or True, ast.BitAnd, self.negation(holds))
            holds = self.negation(call("any_lane", fails))
        super().require(site, holds, 0, 0)

    def checked_index(self, position: Code, length: Code, site: Site) -> Code:
        if not self.is_wide(position) and not self.is_wide(length):
            return super().checked_index(position, length, site)
        position, length = self.atom(position), self.atom(length)
        at = self.saved(call("select", binary(position, ast.Lt, 0), call("iadd", position, length), position), "at")
        self.require(site, binary(binary(at, ast.GtE, 0), ast.BitAnd, binary(at, ast.Lt, length)), 0, 0)
        return at

    def load_word(self, view: str, address: Address) -> Code:
        if self.is_wide(address.base):
            return call(f"gather_{view}", view, address.code, self.mask or True)
        return super().load_word(view, address)

    def store(self, address: Address, kinds: str, values: Sequence[Code]) -> None:
        for n, (kind, value) in enumerate(zip(kinds, values, strict=True)):
            view, word = "F" if kind == "f" else "I", call("from_bool", value) if kind == "b" else value
            self.do(f"scatter_{view}", view, address.moved(n).code, self.mask or True, word)

    def set_variable(self, target: ir.Expr, names: Sequence[str], values: Sequence[Code]) -> None:
        for name, value in zip(names, values):
            if self._is_masked and self.mask:
                value = call("select", self.mask, value, name)
            elif root_of(target) in self.plan.varying and not self.is_wide(value):
                value = call("widen", value)
            self.out.append(assign(name, value))

    def block(self, block: Sequence[ir.Stmt]) -> None:
        for position, statement in enumerate(block):
            self._is_masked = statement in self.plan.masked
            self.statement(statement)
            if self._loop and self.mask and jumps_in([statement]) and (rest := block[position + 1 :]):
                return self._for_some(self._saved_mask(self._loop.going, "left"), rest)
        return None

    def _for_some(self, mask: Code, block: Sequence[ir.Stmt]) -> None:
        """Writes a block that perhaps no lane wants."""
        with self._under(mask, self._loop):
            if all(map(_may_run_idle, walk(block))) and cost_of(block) < _WORTH_SKIPPING:
                self.block(block)
            else:
                self.out.append(branch(call("any_lane", mask), self.inner_block(block)))

    def statement(self, statement: ir.Stmt) -> None:
        match statement:
            case ir.If(test, then, otherwise) if statement in self.plan.forks:
                holds = self.saved(self.scalar(test), "test")
                for side, wanted in ((then, holds), (otherwise, self.negation(holds))):
                    if side:
                        self._for_some(self._saved_mask(wanted, "mask"), side)
            case ir.For() | ir.While() if statement in self.plan.forks:
                self._forking_loop(statement)
            case ir.For() | ir.While():
                with self._under(self.mask, None):
                    super().statement(statement)
            case ir.Break() | ir.Continue() if self._loop and self.mask:
                staying = self.saved(self.negation(self.mask), "staying")
                for mask in self._loop if isinstance(statement, ir.Break) else [self._loop.going]:
                    self.out.append(assign(mask, binary(mask, ast.BitAnd, staying)))
            case _:
                super().statement(statement)

    def _forking_loop(self, loop: ir.For | ir.While) -> None:
        """Goes round until the last lane has left."""
        alive = self._saved_mask(True, "alive")
        leave = [branch(self.negation(call("any_lane", alive)), [ast.Break()])]
        if isinstance(loop, ir.For):
            counter, stop = code(self.names_of(loop.counter)[0]), self.saved(self.scalar(loop.stop), "stop")
            self._is_masked = False
            self.set_variable(loop.counter, self.names_of(loop.counter), self.value(loop.start))
        with self.nested() as body:
            with self._under(alive, None):
                if isinstance(loop, ir.For):
                    test = binary(counter, ast.Lt if loop.step > 0 else ast.Gt, stop)
                else:
                    body += leave if jumps_in(loop.body) and not all(map(is_harmless, walk(loop.test))) else []
                    test = self.scalar(loop.test)
                body += [assign(alive, binary(alive, ast.BitAnd, test)), *leave]
            self.do("poll", "I", "c")
            going = self.saved(alive, "going")
            with self._under(going, _Loop(alive, going)):
                self.block(loop.body)
            if isinstance(loop, ir.For):
                following = self.saved(call("iadd", counter, loop.step), "next")
                if abs(loop.step) > 1:  # a step past the end of the ints would wrap round
                    onward = binary(following, ast.Gt if loop.step > 0 else ast.Lt, counter)
                    body.append(assign(alive, binary(alive, ast.BitAnd, onward)))
                body.append(assign(counter, following))
        self.out.append(ast.While(code(True), body, []))


def _may_run_idle(form: object) -> bool:
    if isinstance(form, ir.Assign):
        return variable_of(form.target) is not None
    return is_harmless(form) if isinstance(form, ir.Expr) else isinstance(form, ir.If | ir.Break | ir.Continue)
