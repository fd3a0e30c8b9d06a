"""The stages between a checked node and its machine, as text."""

from __future__ import annotations

from pysync import limits
from pysync.flow.clocks.clock import Clock, Clocks, components
from pysync.flow.rules import Flat, Guard, equals
from pysync.ir.code import Var
from pysync.ir.printer import Printer, indented, literal, spelt_name
from pysync.ir.streams import CheckedNode, Equation, Statement
from pysync.ir.walk import Tree


def show_clocked(node: CheckedNode, clocks: Clocks) -> str:
    """The node with its types, and with the clock beside whatever is slow."""

    def spelt(clock: Clock) -> str:
        return " ".join(f"on {sample.carrier} == {literal(sample.case)}" for sample in clock)

    def remark(tree: Tree) -> str:
        var = tree.var if isinstance(tree, Equation) else tree
        if isinstance(var, Var) and clocks.is_slow(var):
            return ", ".join(spelt(clocks.of_var(var, path)) or "every tick" for path in components(var.type))
        return spelt(clocks.of(tree)) if isinstance(tree, Statement) else ""

    with limits.deep_recursion():
        return "\n".join(Printer(remark).node(node)) + "\n"


def show_rules(flat: Flat) -> str:
    """A normalised or scheduled node: its memory, then each rule beside its guard."""
    printer = Printer()

    def condition(guard: Guard) -> str:
        return " and ".join(printer.expr(equals(*test)) for test in guard)

    with limits.deep_recursion():
        head = f"def {flat.name}({', '.join(map(printer.declared, flat.params))}) -> {flat.result.type}:"
        lines = [
            f"memory {', '.join([printer.expr(place), *map(spelt_name, also)])}" for place, also in flat.memory.items()
        ]
        for rule in flat.rules:
            body = printer.block(rule.body) or ["pass"]
            if rule.guard and len(body) == 1:
                body = [f"if {condition(rule.guard)}: {body[0]}"]
            elif rule.guard:
                body = [f"if {condition(rule.guard)}:", *indented(body)]
            lines += [f"{body[0]}  # at the end of the tick" if rule.late else body[0], *body[1:]]
        return "\n".join([head, *indented([*lines, f"return {printer.expr(flat.result)}"])]) + "\n"
