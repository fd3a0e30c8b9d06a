"""Statements and blocks."""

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
from shaderc.glsl.expressions import Expressions, undecided_sampler
from shaderc.glsl.operators import INFIX, known
from shaderc.glsl.prepare import has_effects
from shaderc.glsl.samplers import Held, either, nothing_in
from shaderc.glsl.text import Code, Line, binary, indented
from shaderc.glsl.types import has_data

_WORDS: dict[type, str] = {code.Break: "break;", code.Continue: "continue;", code.Discard: "discard;"}


class Statements:
    """Writes the body of one function, whose parameters `expr` already knows."""

    def __init__(self, expr: Expressions, function: code.Function) -> None:
        self.returned: Held = nothing_in(function.result)
        self._expr, self._function = expr, function
        self._names, self._types = expr.writer.module.names, expr.writer.types
        self._declarations = place_declarations(function.body, function.params)

    def body(self) -> list[Line]:
        """The lines between the function's braces."""
        function = self._function
        self._expr.span = function.span
        lines = self._block(function.body)
        if has_data(function.result) and not always_returns(function.body):
            lines += indented([Line(f"return {self._expr(code.Zero(function.result))};")])
        return lines[:-1] if lines and lines[-1].text == "    return;" else lines

    def _block(self, block: Sequence[code.Stmt]) -> list[Line]:
        lines: list[Line] = []
        with self._names.scope():
            for position, statement in enumerate(block):
                self._expr.span = _span_of(statement) or self._expr.span
                new = [var for var in self._declarations.get((id(block), position), ()) if has_data(var.type)]
                lines += self._declaring(new, statement)
        return indented(lines)

    def _name(self, var: code.Var) -> Code:
        name = self._expr.variables[var] = Code(self._names.local(var.name.strip("_") or "i"))
        return name

    def _declaring(self, new: list[code.Var], statement: code.Stmt) -> list[Line]:
        lines = []
        for var in new:
            self._name(var)
        for var in new:
            declaration = f"{self._types.name(var.type)} {self._expr(var)}"
            if isinstance(statement, code.Assign) and new == [statement.target] and var not in walk(statement.value):
                self._expr.samplers.assign(var, statement.value)
                blank = isinstance(statement.value, code.NewList)
                return [self._line(f"{declaration};" if blank else f"{declaration} = {self._expr(statement.value)};")]
            # A way that would have raised on the CPU may leave it unassigned.
            zero = "" if always_sets(statement, var) else f" = {self._expr(code.Zero(var.type))}"
            lines.append(self._line(f"{declaration}{zero};"))
        return lines + self._statement(statement)

    def _line(self, text: str) -> Line:
        return Line(text, self._expr.span)

    def _statement(self, statement: code.Stmt) -> list[Line]:
        match statement:
            case code.Assign(target, value):
                lines = self._assignment(target, value)
                self._expr.samplers.assign(target, value)
                return lines
            case code.Evaluate(value):
                return self._effects(value)
            case code.Return(value):
                self.returned = either(self.returned, self._expr.samplers.of(value))
                if has_data(value.type):
                    return [self._line(f"return {self._expr(value)};")]
                return [*self._effects(value), self._line("return;")]
            case code.If():
                return self._branch(statement)
            case code.While(test, body):
                return self._loop(f"while ({self._expr(test)})", body)
            case code.For():
                with self._names.scope():
                    return self._loop(self._for_header(statement), statement.body)
        if type(statement) not in _WORDS:
            raise error_at(self._expr.span, "a list cannot change its length on the GPU")
        return [self._line(_WORDS[type(statement)])]

    def _effects(self, value: code.Expr) -> list[Line]:
        return [self._line(f"{self._expr(value)};")] if has_effects(value) else []

    def _assignment(self, target: code.Expr, value: code.Expr) -> list[Line]:
        in_nothing = any(isinstance(tree, code.Item) and not has_data(tree.base.type) for tree in walk(target))
        if in_nothing or not has_data(value.type) or isinstance(value, code.NewList):
            return self._effects(value)
        place = self._expr(target)
        if isinstance(value, code.Prim) and value.op in INFIX and value.args[0] is target:
            return [self._line(f"{place} {INFIX[value.op]}= {self._expr(value.args[1])};")]
        return [self._line(f"{place} = {self._expr(value)};")]

    def _branch(self, branch: code.If) -> list[Line]:
        samplers = self._expr.samplers
        header, before = self._line(f"if ({self._expr(branch.test)}) {{"), dict(samplers.held)
        then = self._block(branch.then)
        after_then, samplers.held = samplers.held, before
        otherwise = self._block(branch.otherwise)
        if always_returns(branch.otherwise):
            samplers.held = after_then
        elif not always_returns(branch.then):
            samplers.join(after_then.items())
        if not otherwise:
            return [header, *then, Line("}")] if then else []
        if len(branch.otherwise) == 1 and otherwise[0].text.startswith("    if ("):
            chain = [Line(line.text.removeprefix("    "), line.span) for line in otherwise]
            return [header, *then, Line(f"}} else {chain[0].text}", chain[0].span), *chain[1:]]
        return [header, *then, Line("} else {"), *otherwise, Line("}")]

    def _loop(self, header: str, body: Sequence[code.Stmt]) -> list[Line]:
        first = self._line(f"{header} {{")

        def refuse(var: code.Var) -> None:
            raise undecided_sampler(first.span or var.span)

        with self._expr.samplers.loop(refuse):
            return [first, *self._block(body), Line("}")]

    def _for_header(self, loop: code.For) -> str:
        stop, own = self._expr(loop.stop), []
        if not any(loop.counter in declared for declared in self._declarations.values()):
            start = self._expr(loop.start)
            own.append(f"{self._name(loop.counter)} = {start}")
        counter = self._expr(loop.counter)
        steady = stop.is_simple and not set(changed_by(loop.body)).intersection(walk(loop.stop))
        if not steady and known(loop.stop) is None:  # `range` reads it once
            end = Code(self._names.local("end"))
            own.append(f"{end} = {stop}")
            stop = end
        setup = f"int {', '.join(own)}" if own else ""
        first, last = known(loop.start), known(loop.stop)
        self._expr.writer.counters[loop.counter] = range(0) if None in (first, last) else range(first, last, loop.step)
        advance = {1: "++", -1: "--"}.get(loop.step) or f" += {number(loop.step, INT)}"
        return f"for ({setup}; {binary(counter, '<' if loop.step > 0 else '>', stop)}; {counter}{advance})"


def _span_of(statement: code.Stmt) -> Span | None:
    """Statements have no position of their own, so take that of an operation in it, or of what it defines."""
    own: Span | None = getattr(statement, "span", None)
    operands = (child for child in children(statement) if isinstance(child, code.Expr))
    spans = (getattr(tree, "span", None) for tree in walk(operands) if not isinstance(tree, code.Var))
    defined = statement.counter if isinstance(statement, code.For) else getattr(statement, "target", None)
    return own or next(filter(None, spans), None) or getattr(defined, "span", None)
