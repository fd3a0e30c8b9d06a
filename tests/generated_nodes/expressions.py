"""Generates expressions of a given type and clock, as source text."""

import itertools
from dataclasses import replace

from tests.generated_nodes.scope import (
    BOOL,
    CASES,
    EVENT,
    FLOAT,
    INT,
    LIST,
    MODE,
    OPTION,
    PAIR,
    POINT,
    Signature,
    Variable,
)

CONSTANTS = {
    INT: ["0", "1", "2", "3", "5", "-1", "-7", "10"],
    BOOL: ["False", "True"],
    FLOAT: ["0.0", "0.5", "-1.25", "0.1", "3.0"],
    MODE: list(CASES[MODE]),
    PAIR: ["(0, False)", "(4, True)"],
    POINT: ["Point(0, 0)", "Point(2, -3)"],
    OPTION: ["positive(0)", "positive(6)"],
    EVENT: ["event(0)", "event(4)"],
    LIST: ["[1]", "[3, 1, 2]", "[2, 2]"],
}
# A type in braces stands for an operand.
FORMS = {
    INT: [
        "({int} + {int})", "({int} + {int})", "({int} - {int})", "({int} + 1)", "({int} * 3)", "({int} // 2)",
        "({int} % 5)", "min({int}, {int})", "abs({int})", "int({bool})", "{pair}[0]", "{point}.x", "{point}.total()",
        "or_else({option}, {int})", "distance_of({event})", "triangle({int} % 4)",
    ],
    BOOL: [
        "({int} < {int})", "({int} % 2 == 0)", "({int} % 3 == 1)", "(not {bool})", "({bool} and {bool})",
        "({bool} or {bool})", "({bool} != {bool})", "({mode} == {mode})", "{pair}[1]", "({option} is None)",
        "({point} == {point})", "isinstance({event}, Move)", "(0 <= {int} < 4)",
    ],
    FLOAT: ["({float} + {float})", "({float} * 0.5 - {int})", "({int} / 4)", "({float} / {float})", "({float} % 1.5)"],
    MODE: ["mode_of({int})"],
    PAIR: ["({int}, {bool})"],
    POINT: ["Point({int}, {int})", "replace({point}, y={int})"],
    OPTION: ["({int} if {bool} else None)", "positive({int})"],
    EVENT: ["(Move({int}) if {bool} else Stop())", "event({int})"],
    LIST: ["[{int}, {int}]", "({list} + [{int}])[-4:]", "{list}[1:]", "list(range({int} % 4))", "sorted({list})"],
}  # fmt: skip
WITH_LISTS = {INT: ["len({list})", "sum({list})"], BOOL: ["({int} in {list})"]}
WHEN_WIDE = {INT: ["({int} * {int})", "({int} << 61)"], BOOL: ["({float} < {float})"]}
WITH_FAULTS = ["(60 // ({int} % 11 - 7))", "[4, 5, 6, 7, 8, 9][{int} % 7]"]
BOUNDS = {INT: "small({})", PAIR: "small_pair({})", POINT: "small_point({})"}
BOUNDS |= {OPTION: "positive(small(or_else({}, 0)))", EVENT: "event(small(distance_of({})))"}
OPERANDS = {"int": INT, "bool": BOOL, "float": FLOAT, "mode": MODE, "pair": PAIR}
OPERANDS |= {"point": POINT, "option": OPTION, "event": EVENT, "list": LIST}


