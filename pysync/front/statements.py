"""The statements of plain functions, other than loops."""

from __future__ import annotations

import ast
import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from pysync.errors import Span
from pysync.front import build
from pysync.front.access import index_value
from pysync.front.arithmetic import OPERATORS, binary, own_method
from pysync.front.callee import Callee
from pysync.front.checker import Checker, NoValue, R, rule_for
from pysync.front.closures import hidden_default
from pysync.front.conditions import condition
from pysync.front.env import Bound, Edge, Env, LocalFunction, meet
from pysync.front.iteration import collect, iteration_of, makes_items
from pysync.front.mutation import extend, pop
from pysync.front.ownership import note_stored, require_unfrozen, returned_freshness
from pysync.front.patterns import Cases
from pysync.front.printing import message_text
from pysync.front.session import Session
from pysync.front.source import FunctionSyntax
from pysync.front.splice import Yield
from pysync.front.syntax import assigned_names, branches_of, checked, defaults, final_jump, free_reads, pair_up
from pysync.front.targets import assign, assign_name, immutable
from pysync.front.unsupported import unsupported
from pysync.ir.code import Assign, Expr, Fail, If, Return, Stmt, Var
from pysync.ir.types import ListType

# A rule adds to the block, and says whether the code after the statement can be reached.
STATEMENTS: dict[type, Callable[[Any, Any, list[Stmt]], bool]] = {}


def statement(*kinds: type) -> Callable[[R], R]:
    """Registers the rule for a kind of statement."""
    return rule_for(STATEMENTS, *kinds)


@dataclass(slots=True)
class Jumps:
    """The `break`s and `continue`s of one loop."""

    breaks: list[Edge] = field(default_factory=list)
    continues: list[Edge] = field(default_factory=list)
    iterated: list[tuple[str, int]] = field(default_factory=list)  # by the loops around this one


@dataclass(slots=True)
class Exit:
    """A `return` or `yield`, whose value is converted once all of them are known."""

    statement: Return | Yield
    at: Any
    freshness: int


class BodyChecker(Checker):
    """Checks imperative code."""

    def __init__(self, session: Session, callee: Callee, called_at: Span | None) -> None:
        super().__init__(session, callee, called_at)
        self.jumps = Jumps()
        self.copies = 1  # how many times unrolled loops repeat this point
        self.exits: list[Exit] = []

    def block(self, statements: Iterable[ast.stmt], out: list[Stmt]) -> bool:
        """Checks statements into `out`, and says whether their end can be reached."""
        statements = list(statements)
        # A loop never sees the changes that are made on the way out of it. In a process, an exception might stay in it.
        leaving, jump = final_jump([] if self.callee.is_generator else statements)
        remaining = self.iterated if jump is None else self.jumps.iterated if isinstance(jump, ast.Break) else []
        for index, syntax in enumerate(statements):
            self.reads, self.captured = [], {}
            try:
                with self.setting(iterated=remaining if index >= leaving else self.iterated):
                    if not self.statement(syntax, out):
                        return False
            except NoValue as missing:
                out += missing.instead
                return False
        return True

    def statement(self, syntax: ast.stmt, out: list[Stmt]) -> bool:
        if type(syntax) not in STATEMENTS:
            raise self.error(syntax, *unsupported(syntax))
        return STATEMENTS[type(syntax)](self, syntax, out)

    def converge(self, edges: Sequence[Edge]) -> bool:
        """Goes on from where these paths meet, if there are any."""
        if edges:
            self.env = meet([edge.env for edge in edges], self.variable)
        for edge in edges:
            edge.lead_to(self.env)
        return bool(edges)

    def here(self, out: list[Stmt]) -> Edge:
        return Edge(self.env, out, len(out))


@statement(ast.Pass)
def _pass(cx: BodyChecker, syntax: ast.Pass, out: list[Stmt]) -> bool:
    return True


@statement(ast.Expr)
def _expression(cx: BodyChecker, syntax: ast.Expr, out: list[Stmt]) -> bool:
    def emit(value: Expr) -> list[Stmt]:
        note_stored(cx, value, syntax)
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
        case ast.UnaryOp(op=ast.UAdd() | ast.USub() as sign, operand=ast.UnaryOp(op=again, operand=name)) if type(
            sign
        ) is type(again):
            step = "+" if isinstance(sign, ast.UAdd) else "-"
            raise cx.error(syntax, f"`{step * 2}` changes nothing in Python", f"write `{ast.unparse(name)} {step}= 1`")
        case ast.Call(func=function) if inspect.isgeneratorfunction(cx.outer_object(function)):
            named = ast.unparse(function)
            help = f"write `yield from {named}(...)`" if cx.callee.is_generator else "loop over it with `for`"
            raise cx.error(syntax, f"`{named}` is a generator, so a call alone does not run it", help)
        case other:
            result = cx.value(other)
            if isinstance(other, ast.Name | ast.Attribute) and callable(build.static_thing(result)):
                named = ast.unparse(other)
                raise cx.error(syntax, f"`{named}` is not called here, so it does nothing", f"write `{named}()`")
            out += build.evaluate(result)
    return True


