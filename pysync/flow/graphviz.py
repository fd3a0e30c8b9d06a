"""A node's dataflow as a Graphviz file. Blocks are boxes; a dashed edge carries the previous tick's value."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from pysync import limits
from pysync.errors import printable
from pysync.flow.clocks.clock import Clocks, components, describe
from pysync.flow.node_info import Scope, node_info
from pysync.ir import streams
from pysync.ir.code import Expr, Var
from pysync.ir.printer import Printer
from pysync.ir.streams import CheckedNode, Statement
from pysync.ir.walk import Tree, children

_LONGEST_LABEL = 40


def dataflow_graph(node: CheckedNode, clocks: Clocks) -> str:
    """The text of the `.dot` file."""
    graph = _Graph(node, clocks)
    with limits.deep_recursion():
        for param in node.params:
            graph.variable(param, 'style=filled, fillcolor="#d8e8f8"')
        graph.add_vertex(node.result, f"return\n{node.result.type}", 'style=filled, fillcolor="#d8f0d8"')
        graph.block(node.body, None)
    edges = [f"{graph.name(a)} -> {graph.name(b)}{style};" for a, b, style in graph.edges]
    lines = ["rankdir=LR;", 'graph [fontname="Helvetica"];', 'node [fontname="Helvetica"];', *graph.lines, *edges]
    return "\n".join([f"digraph {_quoted(node.name)} {{", *(f"  {line}" for line in lines), "}\n"])


def _quoted(text: str) -> str:
    escaped = printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return '"' + escaped.replace("\n", "\\n") + '"'


class _Graph:
    def __init__(self, node: CheckedNode, clocks: Clocks) -> None:
        self.info, self.clocks, self.printer = node_info(node), clocks, Printer()
        # A mode that the user did not name is drawn as its automaton.
        automata = [statement for statement in self.info.statements if isinstance(statement, streams.Automaton)]
        self.automaton_of = {mode: it for it in automata for mode in (it.entered, it.running) if not mode.span}
        self.variables_by_scope: dict[Scope, list[Var]] = {}
        for var in self.info.streams:
            if var not in self.automaton_of:
                self.variables_by_scope.setdefault(self.info.scopes[var], []).append(var)
        self.names: dict[object, str] = {}
        self.drawn: set[object] = set()
        self.lines: list[str] = []
        self.edges: dict[tuple[object, object, str], None] = {}

    def name(self, vertex: object) -> str:
        return self.names.setdefault(vertex, f"n{len(self.names)}")

    def add_vertex(self, vertex: object, label: str, style: str) -> None:
        if vertex not in self.drawn:
            self.drawn.add(vertex)
            self.lines.append(f"{self.name(vertex)} [label={_quoted(label)}, {style}];")

    def variable(self, var: Var, style: str = "shape=ellipse") -> None:
        clocks = [self.clocks.of_var(var, path) for path in components(var.type)]
        lines = [f"{var.name}: {var.type}", *dict.fromkeys(describe(clock) for clock in clocks if clock)]
        self.add_vertex(var, "\n".join(lines).replace("`", ""), style if var.span else "shape=point")

    def operator(self, vertex: object, label: str, shape: str, operands: Sequence[Tree]) -> None:
        self.add_vertex(vertex, label, f"shape={shape}")
        for operand in operands:
            self.add_edges(operand, vertex)

    def add_edges(self, tree: Tree, user: object, style: str = "") -> None:
        """Draws an edge to `user` from each stream that the expression reads."""
        match tree:
            case Var():
                if tree in self.info.streams:
                    self.edges[self.automaton_of.get(tree, tree), user, style] = None
            case streams.Last(var=var) | streams.Nearby(var=var):
                self.edges[var, user, " [style=dashed]"] = None
                for operand in children(tree)[1:]:
                    self.add_edges(operand, user, style)
            case streams.Fby(first=first, then=then):
                self.operator(tree, "fby", "box", [first])
                self.add_edges(then, tree, " [style=dashed]")
                self.edges[tree, user, style] = None
            case streams.NodeCall(node=callee) | streams.Each(node=callee):
                self.operator(
                    tree, callee.name, "box3d" if isinstance(tree, streams.Each) else "component", children(tree)
                )
                self.edges[tree, user, style] = None
            case _:
                for operand in children(tree):
                    self.add_edges(operand, user, style)

    def block(self, body: list[Statement], control: object) -> None:
        # First the variables that belong here, since Graphviz puts a vertex in the box that first declares it.
        for var in self.variables_by_scope.pop(self.info.statements[body[0]], ()) if body else ():
            self.variable(var)
        for statement in body:
            self.statement(statement, control)

    def statement(self, statement: Statement, control: object) -> None:
        match statement:
            case streams.Equation(var=var, value=value) | streams.Remember(var=var, first=value):
                self.add_edges(value, var)
                if control and self.info.scopes[var] is not self.info.statements[statement]:
                    self.edges[control, var, " [style=dotted]"] = None
            case streams.SideEffect(value=value):
                self.operator(statement, _shortened(statement.span.text.strip()), "note", [value])
            case streams.Reset(test=test, body=body):
                with self.box(f"with reset({self.text(test)})"):
                    self.add_vertex(statement, "reset", "shape=diamond")
                    self.block(body, control)
                self.add_edges(test, statement)
            case streams.Branch(arms=arms):
                self.operator(statement, "if", "diamond", [arm.test for arm in arms if arm.test])
                for arm in arms:
                    with self.box(f"if {self.text(arm.test)}" if arm.test else "else"):
                        self.block(arm.body, statement)
            case streams.Automaton(first=first, running=running, states=states):
                self.operator(statement, "automaton", "diamond", [first])
                if running.span:
                    self.edges[statement, running, ""] = None
                for state in states:
                    with self.box(f"case {state.label}"):
                        self.block(state.body, statement)
                    for guard in state.unless:
                        self.add_edges(guard, statement)
                    for guard in state.until:
                        self.add_edges(guard, statement, " [style=dashed]")

    @contextmanager
    def box(self, label: str) -> Iterator[None]:
        self.lines.append(f"subgraph cluster_{len(self.lines)} {{ label={_quoted(label)}; color=gray;")
        yield
        self.lines.append("}")

    def text(self, expr: Expr) -> str:
        return _shortened(" ".join(self.printer.expr(expr).split()))


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 3] + "..."
