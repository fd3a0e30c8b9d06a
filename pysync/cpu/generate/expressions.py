"""Turns an expression of any type into one Python expression for each of its leaves."""

from __future__ import annotations

import ast
from collections.abc import Sequence

from pysync.cpu.generate.arithmetic import ArithmeticEmitter
from pysync.cpu.generate.costs import is_cheap
from pysync.cpu.generate.emitter import IN_SCRATCH, Address, zeros
from pysync.cpu.generate.module import MAX_CALL_WIDTH, kinds_of
from pysync.cpu.generate.syntax import Code, assign, binary, branch, call, code, joined, times
from pysync.cpu.program import Site
from pysync.data.layout import offsets, width
from pysync.errors import Span
from pysync.ir import code as ir
from pysync.ir.machine import is_cell
from pysync.ir.structure import is_same_place
from pysync.ir.types import INT, NEVER, Type, UnionType, VectorType

_MAX_NESTING = 12  # levels in one expression, since Python's parser and compiler have limits


def parameter_kinds(params: Sequence[ir.Var]) -> str:
    """The `Signature` letters for these variables' leaves. A reference is one int."""
    return "".join("i" if param.by_reference else kinds_of(param.type) for param in params)


def _offset_in_base(expr: ir.Get | ir.Unwrap) -> tuple[ir.Expr, int]:
    if isinstance(expr, ir.Get):
        return expr.base, offsets(expr.base.type)[expr.index]
    return expr.value, offsets(expr.value.type)[expr.value.type.inner.index(expr.type)]


