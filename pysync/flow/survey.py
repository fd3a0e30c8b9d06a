"""One walk over a checked node that notes where everything is, for the passes that follow."""

from __future__ import annotations

from collections.abc import Iterable

from pysync import limits
from pysync.errors import error_at
from pysync.flow.graph import strong_components
from pysync.ir.code import Expr, Var
from pysync.ir.memo import Memo
from pysync.ir.streams import (
    Automaton,
    Branch,
    CheckedNode,
    Each,
    Equation,
    Merge,
    Nearby,
    NodeCall,
    Remember,
    Reset,
    Statement,
    When,
)
from pysync.ir.walk import children, walk
from pysync.structs import struct


@struct(eq=False, slots=True)
class Region:
    """The body of the node, or of an arm or state of `owner`. A `Reset` runs when its block does, so it is none."""

    parent: Region | None = None
    owner: Branch | Automaton | None = None
    depth: int = 0

    def shared_with(self, other: Region) -> Region:
        """The innermost block that holds both."""
        block = self
        while block is not other:
            if block.depth < other.depth:
                block, other = other, block
            assert block.parent is not None
            block = block.parent
        return block


class Survey:
    """The statements of a node, its variables, and the block that each belongs to."""

    def __init__(self, node: CheckedNode) -> None:
        self.blocks: dict[Statement, Region] = {}  # in source order
        self.reads: dict[Statement, list[Var]] = {}
        self.equations: dict[Var, list[Equation]] = {}
        self.remembered: dict[Var, Remember] = {}
        self.homes: dict[Expr, Region] = {}  # of a variable or a call: the innermost block that holds every mention
        self.calls: list[NodeCall | Each] = []
        self.samples = False
        self.reads_nearby = False
        top = Region()
        self.streams = dict.fromkeys(node.params)  # the variables that are not local to one expression
        self.homes.update(dict.fromkeys([*node.params, node.result], top))
        self._block(node.body, top)
        self.instances = 1
        for call in self.calls:
            self._include(call, survey(call.node), node.name)

    def inner_copy(self, equation: Equation) -> Var | None:
        """The arm's own variable, if this equation only hands it to the variable of that name outside."""
        value = equation.value
        is_outer = self.homes[equation.var] is not self.blocks[equation]
        return value if is_outer and isinstance(value, Var) and value.name == equation.var.name else None

    def sole_equation(self, var: Var) -> Equation | None:
        """The equation that defines the variable wherever it can be read."""
        equations = self.equations.get(var, [])
        return equations[0] if len(equations) == 1 and self.blocks[equations[0]] is self.homes[var] else None

    def _include(self, call: NodeCall | Each, callee: Survey, name: str) -> None:
        self.samples |= callee.samples
        self.reads_nearby |= callee.reads_nearby
        self.instances += callee.instances
        if self.instances > limits.INSTANCES:
            raise error_at(
                call.span,
                f"`{name}` holds more than {limits.INSTANCES:,} instances of nodes",
                f"this call adds {callee.instances:,}",
                "make many instances with a comprehension, which is compiled once",
            )

    def _block(self, body: list[Statement], block: Region) -> None:
        for statement in body:
            self.blocks[statement] = block
            self.reads[statement] = []
            self._mention(statement, [child for child in children(statement) if isinstance(child, Expr)], block)
            match statement:
                case Equation(var=var):
                    self.streams[var] = None
                    self.equations.setdefault(var, []).append(statement)
                case Remember(var=var):
                    self.streams[var] = None
                    self.remembered[var] = statement
                case Reset(body=inner):
                    self._block(inner, block)
                case Branch(arms=arms):
                    for arm in arms:
                        self._mention(statement, [arm.test] if arm.test else [], block)
                        self._block(arm.body, Region(block, statement, block.depth + 1))
                case Automaton(entered=entered, running=running, states=states):
                    self.streams[entered] = self.streams[running] = None
                    for state in states:
                        inside = Region(block, statement, block.depth + 1)
                        for guard in state.unless + state.until:
                            self._mention(statement, [guard.test, guard.target], inside)
                        self._block(state.body, inside)

    def _mention(self, statement: Statement, exprs: Iterable[Expr], block: Region) -> None:
        for form in walk(exprs):
            if isinstance(form, Var):
                self.reads[statement].append(form)
                self.homes[form] = block.shared_with(self.homes.get(form, block))
            elif isinstance(form, NodeCall | Each):
                self.calls.append(form)
                self.homes[form] = block
            elif isinstance(form, When | Merge):
                self.samples = True
            elif isinstance(form, Nearby):
                self.reads_nearby = True


_surveys: Memo[CheckedNode, Survey] = Memo()


def survey(node: CheckedNode) -> Survey:
    """The node's survey. Refuses a node with too many instances."""
    if node not in _surveys:
        _surveys[node] = Survey(node)
    return _surveys[node]


def nodes_from(root: CheckedNode) -> list[CheckedNode]:
    """The node and all that it calls, each once, callers first."""
    groups = strong_components([root], lambda node: [call.node for call in survey(node).calls])
    return [node for (node,) in reversed(groups)]