def _define_function(cx: BodyChecker, name: str, syntax: FunctionSyntax, out: list[Stmt]) -> None:
    require_unfrozen(cx, name, syntax)
    for parameter, default in defaults(syntax).items():
        assign_name(cx, hidden_default(syntax, parameter), cx.value(default), default, out)
    cx.env.names[name] = LocalFunction(syntax)


@statement(ast.FunctionDef)
def _def(cx: BodyChecker, syntax: ast.FunctionDef, out: list[Stmt]) -> bool:
    _define_function(cx, syntax.name, syntax, out)
    return True


@statement(ast.Assign)
def _assign(cx: BodyChecker, syntax: ast.Assign, out: list[Stmt]) -> bool:
    match syntax:
        case ast.Assign(targets=[ast.Name(id=name)], value=ast.Lambda() as function):
            _define_function(cx, name, function, out)
        case ast.Assign(targets=[ast.Tuple(elts=targets)], value=ast.Tuple(elts=values)) if pair_up(targets, values):
            _assign_pairs(cx, targets, values, out)
        case ast.Assign(targets=[ast.Tuple() | ast.List() as target], value=source) if makes_items(cx, source):
            assign(cx, target, collect(cx, iteration_of(cx, source), source), out)
        case ast.Assign(targets=[target]):
            assign(cx, target, cx.value(syntax.value), out)
        case _:
            value = build.save(cx.value(syntax.value), out)
            for target in syntax.targets:
                assign(cx, target, value, out)
    return True


def _assign_pairs(cx: BodyChecker, targets: list[ast.expr], values: list[ast.expr], out: list[Stmt]) -> None:
    names = [getattr(target, "id", None) for target in targets]
    read = [name for value in values for name, _ in free_reads(value)]
    in_turn = None not in names and not any(
        name.id in names[:index] or isinstance(cx.env.names.get(name.id), LocalFunction)
        for index, value in enumerate(values)
        for name, _ in free_reads(value)
    )
    waiting = []
    for target, written in zip(targets, values):
        cx.reads = []
        value = cx.value(written)
        if in_turn:
            assign(cx, target, value, out)
            continue
        saved = cx.like(build.save(value, out), value)
        name = getattr(written, "id", "")
        binding = cx.env.names.get(name)
        if isinstance(binding, Bound) and name in names and [each.id for each in read].count(name) == 1:
            cx.fresh[saved] = binding.owned  # a swap moves a list, and gives it no second name
        else:
            note_stored(cx, value, written)
        waiting.append((target, saved))
    cx.reads = []
    for target, saved in waiting:
        assign(cx, target, saved, out)


@statement(ast.AnnAssign)
def _annotated(cx: BodyChecker, syntax: ast.AnnAssign, out: list[Stmt]) -> bool:
    if syntax.value:
        value, declared = cx.value(syntax.value), cx.callee.annotated(syntax.annotation)
        what = f"`{ast.unparse(syntax.target)}`"
        assign(cx, syntax.target, cx.coerce(value, declared, syntax.value, what) if declared else value, out)
    return True


def _with_indices_saved(cx: BodyChecker, target: ast.expr, out: list[Stmt]) -> ast.expr:
    if not isinstance(target, ast.Subscript) or isinstance(target.slice, ast.Slice):
        return target
    base = _with_indices_saved(cx, target.value, out)
    index = checked(build.save(cx.value(target.slice), out, "index"), target.slice)
    return ast.copy_location(ast.Subscript(base, index, ast.Load()), target)


@statement(ast.AugAssign)
def _augmented(cx: BodyChecker, syntax: ast.AugAssign, out: list[Stmt]) -> bool:
    if isinstance(syntax.target, ast.Attribute):
        raise immutable(cx, syntax.target)
    target = _with_indices_saved(cx, syntax.target, out)
    old = cx.value(target)
    if method := own_method(old.type, f"__i{OPERATORS[type(syntax.op)][2]}__"):
        assign(cx, target, cx.call(method, [old, cx.value(syntax.value)], syntax), out)
    elif not isinstance(old.type, ListType):
        old = build.save(old, out) if assigned_names([syntax.value]) else old
        assign(cx, target, binary(cx, type(syntax.op), old, cx.value(syntax.value), syntax), out)
    elif isinstance(syntax.op, ast.Add):
        cx.reads = []
        out += build.evaluate(extend(cx, ast.copy_location(ast.Call(target, [syntax.value], []), syntax), target))
    else:
        raise cx.error(syntax, "only `+=` changes a list in place", "write it out, as in `xs = xs * n`")
    return True


