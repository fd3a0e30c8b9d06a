"""Generates the statements of a node. They are causal because each reads only what was generated before it."""

import itertools
from dataclasses import dataclass, field, replace

from tests.generated_nodes.expressions import Expressions
from tests.generated_nodes.scope import BOOL, CASES, EVENT, INT, LIST, MODE, OPTION, Variable


@dataclass
class Line:
    """A line and the block under it. `place` is `free` if it may move, or names a group that keeps its order."""

    text: str
    body: list = field(default_factory=list)
    place: str = "free"


@dataclass
class Clauses:
    """Lines that stay together, such as an `if` and its `else`."""

    lines: list
    place: str = "free"


class Blocks(Expressions):
    """`room` is how many more variables the node under way may have."""

    def __init__(self, choices, features):
        super().__init__(choices, features)
        self.room = 0
        # An `unless` cannot read a variable of its own state if the first value has memory.
        self.readable_by_guards = set()

    def variables(self, scope, count):
        """Plans variables. A slow one is sampled by a variable that is defined before it."""
        planned = []
        for _ in range(count):
            flags = [v for v in (*scope.ready, *planned) if v.type in CASES and len(v.clock) < 2]
            clock = ()
            slow_flags = [v for v in flags if v.clock]
            if flags and self.choose.one_in(2 if slow_flags else 5):
                on = self.choose.pick(slow_flags or flags)
                clock = (*on.clock, (on.name, self.choose.pick(CASES[on.type])))
            type_ = BOOL if len(clock) == 1 and self.choose.one_in(4) else self.choose.pick(self.features.types)
            planned.append(Variable(self.fresh("v"), type_, clock))
        self.room -= count
        return planned

    def block(self, scope, own, owed=(), depth=0):
        """Declares and defines `own`, and defines `owed`, which an outer block declared. Gives the scope after."""
        lines = []
        for variable in own:
            if not variable.clock and self.choose.one_in(3):
                plain = self.choose.one_in(2)
                first = self.expression(variable.type, replace(scope, memory=not plain), (), self.choose.below(2))
                if plain and "last(" not in first:
                    self.readable_by_guards.add(variable)
                lines.append(Line(f"{variable.name} = initially({first})"))
                scope = replace(scope, remembered=(*scope.remembered, variable))
        waiting = list(own)
        for variable in self.choose.shuffled(owed):
            waiting.insert(self.choose.below(len(waiting) + 1), variable)
        scope = scope.expecting(*waiting)
        while waiting:
            statement, defined = self._statement(scope, waiting, depth)
            lines.append(statement)
            scope = scope.knowing(*defined)
            waiting = [variable for variable in waiting if variable not in defined]
        if self.features.faults and self.choose.one_in(24):
            lines.append(Line(f"assert {self.expression(INT, scope, (), 1)} % 13 != 4"))
        return lines, scope

    def _statement(self, scope, waiting, depth):
        group = waiting[: self.choose.between(1, 3)]
        fast = [variable for variable in group if not variable.clock]
        if depth < 3 and self.room > 0 and self.choose.below(5) > 1:
            self.room -= 1
            compound = self.choose.pick([self._if, self._match, self._reset, self._automaton, self._automaton])
            clock = group[0].clock
            if not clock:
                group = list(itertools.takewhile(lambda variable: not variable.clock, group))
                return compound(scope, group, depth + 1), group
            # The statement's conditions are as slow as what it defines.
            feed = Variable(self.fresh("feed"), INT)
            sampling = Line(f"{feed.name} = {self.sampled(INT, scope, clock, 1)}")
            statement = compound(scope.on(clock).knowing(feed), [replace(group[0], clock=())], depth + 1)
            return Clauses([sampling, *getattr(statement, "lines", [statement])]), group[:1]
        if fast == group and len(group) == 2 and self.choose.one_in(2):
            return self._unpacking(scope, *group), group
        variable = waiting[0]
        if variable.type in (INT, LIST) and self.choose.one_in(12 if variable.type == INT else 4):
            value = self.feedback(variable, scope)
        else:
            value = self.expression(variable.type, scope, variable.clock, self.choose.between(1, 2))
        if variable.type == INT and self.choose.one_in(3):
            before = f"last({variable.name})" if variable in scope.remembered else f"fby(0, {variable.name})"
            value = f"{before} + {value}" if self.choose.one_in(2) else f"{before} + 1"
        return Line(f"{variable.name} = {self.bounded(value, variable.type)}"), [variable]

    def _unpacking(self, scope, first, second):
        fitting = [node for node in self.nodes if node.outputs == (first.type, second.type)]
        if fitting:
            node = self.choose.pick(fitting)
            arguments = self.arguments(node, scope, (), 1)
            if node.late == "second":
                arguments[-1] = self.expression(node.params[-1], scope.knowing(first), (), 1)
            return Line(f"{first.name}, {second.name} = {node.name}({', '.join(arguments)})")

        def pair(inner):
            return ", ".join(self.bounded(self.expression(v.type, inner, (), 1), v.type) for v in (first, second))

        value = f"fby(({pair(scope)}), ({pair(scope.delayed())}))" if self.choose.one_in(2) else pair(scope)
        return Line(f"{first.name}, {second.name} = {value}")

    def _arm(self, scope, owed, depth):
        """One of several blocks that define the same variables. It may leave a remembered one alone."""
        defined = [variable for variable in owed if variable not in scope.remembered or not self.choose.one_in(3)]
        own = self.variables(scope, self.choose.below(3) if self.room > 0 else 0)
        return self.block(scope, own, defined, depth)

    def _if(self, scope, owed, depth):
        clauses = []
        for keyword in ["if", "elif"][: self.choose.between(1, 2)]:
            options = scope.find([OPTION], ())
            test, inner = self.condition(scope), scope
            if options and self.choose.one_in(3):
                option = self.choose.pick(options)
                test, inner = f"{option.name} is not None", scope.without(option).knowing(Variable(option.name, INT))
            clauses.append(Line(f"{keyword} {test}:", self._arm(inner, owed, depth)[0]))
        if any(variable not in scope.remembered for variable in owed) or self.choose.one_in(2):
            clauses.append(Line("else:", self._arm(scope, owed, depth)[0]))
        return Clauses(clauses)

    def _match(self, scope, owed, depth):
        subject = self.choose.pick([MODE, EVENT, INT])
        bound = Variable(self.fresh("bound"), INT)
        patterns = {
            MODE: self.choose.pick([CASES[MODE], ["Mode.A | Mode.C", "_"]]),
            EVENT: [f"Move({bound.name})", "Stop()"],
            INT: ["0 | 1", f"{bound.name} if {bound.name} % 2 == 0", "_"],
        }[subject]
        cases = []
        for pattern in patterns:
            inner = scope.knowing(bound) if bound.name in pattern else scope
            cases.append(Line(f"case {pattern}:", self._arm(inner, owed, depth)[0], "case"))
        return Line(f"match {self.expression(subject, scope, (), 1)}:", cases)

    def _reset(self, scope, owed, depth):
        own = self.variables(scope, self.choose.below(2))
        return Line(f"with reset({self.condition(scope)}):", self.block(scope, own, owed, depth)[0])

    def _automaton(self, scope, owed, depth):
        kinds = self.choose.pick([['"a"', '"b"', '"c"'], list(CASES[MODE]), ["Run", "Rest", '"idle"']])
        states = kinds if kinds[0] == "Mode.A" else kinds[: self.choose.between(2, 3)]
        named = [Variable(self.fresh("mode"), MODE)] if kinds[0] == "Mode.A" and self.choose.one_in(2) else []
        cases = []
        for index, state in enumerate(states):
            inner, pattern = scope.knowing(*named), {"Rest": "Rest()"}.get(state, state)
            if state == "Run":
                speed = Variable(self.fresh("speed"), INT)
                inner, pattern = scope.knowing(speed), f"Run({speed.name})"
            body, after = self._arm(inner, owed, depth)
            # An `unless` runs before the body, so it has only the previous values of what the body defines.
            own = [v for v in after.remembered if v in self.readable_by_guards and v not in inner.remembered]
            before = replace(inner.without(*owed, *named), remembered=(*inner.remembered, *own))
            # The first transition goes round the states, so that each is reachable.
            targets = [
                states[(index + 1) % len(states)],
                *(self.choose.pick(states) for _ in range(self.choose.below(3))),
            ]
            for target in targets:
                guard, reads = ("unless", before) if self.choose.one_in(3) else ("until", after.delayed())
                resume = ", resume=True" if self.choose.one_in(3) else ""
                body.append(Line(f"{guard}({self.condition(reads)}, {self._mode(target, reads)}{resume})", place=guard))
            cases.append(Line(f"case {pattern}:", body, "case"))
        naming = "".join(f"{mode.name} := " for mode in named)
        return Line(f"match {naming}automaton({self._mode(states[0], scope)}):", cases)

    def _mode(self, state, scope):
        if state == "Run":
            return f"Run({self.bounded(self.expression(INT, scope, (), 1), INT)})"
        return "Rest()" if state == "Rest" else state


def render(statements, shuffle=None, indent=0):
    """The source lines. With `shuffle`, a `random.Random`, each block's lines are in another order."""
    if shuffle:
        slots = shuffle.sample(statements, len(statements))
        groups = {s.place: iter([t for t in statements if t.place == s.place]) for s in statements}
        statements = [slot if slot.place == "free" else next(groups[slot.place]) for slot in slots]
    for statement in statements:
        for line in statement.lines if isinstance(statement, Clauses) else [statement]:
            yield "    " * indent + line.text
            if line.text.endswith(":"):
                yield from render(line.body or [Line("pass")], shuffle, indent + 1)
