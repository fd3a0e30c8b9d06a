"""Writes statements and blocks."""

from __future__ import annotations

from collections.abc import Sequence

from pysync.errors import Span, error_at
from pysync.ir import code
from pysync.ir.structure import always_returns
from pysync.ir.types import INT
from pysync.ir.walk import children, walk
from pysync.optimise.variables import changed_by
from shaderc.glsl.constants import number
from shaderc.glsl.declarations import always_sets, place_declarations
from shaderc.glsl.expressions import Expressions
from shaderc.glsl.operators import INFIX, constant_value
from shaderc.glsl.prepare import has_effects
from shaderc.glsl.samplers import SamplerNames, merge, no_samplers
from shaderc.glsl.text import Code, SourceLine, binary, indented
from shaderc.glsl.types import has_data

_KEYWORDS: dict[type, str] = {code.Break: "break;", code.Continue: "continue;", code.Discard: "discard;"}


class Statements:
    """Writes the body of one function. `expr` must already know the function's parameters."""

    def __init__(self, expr: Expressions, function: code.Function) -> None:
        self.returned: SamplerNames = no_samplers(function.result)
        self._expr, self._function = expr, function
        self._names, self._types = expr.writer.module.names, expr.writer.types
        self._declarations = place_declarations(function.body, function.params)

    def body(self) -> list[SourceLine]:
        """The lines between the function's braces."""
        function = self._function
        self._expr.span = function.span
        lines = self._block(function.body)
        if has_data(function.result) and not always_returns(function.body):
            lines.append(SourceLine(f"return {self._expr(code.Zero(function.result))};"))
        last = function.body[-1] if function.body else None
        ends_in_bare_return = isinstance(last, code.Return) and not has_data(last.value.type)
        return indented(lines[:-1] if ends_in_bare_return else lines)

    def _block(self, block: Sequence[code.Stmt]) -> list[SourceLine]:
        lines: list[SourceLine] = []
        with self._names.scope():
            for position, statement in enumerate(block):
                self._expr.span = _span_of(statement) or self._expr.span
                lines += self._with_declarations(self._declared_at(block, position), statement)
        return lines

    def _declared_at(self, block: Sequence[code.Stmt], position: int) -> list[code.Var]:
        return [var for var in self._declarations.get((id(block), position), ()) if has_data(var.type)]

    def _name(self, var: code.Var) -> Code:
        name = self._expr.variables[var] = Code(self._names.local(var.name.strip("_") or "i"))
        return name

    def _with_declarations(self, new: list[code.Var], statement: code.Stmt) -> list[SourceLine]:
        lines = []
        for var in new:
            self._name(var)
        for var in new:
            declaration = f"{self._types.name(var.type)} {self._expr(var)}"
            if isinstance(statement, code.Assign) and new == [statement.target] and var not in walk(statement.value):
                self._expr.samplers.assign(var, statement.value)
                blank = isinstance(statement.value, code.NewList)
                return [self._line(f"{declaration};" if blank else f"{declaration} = {self._expr(statement.value)};")]
            # A path that would have raised on the CPU may leave the variable unassigned.
            zero = "" if always_sets(statement, var) else f" = {self._expr(code.Zero(var.type))}"
            lines.append(self._line(f"{declaration}{zero};"))
        return lines + self._statement(statement)

    def _line(self, text: str) -> SourceLine:
        return SourceLine(text, self._expr.span)

    def _statement(self, statement: code.Stmt) -> list[SourceLine]:
        match statement:
            case code.Assign(target, value):
                lines = self._assignment(target, value)
                self._expr.samplers.assign(target, value)
                return lines
            case code.Evaluate(value):
                return self._effects(value)
            case code.Return(value):
                self.returned = merge(self.returned, self._expr.samplers.of(value))
                if has_data(value.type):
                    return [self._line(f"return {self._expr(value)};")]
                return [*self._effects(value), self._line("return;")]
            case code.If():
                return self._if(statement)
            case code.While(test, body):
                return self._loop(f"while ({self._expr(test)})", body)
            case code.For():
                with self._names.scope():
                    return self._loop(self._for_header(statement), statement.body)
        if type(statement) not in _KEYWORDS:
            raise error_at(self._expr.span, "a list cannot change its length on the GPU")
        return [self._line(_KEYWORDS[type(statement)])]

    def _effects(self, value: code.Expr) -> list[SourceLine]:
        return [self._line(f"{self._expr(value)};")] if has_effects(value) else []

    def _assignment(self, target: code.Expr, value: code.Expr) -> list[SourceLine]:
        has_no_storage = any(isinstance(tree, code.Item) and not has_data(tree.base.type) for tree in walk(target))
        if has_no_storage or not has_data(value.type) or isinstance(value, code.NewList):
            return self._effects(value)
        place = self._expr(target)
        if isinstance(value, code.Prim) and value.op in INFIX and value.args[0] is target:
            return [self._line(f"{place} {INFIX[value.op]}= {self._expr(value.args[1])};")]
        return [self._line(f"{place} = {self._expr(value)};")]

    def _if(self, branch: code.If) -> list[SourceLine]:
        samplers = self._expr.samplers
        header, before = self._line(f"if ({self._expr(branch.test)}) {{"), dict(samplers.held)
        then = indented(self._block(branch.then))
        after_then, samplers.held = samplers.held, before
        otherwise = self._block(branch.otherwise)
        if always_returns(branch.otherwise):
            samplers.held = after_then
        elif not always_returns(branch.then):
            samplers.join(after_then.items())
        if not otherwise:
            return [header, *then, SourceLine("}")] if then else []
        first, *others = branch.otherwise
        if isinstance(first, code.If) and not others and not self._declared_at(branch.otherwise, 0):
            return [header, *then, SourceLine(f"}} else {otherwise[0].text}", otherwise[0].span), *otherwise[1:]]
        return [header, *then, SourceLine("} else {"), *indented(otherwise), SourceLine("}")]

    def _loop(self, header: str, body: Sequence[code.Stmt]) -> list[SourceLine]:
        first = self._line(f"{header} {{")
        with self._expr.samplers.loop(first.span):
            return [first, *indented(self._block(body)), SourceLine("}")]

    def _for_header(self, loop: code.For) -> str:
        stop, own = self._expr(loop.stop), []
        if not any(loop.counter in declared for declared in self._declarations.values()):
            start = self._expr(loop.start)
            own.append(f"{self._name(loop.counter)} = {start}")
        counter = self._expr(loop.counter)
        is_invariant = stop.is_simple and not set(changed_by(loop.body)).intersection(walk(loop.stop))
        if not is_invariant and constant_value(loop.stop) is None:  # Python's `range` evaluates its bound only once
            end = Code(self._names.local("end"))
            own.append(f"{end} = {stop}")
            stop = end
        setup = f"int {', '.join(own)}" if own else ""
        first, last = constant_value(loop.start), constant_value(loop.stop)
        self._expr.writer.counters[loop.counter] = range(0) if None in (first, last) else range(first, last, loop.step)
        advance = {1: "++", -1: "--"}.get(loop.step) or f" += {number(loop.step, INT)}"
        return f"for ({setup}; {binary(counter, '<' if loop.step > 0 else '>', stop)}; {counter}{advance})"


def _span_of(statement: code.Stmt) -> Span | None:
    """A position for the statement. Most have none, so this takes that of an operation in it, or of its target."""
    own: Span | None = getattr(statement, "span", None)
    operands = (child for child in children(statement) if isinstance(child, code.Expr))
    spans = (getattr(tree, "span", None) for tree in walk(operands) if not isinstance(tree, code.Var))
    defined = statement.counter if isinstance(statement, code.For) else getattr(statement, "target", None)
    return own or next(filter(None, spans), None) or getattr(defined, "span", None)
