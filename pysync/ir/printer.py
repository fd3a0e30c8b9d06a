"""The IR as text that reads like Python. It is for people: nothing parses it."""

from __future__ import annotations

import enum
import reprlib
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from pysync.ir import code, streams
from pysync.ir.code import Expr, Function, Var
from pysync.ir.machine import Cell, Machine
from pysync.ir.types import BOOL, RecordType, TupleType, VectorType, types_within
from pysync.ir.walk import Tree, children, functions_from
from pysync.limits import deep_recursion

_OPERATORS = {
    **{"add": "+", "sub": "-", "mul": "*", "div": "/", "floordiv": "//", "mod": "%", "pow": "**"},
    **{"lshift": "<<", "rshift": ">>", "and": "&", "or": "|", "xor": "^"},
    **{"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="},
}
_PREFIXES = {"neg": "-", "invert": "~", "not": "not "}


def show(unit: Function | streams.CheckedNode | Machine) -> str:
    """A function with all that it calls, a machine with its state, or one node."""
    printer = Printer()
    with deep_recursion():
        if isinstance(unit, streams.CheckedNode):
            return "\n".join(printer.node(unit)) + "\n"
        sections = _state_classes(unit.state) if isinstance(unit, Machine) else []
        sections += map(printer.function, functions_from([unit.step if isinstance(unit, Machine) else unit]))
    return "\n\n".join("\n".join(lines) + "\n" for lines in sections)


def indented(lines: Iterable[str]) -> list[str]:
    """The lines as the body of a block."""
    return ["    " + line.replace("\n", "\n    ") for line in lines] or ["    pass"]


def quoted_name(name: str) -> str:
    """The name, between backticks unless it is an identifier. Names of memory may hold the user's text."""
    return name if name.isidentifier() else f"`{repr(name)[1:-1]}`"


def _state_classes(state: RecordType) -> list[list[str]]:
    classes = []
    for record in types_within(state):
        if isinstance(record, RecordType) and record.origin == "state":
            fields = []
            for name, part in record.fields:
                if isinstance(part, RecordType) and isinstance(part.origin, Cell):
                    aliases = ", ".join(map(quoted_name, part.origin.aliases))
                    shared = f"  # also {aliases}" if aliases else ""
                    fields.append(f"{quoted_name(name)}: Cell[{part.parts[1]}]{shared}")
                else:
                    fields.append(f"{quoted_name(name)}: {part}")
            classes.append([f"class {record.name}:", *indented(fields)])
    return classes


class _UniqueNames:
    """Tells apart variables or functions that share a name, as `x`, `x'2`, `x'3`."""

    def __init__(self) -> None:
        self.given: dict[object, str] = {}
        self.counts: Counter[str] = Counter()

    def __call__(self, unit: Var | Function) -> str:
        if unit not in self.given:
            self.counts[unit.name] += 1
            count = self.counts[unit.name]
            self.given[unit] = quoted_name(unit.name) + (f"'{count}" if count > 1 else "")
        return self.given[unit]