@statement(ast.Delete)
def _delete(cx: BodyChecker, syntax: ast.Delete, out: list[Stmt]) -> bool:
    for target in syntax.targets:
        if not isinstance(target, ast.Subscript) or isinstance(target.slice, ast.Slice):
            raise cx.error(syntax, *unsupported(syntax))
        out += build.evaluate(pop(cx, target.value, index_value(cx, target.slice), target))
    return True


@statement(ast.Return)
def _return(cx: BodyChecker, syntax: ast.Return, out: list[Stmt]) -> bool:
    value = cx.value(syntax.value) if syntax.value else build.NOTHING
    out.append(done := Return(value))
    cx.exits.append(Exit(done, syntax.value or syntax, returned_freshness(cx, value, syntax.value)))
    return False


def assertion(cx: Checker, syntax: ast.Assert) -> list[Stmt]:
    """The check that an `assert` makes, leaving in `cx.env` what it proves."""
    outcome = condition(cx, syntax.test)
    cx.env = outcome.if_false or cx.env
    failure = Fail(AssertionError, message_text(cx, syntax.msg) if syntax.msg else "", cx.span(syntax))
    if outcome.if_true is None:
        raise NoValue([*build.evaluate(outcome.test), failure])
    cx.env = outcome.if_true
    return [If(build.not_(outcome.test), [failure])] if outcome.if_false else build.evaluate(outcome.test)


@statement(ast.Assert)
def _assert(cx: BodyChecker, syntax: ast.Assert, out: list[Stmt]) -> bool:
    out += assertion(cx, syntax)
    return True


def failure_of(cx: Checker, syntax: ast.Raise) -> Fail:
    """What a `raise` raises."""
    call = syntax.exc if isinstance(syntax.exc, ast.Call) else None
    written = call.func if call else syntax.exc
    cls = build.static_thing(cx.value(written)) if written else None
    if not isinstance(cls, type) or not issubclass(cls, BaseException):
        raise cx.error(syntax, "`raise` takes an exception class, or a call of one")
    return Fail(cls, ", ".join(message_text(cx, arg) for arg in (call.args if call else ())), cx.span(syntax))


@statement(ast.Raise)
def _raise(cx: BodyChecker, syntax: ast.Raise, out: list[Stmt]) -> bool:
    out.append(failure_of(cx, syntax))
    return False


class _Chain:
    """Builds `if` ... `elif` ... `else`, and gathers the paths that leave it."""

    def __init__(self, cx: BodyChecker, out: list[Stmt]) -> None:
        self.cx, self.out = cx, out
        self.edges: list[Edge] = []

    def arm(
        self, test: Expr | None, env: Env, body: Iterable[ast.stmt], entry: Callable[[list[Stmt]], None] | None = None
    ) -> None:
        """An arm with no test is the last."""
        block = self.out
        if test is not None:
            self.out.append(branch := If(test, []))
            block, self.out = branch.then, branch.otherwise
        self.cx.env = env
        if entry:
            entry(block)
        if self.cx.block(body, block):
            self.edges.append(self.cx.here(block))


@statement(ast.If)
def _if(cx: BodyChecker, syntax: ast.If, out: list[Stmt]) -> bool:
    chain = _Chain(cx, out)
    arms, otherwise = branches_of(syntax)
    for arm in arms:
        outcome = condition(cx, arm.test)
        if outcome.if_true is None or outcome.if_false is None:
            chain.out += build.evaluate(outcome.test)
        if outcome.if_true:
            chain.arm(outcome.test if outcome.if_false else None, outcome.if_true, arm.body)
        if outcome.if_false is None:
            break
        cx.env = outcome.if_false
    else:
        chain.arm(None, cx.env, otherwise)
    return cx.converge(chain.edges)


@statement(ast.Match)
def _match(cx: BodyChecker, syntax: ast.Match, out: list[Stmt]) -> bool:
    subject = build.share(cx.value(syntax.subject), out, "subject")
    reads = cx.reads
    chain, cases = _Chain(cx, out), Cases(cx, subject)
    for case in cases(syntax.cases):

        def bind(block: list[Stmt], captures: Any = case.captures) -> None:
            cx.reads = reads
            clash = len(captures) > 1 and any(isinstance(cx.env.names.get(name), Bound) for name in captures)
            values = {name: build.save(value, block) if clash else value for name, (value, _) in captures.items()}
            for name, value in values.items():
                assign_name(cx, name, value, captures[name][1], block)

        chain.arm(case.test, case.env, case.syntax.body, bind)
    if cases.missing:
        chain.arm(None, cases.env, [])
    return cx.converge(chain.edges)
