"""Finds the one name of a stream that samples others, so that `when(x, c)` and `when(y, copy_of_c)` agree."""

from __future__ import annotations

from collections.abc import Callable

from pysync.flow.clocks.clock import Carrier, Clocks, Path
from pysync.flow.survey import Survey
from pysync.ir.code import Expr, Get, Make, Var
from pysync.ir.streams import CheckedNode, NodeCall
from pysync.ir.types import TupleType


def is_taken_apart(expr: Expr) -> bool:
    """Whether the expression only names streams or components of them, each with its own clock."""
    while isinstance(expr, Get) and isinstance(expr.base.type, TupleType):
        expr = expr.base
    return isinstance(expr, Var | NodeCall)


class Carriers:
    """Sees through copies, tuples and calls in one node."""

    def __init__(self, layout: Survey, clocks_of: Callable[[CheckedNode], Clocks]) -> None:
        self.layout = layout
        self.clocks_of = clocks_of
        self.found: dict[Carrier, Carrier] = {}
        # What an arm samples by its own `c` is, outside the arm, sampled by the outer `c`.
        self.outer = {
            inner: var
            for var, equations in layout.equations.items()
            for equation in equations
            if (inner := layout.inner_copy(equation))
        }

    def of(self, var: Var, path: Path = ()) -> Carrier:
        """The carrier that stands for this component and all that are copies of it."""
        start = Carrier(var, path)
        if start not in self.found:
            self.found[start] = start  # a cycle of copies ends here; causality refuses it later
            if var in self.outer:
                self.found[start] = self.of(self.outer[var], path)
            elif equation := self.layout.sole_equation(var):
                self.found[start] = self._through(equation.value, path) or start
        return self.found[start]

    def at_call(self, call: NodeCall, carrier: Carrier) -> Carrier:
        """What a carrier of the called node is in this one: an argument, or else hidden in the instance."""
        if not carrier.calls and carrier.var in call.node.params:
            argument = self._through(call.args[call.node.params.index(carrier.var)], carrier.path)
            if argument:
                return argument
        return Carrier(carrier.var, carrier.path, (call, *carrier.calls))

    def _through(self, expr: Expr, path: Path) -> Carrier | None:
        match expr:
            case Var():
                return self.of(expr, path)
            case Make(parts=parts) if path:
                return self._through(parts[path[0]], path[1:])
            case Get(base=base, index=index) if is_taken_apart(expr):
                return self._through(base, (index, *path))
            case NodeCall(node=node) if path in self.clocks_of(node).results:
                return self.at_call(expr, self.clocks_of(node).results[path])
        return None
