"""One whole tick of an instance: all that runs is evaluated, whether or not it is read, and memory advances."""

from __future__ import annotations

from collections.abc import Sequence

from pysync.cpu.reference.blocks import Block, Operator
from pysync.cpu.reference.memory import Cells, places
from pysync.cpu.reference.streams import Context, Streams, once, state_named
from pysync.cpu.reference.terms import Term, as_key
from pysync.errors import fault
from pysync.flow.clocks import Clocks, Path, components
from pysync.ir.code import Var
from pysync.ir.streams import Automaton, CheckedNode, Each, Effect, Equation, Fby, NodeCall, Remember, Statement


class Tick(Streams):
    """Records in `context.changes` what the instance must remember."""

    @classmethod
    def of(cls, node: CheckedNode, context: Context, args: Sequence[Term], clocks: Clocks | None = None) -> Tick:
        """Runs a tick of an instance that has its memory to itself."""

        def argument(index: int, path: Path) -> Term:
            term = args[index]
            for step in path:
                term = term[step]
            return term

        tick = cls(node, context, argument, clocks=clocks)
        tick.complete()
        return tick

    def complete(self) -> None:
        """Evaluates whatever has not been asked for yet."""
        for param in self.outline.node.params:
            self._evaluate_present_parts(param)
        self._complete(self.outline.root)

    def _complete(self, block: Block) -> None:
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

    @once
    def on_Each(self, each: Each) -> Term:
        items = self.evaluate(each.items)
        shared = [self.evaluate(expr) for expr in each.shared]
        cells = {} if self.restarts(self.outline.home[each]) else self.context.cells
        path = self.prefix + each.name
        if each.instances == "one":
            own = {name.removeprefix(f"{path}."): term for name, term in cells.items() if name.startswith(f"{path}.")}
            return self._step_repeatedly(each, own, items, shared)
        keys = [None] * len(items) if each.keys is None else self.evaluate(each.keys)
        if len(set(_identities(each, keys))) < len(keys):
            raise fault(ValueError, "two items have the same key", each.span)
        before = cells.get(path, [])
        memory_of = dict(zip(_identities(each, [key for key, _ in before]), [inner for _, inner in before]))
        outputs, after = [], []
        for item, key, identity in zip(items, keys, _identities(each, keys)):
            output, inner = self._step(each.node, memory_of.get(identity, {}), [item, *shared])
            outputs.append(output)
            after.append((key, inner))
        self._write(each.name, after)
        return outputs

    def _step_repeatedly(self, each: Each, cells: Cells, items: list[Term], shared: list[Term]) -> list[Term]:
        outputs = []
        for item in items:
            output, cells = self._step(each.node, cells, [item, *shared])
            outputs.append(output)
        self.context.changes.cleared_first += [path for path, _ in places([each], self.context.outlines, self.prefix)]
        for name, term in cells.items():
            self._write(f"{each.name}.{name}", term)
        return outputs

    def _step(self, node: CheckedNode, cells: Cells, args: list[Term]) -> tuple[Term, Cells]:
        context = Context(self.context.outlines, self.constants, cells)
        return self.of(node, context, args).value(node.result, ()), context.changes.applied_to(cells)

    def _write(self, name: str, term: Term) -> None:
        self.context.changes.written[self.prefix + name] = term

    def _paths_in(self, block: Block) -> list[str]:
        return [path for path, _ in places(block.memories(), self.context.outlines, self.prefix)]


def _identities(each: Each, keys: list[Term]) -> Sequence[object]:
    return range(len(keys)) if each.keys is None else [as_key(key) for key in keys]