class Printer:
    """Prints forms, naming each variable consistently. `remark` gives a comment for a parameter or statement."""

    def __init__(self, remark: Callable[[Tree], str] = lambda _: "") -> None:
        self.remark = remark
        self.var_name, self.function_name = _UniqueNames(), _UniqueNames()

    def function(self, function: Function) -> list[str]:
        self.var_name = _UniqueNames()
        params = ", ".join(map(self.declared, function.params))
        head = f"def {self.function_name(function)}({params}) -> {function.result}:"
        return [head, *indented(self.block(function.body))]

    def node(self, node: streams.CheckedNode) -> list[str]:
        head = f"def {node.name}({', '.join(map(self.declared, node.params))}) -> {node.result.type}:"
        remarks = [f"# {param.name}: {remark}" for param in node.params if (remark := self.remark(param))]
        return ["@node", head, *indented([*remarks, *self.block(node.body), f"return {self.expr(node.result)}"])]

    def declared(self, var: Var) -> str:
        """A variable with its type."""
        return f"{self.var_name(var)}: {f'Ref[{var.type}]' if var.by_reference else var.type}"

    def block(self, block: Sequence[Tree]) -> list[str]:
        """The lines of statements, imperative or not."""
        lines: list[str] = []
        for statement in block:
            first, *rest = self._equation(statement) or self._statement(statement)
            remark = self.remark(statement)
            lines += [f"{first}  # {remark}" if remark else first, *rest]
        return lines

    def _under(self, head: str, block: Sequence[Tree]) -> list[str]:
        return [head, *indented(self.block(block))]

    def _statement(self, statement: Tree) -> list[str]:
        match statement:
            case code.Assign(target, value):
                return [f"{self.expr(target)} = {self.expr(value)}"]
            case code.Evaluate(value):
                return [self.expr(value)]
            case code.If(test, then, otherwise):
                rest = self._under("else:", otherwise) if otherwise else []
                return self._under(f"if {self.expr(test)}:", then) + rest
            case code.While(test, body):
                return self._under(f"while {self.expr(test)}:", body)
            case code.For(counter, start, stop, step, body, independent):
                bounds = self._listed([start, stop]) + (f", {step}" if step != 1 else "")
                function = "prange" if independent else "range"
                return self._under(f"for {self.expr(counter)} in {function}({bounds}):", body)
            case code.Break() | code.Continue():
                return [type(statement).__name__.lower()]
            case code.Return(value):
                return [f"return {self.expr(value)}"]
            case code.Fail(exception, message):
                return [f"raise {exception.__name__}({message!r})"]
            case code.Print(template, values):
                return [f"write({template!r}.format({self._listed(values)}))"]
        inner = [child for child in children(statement) if not isinstance(child, Expr)]
        return self._under(self._generic(statement) + ":", inner) if inner else [self._generic(statement)]

    def _equation(self, statement: Tree) -> list[str]:
        match statement:
            case streams.Equation(var=var, value=value):
                return [f"{self.declared(var)} = {self.expr(value)}"]
            case streams.Remember(var=var, first=first):
                return [f"{self.declared(var)} = initially({self.expr(first)})"]
            case streams.SideEffect(value=value):
                return [self.expr(value)]
            case streams.Reset(test=test, body=body):
                return self._under(f"with reset({self.expr(test)}):", body)
            case streams.Branch(arms=arms):
                heads = [f"elif {self.expr(arm.test)}:" if arm.test else "else:" for arm in arms]
                heads[0] = heads[0].removeprefix("el") if arms[0].test else "if True:"
                return [line for head, arm in zip(heads, arms) for line in self._under(head, arm.body)]
            case streams.Automaton(first=first, entered=entered, running=running, states=states):
                head = f"match {self.expr(running)} := automaton({self.expr(first)}, entered={self.expr(entered)}):"
                return self._under(head, states)
            case streams.State(label=label, value=value, unless=unless, body=body, until=until):
                lines = [*self._guards("unless", unless), *self.block(body), *self._guards("until", until)]
                return [f"case {f'{label}()' if value is None else literal(value)}:", *indented(lines)]
        return []

    def _guards(self, word: str, guards: list[streams.Transition]) -> list[str]:
        return [f"{word}({self._listed([g.test, g.target])}{', resume=True' * g.resume})" for g in guards]

    def expr(self, expr: Expr) -> str:
        """An expression. Statements inside it stand between braces, on lines of their own, before their value."""
        match expr:
            case Var():
                return self.var_name(expr)
            case code.Const(value=value, name=name):
                return name or literal(value)
            case code.Zero():
                return f"zero({expr.type})"
            case code.Prim(op=op, args=args) if op in _OPERATORS:
                return f" {_OPERATORS[op]} ".join(map(self._operand, args))
            case code.Prim(op=op, args=args):
                return _PREFIXES[op] + self._operand(args[0]) if op in _PREFIXES else f"{op}({self._listed(args)})"
            case code.Make(parts=parts) if isinstance(expr.type, TupleType):
                return f"({self._listed(parts)}{',' * (len(parts) == 1)})"
            case code.Make(parts=parts):
                return f"{expr.type}({self._listed(parts)})"
            case code.Get(base=base, index=index):
                if isinstance(base.type, RecordType):
                    return f"{self._operand(base)}.{quoted_name(base.type.fields[index][0])}"
                part = f".{'xyzw'[index]}" if isinstance(base.type, VectorType) else f"[{index}]"
                return self._operand(base) + part
            case code.Swizzle(base=base, indices=indices):
                return f"{self._operand(base)}.{''.join('xyzw'[index] for index in indices)}"
            case code.Holds(value=value, member=member):
                return f"isinstance({self.expr(value)}, {member})"
            case code.Cond(test=test, then=then, otherwise=code.Const(value=False)) if expr.type is BOOL:
                return f"{self._operand(test)} and {self._operand(then)}"
            case code.Cond(test=test, then=code.Const(value=True), otherwise=otherwise) if expr.type is BOOL:
                return f"{self._operand(test)} or {self._operand(otherwise)}"
            case code.Cond(test=test, then=then, otherwise=otherwise):
                return f"{self._operand(then)} if {self._operand(test)} else {self.expr(otherwise)}"
            case code.Call(function=function, args=args):
                return f"{self.function_name(function)}({self._listed(args)})"
            case code.Do(body=body, result=result):
                return "\n".join(["{", *indented([*self.block(body), self.expr(result)]), "}"])
            case code.ListOf(items=items):
                return f"[{self._listed(items)}]"
            case code.Length(base=base):
                return f"len({self.expr(base)})"
            case code.Item(base=base, index=index):
                return f"{self._operand(base)}[{self.expr(index)}]"
        return self._stream_operator(expr)

    def _stream_operator(self, expr: Expr) -> str:
        match expr:
            case streams.When(value=value, on=on, case=case):
                return f"when({self._listed([value, on])}, {literal(case)})"
            case streams.Merge(on=on, cases=cases, arms=arms):
                pairs = ", ".join(f"{literal(case)}: {self.expr(arm)}" for case, arm in zip(cases, arms))
                return f"merge({self.expr(on)}, {{{pairs}}})"
            case streams.NodeCall(node=node, args=args):
                return f"{node.name}({self._listed(args)})"
            case streams.Each(node=node, items=items, shared=shared, keys=keys):
                source = f"keyed({self._listed([items, keys])})" if keys else self.expr(items)
                return f"[{node.name}({', '.join(['item', *map(self.expr, shared)])}) for item in {source}]"
        return self._generic(expr)

    def _generic(self, tree: Tree) -> str:
        name = "".join(f"_{c.lower()}" if c.isupper() else c for c in type(tree).__name__).lstrip("_")
        return f"{name}({self._listed(child for child in children(tree) if isinstance(child, Expr))})"

    def _listed(self, exprs: Iterable[Expr]) -> str:
        return ", ".join(map(self.expr, exprs))

    def _operand(self, expr: Expr) -> str:
        is_operator = isinstance(expr, code.Prim) and (expr.op in _OPERATORS or expr.op in _PREFIXES)
        return f"({self.expr(expr)})" if is_operator or isinstance(expr, code.Cond) else self.expr(expr)


def literal(value: object) -> str:
    """A constant, cut short if it is a long list."""
    if isinstance(value, enum.Enum):
        return f"{type(value).__name__}.{value.name}"
    return reprlib.repr(value) if isinstance(value, list) else repr(value)
