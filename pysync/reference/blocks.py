"""An index of a checked node: its blocks, and where each variable and each piece of memory belongs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import field
from typing import Literal

from pysync.ir.code import Expr, Var
from pysync.ir.streams import (
    Automaton,
    Branch,
    CheckedNode,
    Each,
    Effect,
    Equation,
    Fby,
    NodeCall,
    Remember,
    Reset,
    Statement,
    Transition,
)
from pysync.ir.walk import walk
from pysync.structs import struct

Operator = Fby | NodeCall | Each
Memory = Operator | Remember | Automaton


@struct(eq=False, slots=True)
class ClockedBlock:
    """Code that runs on the same ticks and is reset together.

    `role` says what it is to `owner`, a statement of `parent`: the `test` or the body of arm number `index`, the
    body of a reset, or the `unless` guards or the body (with the `until` guards) of state number `index`.
    """

    role: Literal["node", "test", "arm", "reset", "unless", "state"]
    parent: ClockedBlock | None = None
    owner: Statement | None = None
    index: int = 0
    statements: list[Statement] = field(default_factory=list)
    operators: list[Operator] = field(default_factory=list)
    inner: list[ClockedBlock] = field(default_factory=list)

    def memories(self) -> Iterator[Memory]:
        """All memory in it, to any depth."""
        yield from self.operators
        yield from (statement for statement in self.statements if isinstance(statement, Remember | Automaton))
        for block in self.inner:
            yield from block.memories()


class Outline:
    """The blocks of one node. The node itself is left as the user wrote it."""

    def __init__(self, node: CheckedNode) -> None:
        self.node = node
        self.definitions: dict[Var, list[Equation | Automaton]] = {}
        self.declarations: dict[Var, Remember] = {}
        self.home: dict[Statement | Operator, ClockedBlock] = {}
        self.states: dict[Automaton, list[tuple[ClockedBlock, ClockedBlock]]] = {}
        self.root = ClockedBlock("node")
        self._add_statements(self.root, node.body)

    def _add_statements(self, block: ClockedBlock, statements: list[Statement]) -> None:
        block.statements = statements
        for statement in statements:
            self.home[statement] = block
            match statement:
                case Equation(var=var, value=value):
                    self.definitions.setdefault(var, []).append(statement)
                    self._add_operators(block, [value])
                case Remember(var=var, first=first):
                    self.declarations[var] = statement
                    self._add_operators(block, [first])
                case Effect(value=value):
                    self._add_operators(block, [value])
                case Branch(arms=arms):
                    for index, arm in enumerate(arms):
                        if arm.test is not None:
                            self._add_operators(_nested(ClockedBlock("test", block, statement, index)), [arm.test])
                        self._add_statements(_nested(ClockedBlock("arm", block, statement, index)), arm.body)
                case Reset(test=test, body=body):
                    self._add_operators(block, [test])
                    self._add_statements(_nested(ClockedBlock("reset", block, statement)), body)
                case Automaton():
                    self._add_automaton(block, statement)

    def _add_automaton(self, block: ClockedBlock, automaton: Automaton) -> None:
        for mode in (automaton.entered, automaton.running):
            self.definitions[mode] = [automaton]
        self._add_operators(block, [automaton.first])
        self.states[automaton] = []
        for index, state in enumerate(automaton.states):
            guards = _nested(ClockedBlock("unless", block, automaton, index))
            self._add_operators(guards, _expressions(state.unless))
            body = _nested(ClockedBlock("state", block, automaton, index))
            self._add_statements(body, state.body)
            self._add_operators(body, _expressions(state.until))
            self.states[automaton].append((guards, body))

    def _add_operators(self, block: ClockedBlock, expressions: Iterable[Expr]) -> None:
        for tree in walk(expressions):
            if isinstance(tree, Operator) and tree not in self.home:
                self.home[tree] = block
                block.operators.append(tree)


def _nested(block: ClockedBlock) -> ClockedBlock:
    assert block.parent is not None
    block.parent.inner.append(block)
    return block


def _expressions(transitions: list[Transition]) -> list[Expr]:
    return [expr for transition in transitions for expr in (transition.test, transition.target)]


class Outlines(dict[CheckedNode, Outline]):
    """Each node's outline, made when it is first needed."""

    def __missing__(self, node: CheckedNode) -> Outline:
        self[node] = Outline(node)
        return self[node]
