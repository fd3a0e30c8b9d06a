"""Python's numeric built-ins, and the modules `math`, `cmath` and `operator`."""

from __future__ import annotations

import ast
import enum
from collections.abc import Callable
from typing import Any

from pysync.front.builtins.primitives import call_primitive
from pysync.front.core.checker import Checker
from pysync.front.core.conversion import coerce
from pysync.front.expressions.arguments import arguments, call_name
from pysync.front.hints.conversions import operand_help
from pysync.front.operations.arithmetic import NUMBERS, binary, componentwise, is_sequence, own_method
from pysync.front.operations.comparison import truth
from pysync.front.operations.enums import as_plain
from pysync.front.support import complexes, integers, reals
from pysync.front.syntax.queries import call_of, checked
from pysync.ir import build
from pysync.ir.code import Const, Expr, Prim, Zero
from pysync.ir.convert import cast
from pysync.ir.types import COMPLEX, FLOAT, INT, STR, UINT, ListType, Type, VectorType, element_of


def _refusal(cx: Checker, syntax: ast.Call, value: Expr) -> Exception:
    return cx.error(syntax, f"`{call_name(syntax)}` cannot take a `{value.type}`", operand_help("", value.type))


def _number(cx: Checker, syntax: ast.Call, arg: ast.expr) -> Expr:
    value = as_plain(cx, cx.value(arg), arg)
    if value.type not in NUMBERS:
        raise _refusal(cx, syntax, value)
    return value


def call_conversion(target: Type, cx: Checker, syntax: ast.Call) -> Expr:
    (arg,) = arguments(cx, syntax, "x=0, /")
    value = cx.value(arg) if arg else Zero(target)
    if method := own_method(value.type, f"__{target}__"):
        return cx.call(method, [value], syntax)
    if value.type is STR and isinstance(value, Const) and target is not UINT:
        try:
            return Const(target, (float if target is FLOAT else int)(str(value.value)))
        except ValueError as error:
            raise cx.error(syntax, str(error)) from None
    if value.type is target and (isinstance(value, Const) or build.constant(value, cx.env.known) is None):
        return cx.program.stand_ins.converted(value)
    return cast(_number(cx, syntax, checked(value, syntax)), target, cx.span(syntax))


def call_bool(cx: Checker, syntax: ast.Call) -> Expr:
    (arg,) = arguments(cx, syntax, "x=False, /")
    return truth(cx, cx.value(arg), arg) if arg else build.FALSE


def call_complex(cx: Checker, syntax: ast.Call) -> Expr:
    given = arguments(cx, syntax, "real=0, imag=0")
    real, imag = (cx.value(arg) if arg else Const(FLOAT, 0.0) for arg in given)
    if real.type is COMPLEX and given[1] is None:
        return real
    return build.make(COMPLEX, [coerce(cx, part, FLOAT, syntax, "a part of a complex number") for part in (real, imag)])


def call_len(cx: Checker, syntax: ast.Call) -> Expr:
    (arg,) = arguments(cx, syntax, "x, /")
    value = cx.value(arg)
    if method := own_method(value.type, "__len__"):
        return cx.call(method, [value], syntax)
    if isinstance(value.type, ListType):
        return build.length(value)
    if isinstance(obj := build.static_value(value), dict | set | frozenset | enum.EnumMeta):
        return build.integer(len(obj))
    if value.type is STR and isinstance(value, Const):
        return build.integer(len(str(value.value)))
    if not is_sequence(value.type):
        raise _refusal(cx, syntax, value)
    return build.do(build.evaluate(value), build.integer(len(value.type.parts)))


def call_abs(cx: Checker, syntax: ast.Call) -> Expr:
    (arg,) = arguments(cx, syntax, "x, /")
    value = as_plain(cx, cx.value(arg), arg)
    if method := complexes.complex_abs if value.type is COMPLEX else own_method(value.type, "__abs__"):
        return cx.call(method, [value], syntax)
    result = value if element_of(value.type) is UINT else componentwise(cx, "abs", [value], syntax)
    if result is None:
        raise _refusal(cx, syntax, value)
    return result


def call_rounding(op: str, cx: Checker, syntax: ast.Call) -> Expr:
    (arg,) = arguments(cx, syntax, "x, /")
    value = _number(cx, syntax, arg)
    return cast(build.prim(op, value) if value.type is FLOAT else value, INT, cx.span(syntax))


def call_round(cx: Checker, syntax: ast.Call) -> Expr:
    arg, digits = arguments(cx, syntax, "number, ndigits=None")
    value = cx.value(arg)
    if isinstance(value.type, VectorType) and digits is None:
        return Prim(value.type, "round", [value], cx.span(syntax)) if value.type.element is FLOAT else value
    value = _number(cx, syntax, checked(value, arg))
    if digits is None:
        return cast(build.prim("round", value) if value.type is FLOAT else value, INT, cx.span(syntax))
    function = reals.round_digits if value.type is FLOAT else integers.round_whole
    return cx.call(function, [value, cx.value(digits)], syntax)


def call_divmod(cx: Checker, syntax: ast.Call) -> Expr:
    def both(a: Expr, b: Expr) -> Expr:
        return build.make_tuple([binary(cx, ast.FloorDiv, a, b, syntax), binary(cx, ast.Mod, a, b, syntax)])

    return build.with_shared([cx.value(arg) for arg in arguments(cx, syntax, "a, b, /")], both)


def call_pow(cx: Checker, syntax: ast.Call) -> Expr:
    args = [cx.value(arg) for arg in arguments(cx, syntax, "base, exp, mod=None") if arg]
    return cx.call(integers.modular_power, args, syntax) if args[2:] else binary(cx, ast.Pow, args[0], args[1], syntax)


def call_on_floats(op: str, parameters: str, cx: Checker, syntax: ast.Call) -> Expr:
    return build.prim(op, *(cast(_number(cx, syntax, arg), FLOAT) for arg in arguments(cx, syntax, parameters)))


def call_log(cx: Checker, syntax: ast.Call) -> Expr:
    if len(syntax.args) == 2:
        return call_replacement(reals.logarithm, cx, syntax)
    return call_primitive("log", cx, syntax)


def call_cast(cx: Checker, syntax: ast.Call) -> Expr:
    return cx.value(arguments(cx, syntax, "typ, val")[1])


def call_replacement(function: Callable[..., Any], cx: Checker, syntax: ast.Call) -> Expr:
    """Compiles a call of `function`, from `support/`, with the same arguments."""
    return cx.value(call_of(function, syntax.args, syntax, syntax.keywords))


def call_operator(kind: type, cx: Checker, syntax: ast.Call) -> Expr:
    a, b = arguments(cx, syntax, "a, b, /")
    return binary(cx, kind, cx.value(a), cx.value(b), syntax)