class Expressions:
    """Each `_form` method gives text, or None where the form does not apply."""

    def __init__(self, choices, features):
        self.choose = choices
        self.features = features
        self.nodes = [Signature("lagging", (INT, INT), (INT,), late="delayed")]
        self.nodes += [Signature("sampled_total", (BOOL, INT), (INT,), samples=True)]
        self.numbers = itertools.count()

    def fresh(self, stem):
        return f"{stem}{next(self.numbers)}"

    def expression(self, type_, scope, clock=(), depth=2):
        if depth > 0:
            forms = [self._leaf, self._operation, self._operation, self._operation, self._conditional, self._narrowed]
            if scope.memory:
                forms += [self._delay, self._delay, self._call, self._call, self._merge]
            if type_ == LIST:
                forms += [self._comprehension] * 4
            if text := self.choose.pick(forms)(type_, scope, clock, depth - 1):
                return text
        return self._leaf(type_, scope, clock, depth)

    def condition(self, scope, clock=()):
        """Seldom constant, so that both outcomes are seen."""
        if self.choose.one_in(3):
            return f"{self.expression(INT, scope, clock, 1)} % {self.choose.between(2, 4)} == 1"
        return self.expression(BOOL, scope, clock, self.choose.below(3))

    def bounded(self, text, type_):
        """Keeps a value that may be fed back from growing, unless ints are allowed to overflow."""
        return text if self.features.wide else BOUNDS.get(type_, "{}").format(text)

    def arguments(self, signature, scope, clock, depth):
        scopes = [scope] * len(signature.params)
        if signature.late == "delayed":
            scopes[-1] = scope.delayed()
        return [self.expression(type_, inner, clock, depth) for type_, inner in zip(signature.params, scopes)]

    def sampled(self, type_, scope, clock, depth):
        on, case = clock[-1]
        sampling = [node for node in self.nodes if node.samples and node.outputs == (type_,) and case == "True"]
        if sampling and depth > 0 and self.choose.one_in(2):
            return self._sampling_call(self.choose.pick(sampling), scope, clock, depth - 1)
        value = self.expression(type_, scope, clock[:-1], depth)
        return f"when({value}, {on})" if case == "True" else f"when({value}, {on}, {case})"

    def _leaf(self, type_, scope, clock, depth):
        names = [variable.name for variable in scope.find([type_], clock)]
        names += [f"last({v.name})" for v in scope.remembered if (v.type, v.clock) == (type_, clock)]
        if clock and scope.memory and (not names or self.choose.one_in(2)) and not self.choose.one_in(5):
            return self.sampled(type_, scope, clock, max(depth, 0))
        if names and not self.choose.one_in(6):
            return self.choose.pick(names[::-1])
        return self.choose.pick(CONSTANTS[type_])

    def _operation(self, type_, scope, clock, depth):
        forms = FORMS[type_] + WITH_LISTS.get(type_, []) * self.features.lists
        forms += WHEN_WIDE.get(type_, []) * self.features.wide
        if type_ == INT and self.features.faults and self.choose.one_in(16):
            forms = WITH_FAULTS
        first, *rest = self.choose.pick(forms).split("{")
        pieces = [piece.split("}") for piece in rest]
        return first + "".join(self.expression(OPERANDS[kind], scope, clock, depth) + after for kind, after in pieces)

    def _conditional(self, type_, scope, clock, depth):
        then, test, otherwise = (self.expression(part, scope, clock, depth) for part in (type_, BOOL, type_))
        return f"({then} if {test} else {otherwise})"

    def _narrowed(self, type_, scope, clock, depth):
        if type_ != INT or not (options := scope.find([OPTION], clock)):
            return None
        name = self.choose.pick(options).name
        return f"({name} + 1 if {name} is not None else {self.expression(INT, scope, clock, depth)})"

    def _delay(self, type_, scope, clock, depth):
        first = self.expression(type_, scope, clock, self.choose.below(depth + 1))
        then = self.expression(type_, scope.delayed(), clock, depth + self.choose.below(2))
        if first in CONSTANTS[type_] and (known := scope.find([type_], clock)):
            first, then = CONSTANTS[type_][0], known[0].name  # likely to equal another delay, and so to be shared
        return f"fby({first}, {then})"

    def _call(self, type_, scope, clock, depth):
        on_a_flag = bool(clock) and clock[-1][1] == "True"
        flags = scope.find([BOOL], clock)
        fitting = [node for node in self.nodes if type_ in node.outputs]
        fitting = [node for node in fitting if (on_a_flag or not node.samples) and (flags or not node.fills)]
        if type_ == INT and self.features.lists and self.choose.one_in(8):
            return f"dispatch(total, {self.expression(LIST, scope, clock, depth)}, -1)"
        if not fitting:
            return None
        node = self.choose.pick(fitting)
        if node.fills:
            on = self.choose.pick(flags).name
            slow = self.expression(INT, scope, (*clock, (on, "True")), depth)
            rest = self.arguments(replace(node, params=node.params[2:]), scope, clock, depth)
            return f"{node.name}({', '.join([on, slow, *rest])})"
        if node.samples:
            return self._sampling_call(node, scope, clock, depth)
        call = f"{node.name}({', '.join(self.arguments(node, scope, clock, depth))})"
        return call if len(node.outputs) == 1 else f"{call}[{node.outputs.index(type_)}]"

    def _sampling_call(self, node, scope, clock, depth):
        rest = self.arguments(replace(node, params=node.params[1:]), scope, clock[:-1], depth)
        return f"{node.name}({', '.join([clock[-1][0], *rest])})"

    def feedback(self, variable, scope):
        """A value for an int or a list that goes round a loop through a delay in a called node."""
        node = self.choose.pick([node for node in self.nodes if (node.late, node.outputs) == ("delayed", (INT,))])
        if variable.type == INT:
            return f"{node.name}({', '.join(self.arguments(node, scope, variable.clock, 1))} + {variable.name})"
        item = Variable(self.fresh("item"), INT)
        arguments = self.arguments(node, scope.on(variable.clock).knowing(item), (), 1)
        element = f"small({node.name}({', '.join(arguments)} + sum({variable.name})) + {item.name})"
        return f"[{element} for {item.name} in {self._items(self.expression(LIST, scope, variable.clock, 1))}]"

    def _items(self, items):
        if self.choose.one_in(2):
            distinct = items if self.features.faults and self.choose.one_in(8) else f"distinct({items})"
            return f"keyed({distinct}, lambda key: key)"
        return items

    def _merge(self, type_, scope, clock, depth):
        if not (flags := scope.find(CASES, clock)):
            return None
        on = self.choose.pick(flags)
        arms = [f"{case}: {self.expression(type_, scope, (*clock, (on.name, case)), depth)}" for case in CASES[on.type]]
        return f"merge({on.name}, {{{', '.join(arms)}}})"

    def _comprehension(self, type_, scope, clock, depth):
        items = self.expression(LIST, scope, clock, depth)
        item = Variable(self.fresh("item"), INT)
        inner = replace(scope.on(clock).knowing(item), memory=scope.memory and not self.choose.one_in(4))
        element = self.expression(INT, inner, (), depth + 1)
        if inner.memory:
            element = f"{self.choose.pick(['total({})', 'fby(0, {})', '{}']).format(element)} + total({item.name})"
            items = self._items(items)
        filter_ = f" if {item.name} % 3 != 1" if self.choose.one_in(4) else ""
        return f"[{element} for {item.name} in {items}{filter_}]"
