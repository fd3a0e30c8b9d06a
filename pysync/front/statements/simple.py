"""The rules for statements that contain no block and assign no name, such as `return`, `assert` and `raise`."""

from __future__ import annotations

import ast
import inspect

from pysync.front.builtins.printing import message_text
from pysync.front.core.checker import Checker, NoValue
from pysync.front.expressions.conditions import condition
from pysync.front.iteration.iterables import iteration_of
from pysync.front.iteration.splice import Yield
from pysync.front.statements.functions import Exit, FunctionChecker
from pysync.ir import build
from pysync.ir.code import Assign, Expr, Fail, If, Stmt, Var


def check_pass(cx: FunctionChecker, syntax: ast.Pass, out: list[Stmt]) -> bool:
    return True


def check_expression_statement(cx: FunctionChecker, syntax: ast.Expr, out: list[Stmt]) -> bool:
    def emit(value: Expr) -> list[Stmt]:
        cx.lists.note_stored(value, syntax)
        cx.exits.append(Exit(Yield(value), syntax, 0))
        return [cx.exits[-1].statement]

    match syntax.value:
        case ast.Constant():
            pass
        case ast.Yield(value=value):
            out += emit(cx.value(value) if value else build.NOTHING)
        case ast.YieldFrom(value=source):
            items = iteration_of(cx, source)
            relay = Var(items.type, "item")
            out += items.loop(lambda item: [Assign(relay, item), *emit(relay)])
        case ast.UnaryOp(ast.UAdd() | ast.USub() as sign, ast.UnaryOp(again, name)) if type(sign) is type(again):
            step = "+" if isinstance(sign, ast.UAdd) else "-"
            raise cx.error(syntax, f"`{step * 2}` changes nothing in Python", f"write `{ast.unparse(name)} {step}= 1`")
        case ast.Call(func=function) if inspect.isgeneratorfunction(cx.outer_object(function)):
            named = ast.unparse(function)
            help = f"write `yield from {named}(...)`" if cx.callee.is_generator else "loop over it with `for`"
            raise cx.error(syntax, f"`{named}` is a generator, so a call alone does not run it", help)
        case other:
            result = cx.value(other)
            if isinstance(other, ast.Name | ast.Attribute) and callable(build.static_value(result)):
                named = ast.unparse(other)
                raise cx.error(syntax, f"`{named}` is not called here, so it does nothing", f"write `{named}()`")
            out += build.evaluate(result)
    return True


def check_return(cx: FunctionChecker, syntax: ast.Return, out: list[Stmt]) -> bool:
    cx.add_return(cx.value(syntax.value) if syntax.value else build.NOTHING, syntax.value or syntax, out)
    return False


def assertion(cx: Checker, syntax: ast.Assert) -> list[Stmt]:
    """Returns the run-time check of an `assert`, and leaves what it proves in `cx.env`."""
    outcome = condition(cx, syntax.test)
    cx.env = outcome.if_false or cx.env
    failure = Fail(AssertionError, message_text(cx, syntax.msg) if syntax.msg else "", cx.span(syntax))
    if outcome.if_true is None:
        raise NoValue([*build.evaluate(outcome.test), failure])
    cx.env = outcome.if_true
    return [If(build.not_(outcome.test), [failure])] if outcome.if_false else build.evaluate(outcome.test)


def check_assert(cx: FunctionChecker, syntax: ast.Assert, out: list[Stmt]) -> bool:
    out += assertion(cx, syntax)
    return True


def failure_of(cx: Checker, syntax: ast.Raise) -> Fail:
    """The `Fail` for a `raise` statement."""
    call = syntax.exc if isinstance(syntax.exc, ast.Call) else None
    written = call.func if call else syntax.exc
    cls = build.static_value(cx.value(written)) if written else None
    if not isinstance(cls, type) or not issubclass(cls, BaseException):
        raise cx.error(syntax, "`raise` takes an exception class, or a call of one")
    return Fail(cls, ", ".join(message_text(cx, arg) for arg in (call.args if call else ())), cx.span(syntax))


def check_raise(cx: FunctionChecker, syntax: ast.Raise, out: list[Stmt]) -> bool:
    out.append(failure_of(cx, syntax))
    return False
