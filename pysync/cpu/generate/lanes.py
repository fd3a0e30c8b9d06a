"""Writes the SIMD form of a parallel loop, which runs a block of iterations at once, one in each lane.

Each lane does the operations of its iteration in the same order, so the results are the same to the bit. Where lanes
diverge, both sides run, each under a mask. Code that is slow or could fail is skipped if no lane is active.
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
from pysync.cpu.generate.module import ModuleBuilder
from pysync.cpu.generate.statements import StatementEmitter
from pysync.cpu.generate.syntax import Code, Operand, assign, binary, branch, call, code
from pysync.cpu.program import PrintSite, Site
from pysync.ir import code as ir
from pysync.ir.effects import root_of
from pysync.ir.structure import jumps_in
from pysync.ir.walk import walk

_MIN_COST_TO_SKIP = 40  # instructions; fewer cost less than a branch that is hard to predict


class _LoopMasks(NamedTuple):
    """The masks of a loop that lanes leave at different times."""

    alive: Code  # the lanes that have not left the loop
    going: Code  # the lanes that have not left this iteration


class SimdEmitter(StatementEmitter):
    """Writes a loop's SIMD function. `mask` is the lanes that are active here, or None if all are."""

    is_scalar = False

    def __init__(self, module: ModuleBuilder, name: str, plan: Divergence) -> None:
        super().__init__(module, name, plan.body)
        self.plan = plan
        self.mask: Code | None = None
        self._loop: _LoopMasks | None = None
        self._vector_names: set[str] = set()
        self._is_masked = False

    def iterations(self, loop: ir.For, first: Code, last: Code) -> None:
        """Writes the loop over `range(first, last)`. Spare lanes in the final block repeat the last iteration."""
        start = code(self.fresh("block"))
        with self.nested() as body:
            self.do("poll", "I", "c")
            numbers = call("imin", call("lanes_from", start), binary(last, ast.Sub, 1))
            body.append(assign(self.names_of(loop.counter)[0], numbers))
            self.block(self.body)
        self.out.append(ast.For(start, call("range", first, last, "LANES"), body, []))

    def names_of(self, var: ir.Var) -> list[str]:
        names = super().names_of(var)
        self._vector_names.update(names if var in self.plan.varying else ())
        return names

    def is_vector(self, value: Operand) -> bool:
        """Whether the expression has a value for each lane."""
        return any(isinstance(part, ast.Name) and part.id in self._vector_names for part in ast.walk(code(value)))

    def saved(self, value: Operand, wanted: str = "t") -> Code:
        name = super().saved(value, wanted)
        assert isinstance(name, ast.Name)
        self._vector_names.update([name.id] if self.is_vector(value) else ())
        return name

    def _saved_mask(self, test: Operand, wanted: str) -> Code:
        """A new mask of the active lanes that pass the test."""
        name = self.fresh(wanted)
        self._vector_names.add(name)
        self.out.append(assign(name, binary(self.mask, ast.BitAnd, test) if self.mask else call("widen", test)))
        return code(name)

    @contextmanager
    def _under(self, mask: Code | None, loop: _LoopMasks | None) -> Iterator[None]:
        outer, self.mask, self._loop = (self.mask, self._loop), mask, loop
        yield
        self.mask, self._loop = outer

    def site(self, site: Site | PrintSite) -> tuple[str, str, int]:
        return "I", "c", 0  # after a failure the scalar loop runs again, and that names the line

    def negation(self, test: Code) -> Code:
        return binary(test, ast.BitXor, True)

    def checked_operand(self, value: Code, harmless: float) -> Code:
        return self.atom(call("select", self.mask, value, harmless) if self.mask and self.is_vector(value) else value)

    def require(self, site: Site, holds: Code, left: Operand, right: Operand) -> None:
        if self.is_vector(holds):
            fails = binary(self.mask or True, ast.BitAnd, self.negation(holds))
            holds = self.negation(call("any_lane", fails))
        super().require(site, holds, 0, 0)

    def checked_index(self, position: Code, length: Code, site: Site) -> Code:
        if not self.is_vector(position) and not self.is_vector(length):
            return super().checked_index(position, length, site)
        position, length = self.atom(position), self.atom(length)
        at = self.saved(call("select", binary(position, ast.Lt, 0), call("iadd", position, length), position), "at")
        self.require(site, binary(binary(at, ast.GtE, 0), ast.BitAnd, binary(at, ast.Lt, length)), 0, 0)
        return at

    def load_word(self, view: str, address: Address) -> Code:
        if self.is_vector(address.base):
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
            elif root_of(target) in self.plan.varying and not self.is_vector(value):
                value = call("widen", value)
            self.out.append(assign(name, value))

    def block(self, block: Sequence[ir.Stmt]) -> None:
        for position, statement in enumerate(block):
            self._is_masked = statement in self.plan.masked
            self.statement(statement)
            if self._loop and self.mask and jumps_in([statement]) and (rest := block[position + 1 :]):
                return self._masked_block(self._saved_mask(self._loop.going, "left"), rest)
        return None

    def _masked_block(self, mask: Code, block: Sequence[ir.Stmt]) -> None:
        """Writes a block under a mask that may have no active lane."""
        with self._under(mask, self._loop):
            if all(map(_may_run_with_no_lane, walk(block))) and cost_of(block) < _MIN_COST_TO_SKIP:
                self.block(block)
            else:
                self.out.append(branch(call("any_lane", mask), self.inner_block(block)))

    def statement(self, statement: ir.Stmt) -> None:
        match statement:
            case ir.If(test, then, otherwise) if statement in self.plan.divergent:
                holds = self.saved(self.scalar(test), "test")
                for side, wanted in ((then, holds), (otherwise, self.negation(holds))):
                    if side:
                        self._masked_block(self._saved_mask(wanted, "mask"), side)
            case ir.For() | ir.While() if statement in self.plan.divergent:
                self._divergent_loop(statement)
            case ir.For() | ir.While():
                with self._under(self.mask, None):
                    super().statement(statement)
            case ir.Break() | ir.Continue() if self._loop and self.mask:
                staying = self.saved(self.negation(self.mask), "staying")
                for mask in self._loop if isinstance(statement, ir.Break) else [self._loop.going]:
                    self.out.append(assign(mask, binary(mask, ast.BitAnd, staying)))
            case _:
                super().statement(statement)

    def _divergent_loop(self, loop: ir.For | ir.While) -> None:
        """Writes an inner loop that goes on until its last lane has left it."""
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
            with self._under(going, _LoopMasks(alive, going)):
                self.block(loop.body)
            if isinstance(loop, ir.For):
                following = self.saved(call("iadd", counter, loop.step), "next")
                if abs(loop.step) > 1:  # a step past the end of the ints would wrap round
                    onward = binary(following, ast.Gt if loop.step > 0 else ast.Lt, counter)
                    body.append(assign(alive, binary(alive, ast.BitAnd, onward)))
                body.append(assign(counter, following))
        self.out.append(ast.While(code(True), body, []))


def _may_run_with_no_lane(form: object) -> bool:
    if isinstance(form, ir.Assign):
        return variable_of(form.target) is not None
    return is_harmless(form) if isinstance(form, ir.Expr) else isinstance(form, ir.If | ir.Break | ir.Continue)
