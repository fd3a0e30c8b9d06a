"""One whole tick of an instance: all that runs is evaluated, whether or not it is read, and memory advances."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from pysync.errors import fault
from pysync.flow.clocks.clock import Path, components
from pysync.ir.code import Var
from pysync.ir.streams import Automaton, Each, Effect, Equation, Fby, NodeCall, Remember, Statement
from pysync.reference.blocks import ClockedBlock, Operator
from pysync.reference.memory import Cells, places
from pysync.reference.streams import Context, Streams, once, state_named
from pysync.reference.terms import Term, as_key, term_at

if TYPE_CHECKING:
    from pysync.ir.processes import Advance


class Tick(Streams):
    """Records in `context.changes` what the instance must remember."""

    def finish(self) -> Cells:
        """Completes an instance that has its context to itself, and gives its memory for the next tick."""
        self.complete()
        return self.context.changes.applied_to(self.context.cells)

    def complete(self) -> None:
        """Evaluates whatever has not been asked for yet."""
        for param in self.outline.node.params:
            self._evaluate_present_parts(param)
        self._complete(self.outline.root)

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
            case Effect(value=value):
                self.evaluate(value)
            case Remember(var=var):
                self.recall(statement)
                self._write(statement.name, self.value(var, ()))
            case Automaton():
                self._advance_automaton(statement)

    def _evaluate_present_parts(self, var: Var) -> None:
        for path in components(var.type):
            if self.holds(self.clocks.of_var(var, path)):
                self.value(var, path)

    def _advance(self, operator: Operator) -> None:
        match operator:
            case Fby():
                self.recall(operator)
                self._write(operator.name, self.whole(operator.then))
            case NodeCall():
                self.instance(operator).complete()
            case Each():
                self.on_Each(operator)
                for shared in operator.shared:
                    self.part(shared, ())
                if operator.instances != "one":
                    self._write(operator.name, [(key, element.finish()) for key, element in self._elements(operator)])

    def _advance_automaton(self, automaton: Automaton) -> None:
        blocks, cleared = self.outline.states[automaton], self.context.changes.cleared_last
        mode = self.value(automaton.running, ())
        running = state_named(automaton, mode)
        now = self.switch_now(automaton)
        if now is not None and not now.resume:
            # The target's own guards may have run already, if it is the state that was left.
            cleared += self._paths_in(blocks[running][0])
        later = self.first_to_fire(automaton.states[running].until)
        if later is not None:
            mode = self.whole(later.target)
            if not later.resume:
                cleared += [path for block in blocks[state_named(automaton, mode)] for path in self._paths_in(block)]
        self._write(automaton.name, mode)

    def on_Advance(self, advance: Advance) -> Term:
        from pysync.reference.processes import advance_processes  # it steps nodes, so it imports this module

        return advance_processes(advance, [self.evaluate(arg) for arg in advance.args], self.context)

    @once
    def on_Each(self, each: Each) -> Term:
        if each.instances == "one":
            return self._step_repeatedly(each)
        return [element.value(each.node.result, ()) for _, element in self._elements(each)]

    @once
    def _elements(self, each: Each) -> list[tuple[Term, Tick]]:
        """The key and the instance of each item."""
        items = self.whole(each.items)
        keys = [None] * len(items) if each.keys is None else self.whole(each.keys)
        if len(set(_identities(each, keys))) < len(keys):
            raise fault(ValueError, "two items have the same key", each.span)
        before = self._old_cells(each).get(self.prefix + each.name, [])
        cells = dict(zip(_identities(each, [key for key, _ in before]), [inner for _, inner in before]))
        return [
            (key, self._element(each, item, cells.get(identity, {})))
            for item, key, identity in zip(items, keys, _identities(each, keys))
        ]

    def _element(self, each: Each, item: Term, cells: Cells) -> Tick:
        def argument(index: int, path: Path) -> Term:
            return self.part(each.shared[index - 1], path) if index else term_at(item, path)

        return type(self)(each.node, Context(self.context.outlines, self.constants, cells), argument)

    def _step_repeatedly(self, each: Each) -> list[Term]:
        own = dict(places([each], self.context.outlines, self.prefix))
        start = f"{self.prefix}{each.name}."
        cells = {path.removeprefix(start): term for path, term in self._old_cells(each).items() if path in own}
        outputs = []
        for item in self.whole(each.items):
            element = self._element(each, item, cells)
            cells = element.finish()
            outputs.append(element.value(each.node.result, ()))
        self.context.changes.cleared_first += own
        self.context.changes.written |= {start + path: term for path, term in cells.items()}
        return outputs

    def _old_cells(self, each: Each) -> Cells:
        return {} if self.restarts(self.outline.home[each]) else self.context.cells

    def _write(self, name: str, term: Term) -> None:
        self.context.changes.written[self.prefix + name] = term

    def _paths_in(self, block: ClockedBlock) -> list[str]:
        return [path for path, _ in places(block.memories(), self.context.outlines, self.prefix)]


def _identities(each: Each, keys: list[Term]) -> Sequence[object]:
    return range(len(keys)) if each.keys is None else [as_key(key) for key in keys]