class ExpressionEmitter(ArithmeticEmitter):
    """Writes expressions, keeping the IR's order of evaluation."""

    loads_at_once = False  # set while a later call in the statement may change memory, so loads cannot wait
    _depth = 0

    def scalar(self, expr: ir.Expr) -> Code:
        """The Python expression for a scalar."""
        (value,) = self.value(expr)
        return value

    def value(self, expr: ir.Expr) -> list[Code]:
        """One Python expression for each leaf of the value."""
        self._depth += 1
        values = self._leaves(expr)
        self._depth -= 1
        return list(map(self.atom, values)) if self._depth % _MAX_NESTING == _MAX_NESTING - 1 else values

    def locate(self, expr: ir.Expr) -> Address | None:
        """The value's address, or None if it is not in memory. In that case no code has been written."""
        match expr:
            case ir.Var(by_reference=True):
                return Address(code(self.names_of(expr)[0]))
            case ir.Get() | ir.Unwrap():
                base, offset = _offset_in_base(expr)
                address = self.locate(base)
                return address and address.moved(offset)
            case ir.Item(base=base, index=index, span=span):
                (start, length), position = self.value(base), self.scalar(index)
                if span is not None:
                    position = self.checked_index(position, length, Site(span, operation=("index", INT)))
                return self.row(start, position, expr.type)
        return None

    def row(self, start: Code, position: Code, element: Type) -> Address:
        """The address of an item of the list at `start`."""
        if isinstance(position, ast.Constant) and isinstance(position.value, int):
            return Address(self.atom(start), 1 + position.value * width(element))
        return Address(self.saved(binary(start, ast.Add, times(position, width(element))), "row"), 1)

    def allocate(self, count: Code, element: Type, span: Span | None) -> Code:
        """Writes the allocation of a list, and returns its address."""
        return self.saved(call("allocate", *self.site(Site(span)), count, width(element)), "items")

    def _leaves(self, expr: ir.Expr) -> list[Code]:
        if address := self.locate(expr):
            loads = self.load(address, kinds_of(expr.type))
            return list(map(self.saved, loads)) if self.loads_at_once else loads
        match expr:
            case ir.Var():
                return list(map(code, self.names_of(expr)))
            case ir.Const():
                return list(map(code, self.module.scalars_of(expr)))
            case ir.Zero():
                return zeros(expr.type)
            case ir.Prim(args=args):
                return self.primitive(expr, list(map(self.value, args)))
            case ir.Make(parts=parts):
                values = [leaf for part in parts for leaf in self.value(part)]
                is_repeated = isinstance(expr.type, VectorType) and len(values) == 1
                return [self.atom(values[0])] * width(expr.type) if is_repeated else values
            case ir.Get() | ir.Unwrap():
                base, offset = _offset_in_base(expr)
                return self.value(base)[offset : offset + width(expr.type)]
            case ir.Swizzle(base=base, indices=indices):
                values = [self.atom(leaf) if indices.count(n) > 1 else leaf for n, leaf in enumerate(self.value(base))]
                return [values[index] for index in indices]
            case ir.Wrap(value=inner):
                assert isinstance(expr.type, UnionType)
                tag, values = expr.type.members.index(inner.type), zeros(expr.type)
                start = offsets(expr.type)[tag]
                values[0], values[start : start + width(inner.type)] = code(tag), self.value(inner)
                return values
            case ir.Holds(value=union, member=member):
                return [binary(self.value(union)[0], ast.Eq, union.type.inner.index(member))]
            case ir.Cond():
                return self._as_select(expr) if is_cheap(expr) else self._as_branch(expr)
            case ir.Call():
                return self._call(expr)
            case ir.Length(base=base):
                return self.value(base)[1:]
            case ir.NewList(count=count):
                length = self.atom(self.scalar(count))
                return [self.allocate(length, expr.type.inner[0], expr.span), length]
            case ir.ListOf():
                return self._list_of(expr)
        raise NotImplementedError(f"the CPU has no rule for {type(expr).__name__}")

    def _as_select(self, cond: ir.Cond) -> list[Code]:
        test = self.scalar(cond.test)
        then, otherwise = self.value(cond.then), self.value(cond.otherwise)
        if len(then) > 1:
            test = self.atom(test)
        choose = _cell_or_initial if _reads_cell(cond) else _select
        return [choose(test, a, b) for a, b in zip(then, otherwise, strict=True)]

    def _as_branch(self, cond: ir.Cond) -> list[Code]:
        test, names = self.scalar(cond.test), self.fresh_leaves("chosen", cond.type)
        sides = []
        for side in (cond.then, cond.otherwise):
            with self.nested() as block:
                values = self.value(side)
                block += map(assign, names, zeros(cond.type) if side.type is NEVER else values)
            sides.append(block)
        self.out.append(branch(test, *sides))
        return list(map(code, names))

    def _call(self, expr: ir.Call) -> list[Code]:
        function, args = expr.function, []
        for param, arg in zip(function.params, expr.args, strict=True):
            if param.by_reference:
                address = self.locate(arg)
                assert address, "the argument for a reference is a place in memory"
                args.append(address.code)
            else:
                args += self.value(arg)
        self.store_in_scratch(parameter_kinds(function.params)[MAX_CALL_WIDTH:], args[MAX_CALL_WIDTH:])
        invocation = call(self.module.name_of(function), "I", "F", "c", *args[:MAX_CALL_WIDTH])
        names = self.fresh_leaves(function.name, function.result)
        returned = list(map(code, names[:MAX_CALL_WIDTH]))
        self.out.append(assign(joined(returned), invocation) if names else ast.Expr(invocation))
        self.load_into(names[MAX_CALL_WIDTH:], IN_SCRATCH, kinds_of(function.result)[MAX_CALL_WIDTH:])
        return list(map(code, names))

    def _list_of(self, expr: ir.ListOf) -> list[Code]:
        if not expr.items:
            return zeros(expr.type)
        element = expr.type.inner[0]
        values = [leaf for item in expr.items for leaf in self.value(item)]
        start = self.allocate(code(len(expr.items)), element, expr.span)
        self.store(Address(start, 1), kinds_of(element) * len(expr.items), values)
        return [start, code(len(expr.items))]


def _reads_cell(cond: ir.Cond) -> bool:
    """Whether the expression is `cell.value if cell.set else initial`."""
    match cond.test, cond.then:
        case ir.Get(base=flag_owner, index=0), ir.Get(base=value_owner, index=1):
            return is_same_place(flag_owner, value_owner) and is_cell(value_owner.type)
    return False


def _cell_or_initial(is_set: Code, stored: Code, initial: Code) -> Code:
    """An unset cell holds zeros, so an initial 0 needs no test. Otherwise LLVM is told that the cell is usually set."""
    is_zero = isinstance(initial, ast.Constant) and initial.value == 0
    return stored if is_zero else call("usually", is_set, stored, initial)


def _select(test: Code, then: Code, otherwise: Code) -> Code:
    if isinstance(otherwise, ast.Constant) and otherwise.value is False:
        return binary(test, ast.BitAnd, then)
    if isinstance(then, ast.Constant) and then.value is True:
        return binary(test, ast.BitOr, otherwise)
    return call("select", test, then, otherwise)
