"""Runs one whole tick of an instance: evaluates all active code, even if nothing reads it, and updates the memory."""

from __future__ import annotations

from collections.abc import Sequence

from pysync.errors import fault
from pysync.flow.clocks.clock import Path, components
from pysync.ir.code import Expr, Var
from pysync.ir.processes import Advance
from pysync.ir.streams import Automaton, CheckedNode, Each, Equation, Fby, NodeCall, Remember, SideEffect, Statement
from pysync.reference.blocks import ClockedBlock, StatefulExpr
from pysync.reference.memory import Cells, cell_paths
from pysync.reference.processes import advance_processes
from pysync.reference.streams import StreamEvaluator, TickContext, once_per_tick, state_named
from pysync.reference.values import Value, as_key, part_at


class TickEvaluator(StreamEvaluator):
    """A stream evaluator that also records, in `context.changes`, what the instance must remember."""

    def finish(self) -> Cells:
        """Completes the tick and returns the new memory. Only for an instance that has a context of its own."""
        self.complete()
        return self.context.changes.applied_to(self.context.cells)

    def complete(self) -> None:
        """Evaluates every active stream that nothing has read yet."""
        for param in self.index.node.params:
            self._evaluate_present_parts(param)
        self._complete(self.index.root)

    def _complete(self, block: ClockedBlock) -> None:
        if block.parent is not None and self.restarts(block) and not self.restarts(block.parent):
            self.context.changes.cleared_first += self._paths_in(block)
        for statement in block.statements:
            self._complete_statement(statement)
            for inner in block.inner:
                if inner.owner is statement and self.runs(inner):
                    self._complete(inner)
        for operator in block.operators:
            if self.holds(self.clocks.of(operator)):
                self._advance(operator)

    def _complete_statement(self, statement: Statement) -> None:
        if not self.holds(self.clocks.of(statement)):
            return
        match statement:
            case Equation(var=var):
                self._evaluate_present_parts(var)
            case SideEffect(value=value):
                self.evaluate(value)
            case Remember(var=var):
                self.remembered(statement)
                self._write(statement.name, self.value(var, ()))
            case Automaton():
                self._advance_automaton(statement)

    def _evaluate_present_parts(self, var: Var) -> None:
        for path in components(var.type):
            if self.holds(self.clocks.of_var(var, path)):
                self.value(var, path)

    def _advance(self, operator: StatefulExpr) -> None:
        match operator:
            case Fby():
                self.remembered(operator)
                self._write(operator.name, self.evaluate_once(operator.then))
            case NodeCall():
                self.instance(operator).complete()
            case Each():
                self._outputs_of(operator)
                for shared in operator.shared:
                    self.part(shared, ())
                if operator.instances != "one":
                    self._write(operator.name, [(key, element.finish()) for key, element in self._elements(operator)])

    def _advance_automaton(self, automaton: Automaton) -> None:
        blocks, cleared = self.index.states[automaton], self.context.changes.cleared_last
        mode = self.value(automaton.running, ())
        running = state_named(automaton, mode)
        unless = self.unless_transition(automaton)
        if unless is not None and not unless.resume:
            # The target's own guards may have run already, if it is the state that was left.
            cleared += self._paths_in(blocks[running][0])
        until = self.first_to_fire(automaton.states[running].until)
        if until is not None:
            mode = self.evaluate_once(until.target)
            if not until.resume:
                cleared += [path for block in blocks[state_named(automaton, mode)] for path in self._paths_in(block)]
        self._write(automaton.name, mode)

    def evaluate(self, expr: Expr) -> Value:
        match expr:
            case Each():
                return self._outputs_of(expr)
            case Advance():
                return advance_processes(expr, list(map(self.evaluate, expr.args)), self.constants, self._step_node)
        return super().evaluate(expr)

    def _step_node(self, node: CheckedNode, args: list[Value], cells: Cells) -> tuple[Value, Cells]:
        """Steps a node that a process calls. Returns its output and its new memory."""
        context = TickContext(self.context.indexes, self.constants, cells)
        tick = TickEvaluator(node, context, lambda index, path: part_at(args[index], path))
        new_cells = tick.finish()
        return tick.value(node.result, ()), new_cells

    @once_per_tick
    def _outputs_of(self, each: Each) -> Value:
        if each.instances == "one":
            return self._step_repeatedly(each)
        return [element.value(each.node.result, ()) for _, element in self._elements(each)]

    @once_per_tick
    def _elements(self, each: Each) -> list[tuple[Value, TickEvaluator]]:
        """The key and the instance for each item of a comprehension of nodes."""
        items = self.evaluate_once(each.items)
        keys = [None] * len(items) if each.keys is None else self.evaluate_once(each.keys)
        if len(set(_identities(each, keys))) < len(keys):
            raise fault(ValueError, "two items have the same key", each.span)
        before = self._old_cells(each).get(self.prefix + each.name, [])
        cells = dict(zip(_identities(each, [key for key, _ in before]), [inner for _, inner in before]))
        return [
            (key, self._element(each, item, cells.get(identity, {})))
            for item, key, identity in zip(items, keys, _identities(each, keys))
        ]

    def _element(self, each: Each, item: Value, cells: Cells) -> TickEvaluator:
        def argument(index: int, path: Path) -> Value:
            return self.part(each.shared[index - 1], path) if index else part_at(item, path)

        return type(self)(each.node, TickContext(self.context.indexes, self.constants, cells), argument)

    def _step_repeatedly(self, each: Each) -> list[Value]:
        own = dict(cell_paths([each], self.context.indexes, self.prefix))
        start = f"{self.prefix}{each.name}."
        cells = {path.removeprefix(start): value for path, value in self._old_cells(each).items() if path in own}
        outputs = []
        for item in self.evaluate_once(each.items):
            element = self._element(each, item, cells)
            cells = element.finish()
            outputs.append(element.value(each.node.result, ()))
        self.context.changes.cleared_first += own
        self.context.changes.written |= {start + path: value for path, value in cells.items()}
        return outputs

    def _old_cells(self, each: Each) -> Cells:
        return {} if self.restarts(self.index.block_of[each]) else self.context.cells

    def _write(self, name: str, value: Value) -> None:
        self.context.changes.written[self.prefix + name] = value

    def _paths_in(self, block: ClockedBlock) -> list[str]:
        return [path for path, _ in cell_paths(block.memories(), self.context.indexes, self.prefix)]


def _identities(each: Each, keys: list[Value]) -> Sequence[object]:
    return range(len(keys)) if each.keys is None else [as_key(key) for key in keys]
