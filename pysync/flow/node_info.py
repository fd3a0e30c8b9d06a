"""Lists a checked node's statements, variables and calls in one walk, for the passes to look up."""

from __future__ import annotations

from collections.abc import Iterable

from pysync import limits
from pysync.errors import error_at
from pysync.flow.graph import strong_components
from pysync.ir import streams
from pysync.ir.code import Expr, Var
from pysync.ir.memo import memoised
from pysync.ir.streams import Automaton, Branch, CheckedNode, Each, Equation, NodeCall, Remember, Statement
from pysync.ir.walk import children, walk
from pysync.structs import struct


@struct(eq=False, slots=True)
class Scope:
    """The body of the node, or of an arm or state of `owner`. A `Reset` always runs, so it opens no scope."""

    parent: Scope | None = None
    owner: Branch | Automaton | None = None
    depth: int = 0

    def common_ancestor(self, other: Scope) -> Scope:
        """The innermost scope that encloses both."""
        scope = self
        while scope is not other:
            if scope.depth < other.depth:
                scope, other = other, scope
            assert scope.parent is not None
            scope = scope.parent
        return scope


class NodeInfo:
    """The statements, variables and calls of a node, and the scope that each belongs to."""

    def __init__(self, node: CheckedNode) -> None:
        self.statements: dict[Statement, Scope] = {}  # in source order
        self.reads: dict[Statement, list[Var]] = {}
        self.equations: dict[Var, list[Equation]] = {}
        self.remembered: dict[Var, Remember] = {}
        self.scopes: dict[Expr, Scope] = {}  # for a variable or call: the innermost scope with all its uses
        self.calls: list[NodeCall | Each] = []
        self.has_clocks = False
        self.reads_nearby = False
        top = Scope()
        self.streams = dict.fromkeys(node.params)  # the variables that are not local to one expression
        self.scopes.update(dict.fromkeys([*node.params, node.result], top))
        self._add_block(node.body, top)
        self.instances = 1
        for call in self.calls:
            self._include(call, node_info(call.node), node.name)

    def inner_copy(self, equation: Equation) -> Var | None:
        """If the equation only copies an arm's own `x` to the `x` outside the arm, the inner `x`."""
        value = equation.value
        is_outer = self.scopes[equation.var] is not self.statements[equation]
        return value if is_outer and isinstance(value, Var) and value.name == equation.var.name else None

    def sole_equation(self, var: Var) -> Equation | None:
        """The variable's equation, if it has only one and that runs wherever the variable can be read."""
        equations = self.equations.get(var, [])
        return equations[0] if len(equations) == 1 and self.statements[equations[0]] is self.scopes[var] else None

    def _include(self, call: NodeCall | Each, callee: NodeInfo, name: str) -> None:
        self.has_clocks |= callee.has_clocks
        self.reads_nearby |= callee.reads_nearby
        self.instances += callee.instances
        if self.instances > limits.INSTANCES:
            raise error_at(
                call.span,
                f"`{name}` holds more than {limits.INSTANCES:,} instances of nodes",
                f"this call adds {callee.instances:,}",
                "make many instances with a comprehension, which is compiled once",
            )

    def _add_block(self, body: list[Statement], scope: Scope) -> None:
        for statement in body:
            self.statements[statement] = scope
            self.reads[statement] = []
            self._mention(statement, [child for child in children(statement) if isinstance(child, Expr)], scope)
            match statement:
                case Equation(var=var):
                    self.streams[var] = None
                    self.equations.setdefault(var, []).append(statement)
                case Remember(var=var):
                    self.streams[var] = None
                    self.remembered[var] = statement
                case streams.Reset(body=inner):
                    self._add_block(inner, scope)
                case Branch(arms=arms):
                    for arm in arms:
                        self._mention(statement, [arm.test] if arm.test else [], scope)
                        self._add_block(arm.body, Scope(scope, statement, scope.depth + 1))
                case Automaton(entered=entered, running=running, states=states):
                    self.streams[entered] = self.streams[running] = None
                    for state in states:
                        inside = Scope(scope, statement, scope.depth + 1)
                        for guard in state.unless + state.until:
                            self._mention(statement, [guard.test, guard.target], inside)
                        self._add_block(state.body, inside)

    def _mention(self, statement: Statement, exprs: Iterable[Expr], scope: Scope) -> None:
        for form in walk(exprs):
            if isinstance(form, Var):
                self.reads[statement].append(form)
                self.scopes[form] = scope.common_ancestor(self.scopes.get(form, scope))
            elif isinstance(form, NodeCall | Each):
                self.calls.append(form)
                self.scopes[form] = scope
            elif isinstance(form, streams.When | streams.Merge):
                self.has_clocks = True
            elif isinstance(form, streams.Nearby):
                self.reads_nearby = True


@memoised
def node_info(node: CheckedNode) -> NodeInfo:
    """The node's `NodeInfo`. Raises CompileError if the node holds too many instances."""
    return NodeInfo(node)


def nodes_from(root: CheckedNode) -> list[CheckedNode]:
    """The node and all that it calls, each once, callers first."""
    groups = strong_components([root], lambda node: [call.node for call in node_info(node).calls])
    return [node for (node,) in reversed(groups)]
