"""Prints the stages between a checked node and its machine, for `pysync build`."""

from __future__ import annotations

from pysync import limits
from pysync.flow.clocks.clock import Clock, Clocks, components
from pysync.flow.rules import FlatNode, Guard, equals
from pysync.ir.code import Var
from pysync.ir.printer import Printer, indented, literal, quoted_name
from pysync.ir.streams import CheckedNode, Equation, Statement
from pysync.ir.walk import Tree


def show_clocked(node: CheckedNode, clocks: Clocks) -> str:
    """The node with its types, and with a clock beside each statement that does not run on every tick."""

    def described(clock: Clock) -> str:
        return " ".join(f"on {sample.carrier} == {literal(sample.case)}" for sample in clock)

    def remark(tree: Tree) -> str:
        var = tree.var if isinstance(tree, Equation) else tree
        if isinstance(var, Var) and clocks.is_slow(var):
            return ", ".join(described(clocks.of_var(var, path)) or "every tick" for path in components(var.type))
        return described(clocks.of(tree)) if isinstance(tree, Statement) else ""

    with limits.deep_recursion():
        return "\n".join(Printer(remark).node(node)) + "\n"


def show_rules(flat: FlatNode) -> str:
    """A normalised or scheduled node: its memory, then each rule beside its guard."""
    printer = Printer()

    def condition(guard: Guard) -> str:
        return " and ".join(printer.expr(equals(*test)) for test in guard)

    with limits.deep_recursion():
        head = f"def {flat.name}({', '.join(map(printer.declared, flat.params))}) -> {flat.result.type}:"
        lines = [
            f"memory {', '.join([printer.expr(place), *map(quoted_name, also)])}" for place, also in flat.memory.items()
        ]
        for rule in flat.rules:
            body = printer.block(rule.body) or ["pass"]
            if rule.guard and len(body) == 1:
                body = [f"if {condition(rule.guard)}: {body[0]}"]
            elif rule.guard:
                body = [f"if {condition(rule.guard)}:", *indented(body)]
            lines += [f"{body[0]}  # at the end of the tick" if rule.at_end else body[0], *body[1:]]
        return "\n".join([head, *indented([*lines, f"return {printer.expr(flat.result)}"])]) + "\n"
