"""Writes expressions. After `prepare` they have no side effects, so their order of evaluation does not matter."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from pysync.errors import Span, error_at
from pysync.ir import code
from pysync.ir.types import BOOL, INT, TEXTURE, ListType, UnionType
from shaderc.glsl import helpers
from shaderc.glsl.builtins import FUNCTION_TEMPLATES, TEXTURE_TEMPLATES, from_template
from shaderc.glsl.constants import number
from shaderc.glsl.operators import clamped_index, constant_value, write_primitive
from shaderc.glsl.samplers import UNDECIDED, Samplers, slots_of, undecided_sampler
from shaderc.glsl.text import Code, binary, call, ternary, unary
from shaderc.glsl.types import COMPONENTS, TAG, has_data
from shaderc.glsl.words import load_item

if TYPE_CHECKING:
    from shaderc.glsl.writer import Writer


class Expressions:
    """Writes the expressions of one function. `span` is the position of the current statement, for errors."""

    def __init__(self, writer: Writer) -> None:
        self.writer = writer
        self.variables: dict[code.Var, Code] = {}
        self.samplers = Samplers(writer.samplers_returned)
        self.span: Span | None = None
        self._module, self._types, self._constants = writer.module, writer.types, writer.constants

    def __call__(self, expr: code.Expr) -> Code:
        """The GLSL for the expression's data (see `types.py`). An expression with no data must be a call."""
        types, type_ = self._types, expr.type
        match expr:
            case code.Var():
                return self.variables[expr]
            case code.Const(value=value, name=name):
                return self._constants.constant(value, type_, name)
            case code.Zero() | code.NewList():
                return self._constants.zero(type_)
            case code.Prim():
                return self._primitive(expr)
            case code.Make(parts=parts):
                return call(types.name(type_), *self._data_of(parts))
            case code.Get(base=base, index=index):
                return types.part(self(base), base.type, index)
            case code.Swizzle(base=base, indices=indices):
                return self(base).dot("".join(COMPONENTS[index] for index in indices))
            case code.Wrap(type=UnionType() as union, value=value):
                return self._constants.union(union, value.type, self(value) if has_data(value.type) else None)
            case code.Holds(value=code.Expr(type=UnionType() as union) as value, member=member):
                return binary(self(value).dot(TAG), "==", self._constants.tag(union, member))
            case code.Unwrap(value=code.Expr(type=UnionType() as union) as value):
                return types.part(self(value), union, union.members.index(type_))
            case code.Cond():
                return self._conditional(expr)
            case code.Call():
                return self._call(expr)
            case code.ListOf(type=ListType() as array, items=items):
                if array.size is not None:
                    return types.array(array, self._data_of(items))
            case code.Length(base=base):
                return self._length(base)
            case code.Item():
                return self._item(expr)
        if type(expr) in self.writer.extensions:
            return self.writer.extensions[type(expr)](self, expr)
        raise error_at(getattr(expr, "span", None) or self.span, "this cannot run on the GPU")

    def _data_of(self, exprs: Iterable[code.Expr]) -> list[Code]:
        return [self(expr) for expr in exprs if has_data(expr.type)]

    def _samplers_of(self, expr: code.Expr, span: Span | None) -> list[str]:
        names = self.samplers.of(expr)
        if UNDECIDED in names:
            raise undecided_sampler(span or self.span)
        return [name or self.writer.spare_sampler(slot.glsl_type) for name, slot in zip(names, slots_of(expr.type))]

    def _primitive(self, prim: code.Prim) -> Code:
        match prim:
            case code.Prim(op="not", args=[code.Prim(op="not", args=[inner])]):
                return self(inner)
            case code.Prim(op="not", args=[code.Holds(value=code.Expr(type=UnionType() as union) as value) as test]):
                return binary(self(value).dot(TAG), "!=", self._constants.tag(union, test.member))
            case code.Prim(op=op, args=[texture, *rest]) if texture.type is TEXTURE:
                args = [*self._samplers_of(texture, prim.span), *self._data_of(rest)]
                if op == "texture_fetch":
                    return call(helpers.declare(self._module, "texel", "sampler2D"), *args)
                return Code(TEXTURE_TEMPLATES[op].format(*args))
        return write_primitive(self._module, prim, self._data_of(prim.args))

    def _conditional(self, cond: code.Cond) -> Code:
        test = self(cond.test)
        if cond.type is BOOL:
            match cond.then, cond.otherwise:
                case then, code.Const(value=False):
                    return binary(test, "&&", self(then))
                case code.Const(value=True), otherwise:
                    return binary(test, "||", self(otherwise))
                case code.Const(value=False), otherwise:
                    return binary(unary("!", test), "&&", self(otherwise))
        return ternary(test, self(cond.then), self(cond.otherwise))

    def _call(self, expr: code.Call) -> Code:
        function = expr.function
        if template := FUNCTION_TEMPLATES.get(function.builtin or ""):
            params = [self._types.name(arg.type) for arg in expr.args]
            result, args = self._types.name(expr.type), self._data_of(expr.args)
            if function.builtin == "clamp" and not _are_in_order(*expr.args[1:]):
                # GLSL's own is undefined where the bounds cross, and takes no mixture of a scalar and a vector.
                return call("min", call("max", *args[:2]), args[2])
            return from_template(self._module, function.name, template, result, params, args)
        passed = [part for arg in expr.args for part in (*self._data_of([arg]), *self._samplers_of(arg, expr.span))]
        return call(self.writer.name_of(function), *passed)

    def _length(self, base: code.Expr) -> Code:
        size = _size_of(base)
        return self(base) if size is None else number(size, INT)

    def _item(self, item: code.Item) -> Code:
        base, index, size = item.base, self(item.index), _size_of(item.base)
        if size == 0:
            return self._constants.zero(item.type)
        if item.span is not None and not self._is_in_range(item.index, size):
            index = clamped_index(self._module, item.index, index, size, self._length(base))
        if size is None:
            return load_item(self._module, self._types, item.type, self._samplers_of(base, item.span)[0], index)
        return self._types.item(self(base), item.type, index)

    def _is_in_range(self, index: code.Expr, size: int | None) -> bool:
        """Whether the index is a loop's counter that stays within `range(size)`."""
        values = self.writer.counters.get(index)
        return bool(values and size and min(values[0], values[-1]) >= 0 and max(values[0], values[-1]) < size)


def _size_of(indexed: code.Expr) -> int | None:
    return indexed.type.size if isinstance(indexed.type, ListType) else len(indexed.type.parts)


def _are_in_order(low: code.Expr, high: code.Expr) -> bool:
    bounds = constant_value(low), constant_value(high)
    return None not in bounds and bounds[0] <= bounds[1]
