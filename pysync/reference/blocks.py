"""An index of a checked node: its blocks, and where each variable and each piece of memory belongs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import field
from typing import Literal

from pysync.ir import streams
from pysync.ir.code import Expr, Var
from pysync.ir.streams import Automaton, CheckedNode, Each, Equation, Fby, NodeCall, Remember, Statement, Transition
from pysync.ir.walk import walk
from pysync.structs import struct

StatefulExpr = Fby | NodeCall | Each  # the expressions that have memory
Stateful = StatefulExpr | Remember | Automaton
Role = Literal["node", "test", "arm", "reset", "unless", "state"]


@struct(eq=False, slots=True)
class ClockedBlock:
    """Code that runs on the same ticks and is reset together.

    `owner` is the statement of `parent` that contains the block, and `role` says which part of it the block is. For a
    branch, that is the `test` or the body of arm number `index`. For an automaton, it is the `unless` guards or the
    body (with the `until` guards) of state number `index`.
    """

    role: Role
    parent: ClockedBlock | None = None
    owner: Statement | None = None
    index: int = 0
    statements: list[Statement] = field(default_factory=list)
    operators: list[StatefulExpr] = field(default_factory=list)
    inner: list[ClockedBlock] = field(default_factory=list)

    def add_inner(self, role: Role, owner: Statement, index: int = 0) -> ClockedBlock:
        self.inner.append(ClockedBlock(role, self, owner, index))
        return self.inner[-1]

    def memories(self) -> Iterator[Stateful]:
        """Everything that has memory, in this block and in those nested in it."""
        yield from self.operators
        yield from (statement for statement in self.statements if isinstance(statement, Remember | Automaton))
        for block in self.inner:
            yield from block.memories()


class BlockIndex:
    """The blocks of one node, with the equations of each variable. The node itself is not changed."""

    def __init__(self, node: CheckedNode) -> None:
        self.node = node
        self.definitions: dict[Var, list[Equation | Automaton]] = {}
        self.declarations: dict[Var, Remember] = {}
        self.block_of: dict[Statement | StatefulExpr, ClockedBlock] = {}
        self.states: dict[Automaton, list[tuple[ClockedBlock, ClockedBlock]]] = {}
        self.root = ClockedBlock("node")
        self._add_statements(self.root, node.body)

    def _add_statements(self, block: ClockedBlock, statements: list[Statement]) -> None:
        block.statements = statements
        for statement in statements:
            self.block_of[statement] = block
            match statement:
                case Equation(var=var, value=value):
                    self.definitions.setdefault(var, []).append(statement)
                    self._add_operators(block, [value])
                case Remember(var=var, first=first):
                    self.declarations[var] = statement
                    self._add_operators(block, [first])
                case streams.SideEffect(value=value):
                    self._add_operators(block, [value])
                case streams.Branch(arms=arms):
                    for index, arm in enumerate(arms):
                        if arm.test is not None:
                            self._add_operators(block.add_inner("test", statement, index), [arm.test])
                        self._add_statements(block.add_inner("arm", statement, index), arm.body)
                case streams.Reset(test=test, body=body):
                    self._add_operators(block, [test])
                    self._add_statements(block.add_inner("reset", statement), body)
                case Automaton():
                    self._add_automaton(block, statement)

    def _add_automaton(self, block: ClockedBlock, automaton: Automaton) -> None:
        for mode in (automaton.entered, automaton.running):
            self.definitions[mode] = [automaton]
        self._add_operators(block, [automaton.first])
        self.states[automaton] = []
        for index, state in enumerate(automaton.states):
            guards = block.add_inner("unless", automaton, index)
            self._add_operators(guards, _expressions(state.unless))
            body = block.add_inner("state", automaton, index)
            self._add_statements(body, state.body)
            self._add_operators(body, _expressions(state.until))
            self.states[automaton].append((guards, body))

    def _add_operators(self, block: ClockedBlock, expressions: Iterable[Expr]) -> None:
        for tree in walk(expressions):
            if isinstance(tree, StatefulExpr) and tree not in self.block_of:
                self.block_of[tree] = block
                block.operators.append(tree)


def _expressions(transitions: list[Transition]) -> list[Expr]:
    return [expr for transition in transitions for expr in (transition.test, transition.target)]


class BlockIndexes(dict[CheckedNode, BlockIndex]):
    """The index of each node, made when it is first needed."""

    def __missing__(self, node: CheckedNode) -> BlockIndex:
        self[node] = BlockIndex(node)
        return self[node]
