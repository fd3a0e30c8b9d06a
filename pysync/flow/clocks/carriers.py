"""Finds the original of a copied carrier, so that after `d = c`, `when(x, c)` and `when(y, d)` share a clock."""

from __future__ import annotations

from collections.abc import Callable

from pysync.flow.clocks.clock import Carrier, Clocks, Path
from pysync.flow.node_info import NodeInfo
from pysync.ir.code import Expr, Get, Make, Var
from pysync.ir.streams import CheckedNode, NodeCall
from pysync.ir.types import TupleType


def is_component(expr: Expr) -> bool:
    """Whether the expression is a variable, a call of a node, or a component of one. Those have their own clocks."""
    while isinstance(expr, Get) and isinstance(expr.base.type, TupleType):
        expr = expr.base
    return isinstance(expr, Var | NodeCall)


class Carriers:
    """Follows the carriers of one node back through copies, tuples and calls."""

    def __init__(self, info: NodeInfo, clocks_of: Callable[[CheckedNode], Clocks]) -> None:
        self.info = info
        self.clocks_of = clocks_of
        self.found: dict[Carrier, Carrier] = {}
        # An arm's own `c` is copied to the `c` outside the arm, so the outer one represents both.
        self.outer = {
            inner: var
            for var, equations in info.equations.items()
            for equation in equations
            if (inner := info.inner_copy(equation))
        }

    def of(self, var: Var, path: Path = ()) -> Carrier:
        """The carrier that represents this component and all its copies."""
        start = Carrier(var, path)
        if start not in self.found:
            self.found[start] = start  # a cycle of copies ends here; causality refuses it later
            if var in self.outer:
                self.found[start] = self.of(self.outer[var], path)
            elif equation := self.info.sole_equation(var):
                self.found[start] = self._through(equation.value, path) or start
        return self.found[start]

    def at_call(self, call: NodeCall, carrier: Carrier) -> Carrier:
        """Translates a carrier of the called node: to the caller's argument, or else to a path into the instance."""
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
            case Get(base=base, index=index) if is_component(expr):
                return self._through(base, (index, *path))
            case NodeCall(node=node) if path in self.clocks_of(node).results:
                return self.at_call(expr, self.clocks_of(node).results[path])
        return None
