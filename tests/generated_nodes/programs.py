"""Well-formed programs: a node `main`, the nodes that it calls, and inputs for it.

`programs()` is the Hypothesis strategy. `program_from_seed` makes the same kind of program far more cheaply.
"""

import random
from dataclasses import dataclass

from hypothesis import strategies

from pysync.language.source import provide_source
from tests.generated_nodes import support
from tests.generated_nodes.blocks import Blocks, Line, render
from tests.generated_nodes.scope import (
    BOOL,
    EVENT,
    EVERYTHING,
    FLOAT,
    INT,
    LIST,
    MODE,
    OPTION,
    Choices,
    Scope,
    Signature,
    Variable,
)

PRELUDE = "from pysync import *; from tests.generated_nodes.support import *"
INPUTS = {
    INT: lambda rng: rng.randint(-4, 9),
    BOOL: lambda rng: rng.random() < 0.45,
    FLOAT: lambda rng: rng.randint(-8, 8) / 4,
    MODE: lambda rng: rng.choice(list(support.Mode)),
    OPTION: lambda rng: support.positive(rng.randint(-4, 6)),
    EVENT: lambda rng: support.event(rng.randint(-4, 6)),
    LIST: lambda rng: rng.sample(range(6), rng.randint(0, 4)),
}


@dataclass
class Program:
    """`main` takes values of `input_types`, and returns a tuple of `output_types`."""

    nodes: list
    input_types: list
    output_types: list

    def source(self, shuffle=None):
        """The text that follows `PRELUDE`. With `shuffle`, a seed, the equations are in another order."""
        rng = None if shuffle is None else random.Random(shuffle)
        lines = []
        for header, body, result in self.nodes:
            lines += ["", "@node", header, *render(body, rng, 1), f"    return {result}", ""]
        return "\n".join(lines)

    def inputs(self, ticks=24, seed=0):
        """The arguments for each tick."""
        rng = random.Random(seed)
        return [tuple(INPUTS[type_](rng) for type_ in self.input_types) for _ in range(ticks)]

    def __repr__(self):
        return self.source()


class _Generator(Blocks):
    def program(self):
        helpers = [self._helper() for _ in range(self.choose.below(4))]
        extra = [self.choose.pick(self.features.input_types) for _ in range(self.choose.below(3))]
        params = [Variable(self.fresh("in"), type_) for type_ in [INT, BOOL, *extra]]
        scope = Scope(tuple(params))
        self.room = self.features.size
        own = self.variables(scope, self.choose.between(1, max(2, self.room // 3)))
        body, scope = self.block(scope, own)
        shown = [v for v in own if not self.choose.one_in(8)] or own
        outputs = [self._output(variable, scope) for variable in shown]
        result = "".join(f"{text}, " for text, _ in outputs).rstrip()
        main = (_header("main", params, annotated=True), body, f"({result})")
        return Program([*helpers, main], [param.type for param in params], [type_ for _, type_ in outputs])

    def _output(self, variable, scope):
        types = self.features.output_types or self.features.types
        if variable.type in types and (self.features.slow_outputs or not variable.clock):
            return variable.name, variable.type
        return self.expression(INT, scope), INT

    def _helper(self):
        kind = self.choose.pick(["plain", "delayed", "pair", "second", "samples", "fills"])
        types = [INT, INT, *self.features.types]
        params = [Variable(self.fresh("p"), self.choose.pick(types)) for _ in range(self.choose.below(3))]
        if kind in ("samples", "fills"):
            params.insert(0, Variable(self.fresh("p"), BOOL))
        if kind == "fills":
            params.insert(1, Variable(self.fresh("slow"), INT, ((params[0].name, "True"),)))
        late = [Variable(self.fresh("late"), INT)] if kind in ("delayed", "second") else []
        self.room = self.features.size // 3
        outputs = [Variable(self.fresh("out"), INT if self.choose.below(4) else self.choose.pick(types))]
        scope = Scope(tuple(params), tuple(late))
        body, scope = self.block(scope, self.variables(scope, self.choose.below(3)) + outputs)
        if kind in ("pair", "second"):
            outputs.append(Variable(self.fresh("out"), INT))
            body += self.block(scope.knowing(*late), outputs[1:])[0]
        result = ", ".join(output.name for output in outputs)
        if kind == "delayed" and outputs[0].type == INT:
            body.append(Line(f"echo = {self.bounded(f'{result} + fby(0, {late[0].name})', INT)}"))
            result = "echo"
        if kind == "fills":
            body.append(Line(f"filled = merge({params[0].name}, {{True: {params[1].name}, False: -1}})"))
            result = self.bounded(f"{result} + filled", INT) if outputs[0].type == INT else result
        if kind == "samples":
            result = f"when({result}, {params[0].name})"
        params += late
        name = self.fresh("helper")
        shapes = [tuple(variable.type for variable in group) for group in (params, outputs)]
        self.nodes.append(Signature(name, *shapes, kind if late else None, kind == "samples", kind == "fills"))
        return _header(name, params, annotated=self.choose.one_in(2)), body, result


def _header(name, params, annotated):
    return f"def {name}({', '.join(f'{p.name}: {p.type}' if annotated else p.name for p in params)}):"


def load_main(source, **names):
    """The node `main` of a program's text, which may also use these names."""
    names, text = {"__name__": "generated", **names}, f"{PRELUDE}\n{source}"
    provide_source(names, "generated.py", text)
    exec(compile(text, "generated.py", "exec"), names)
    return names["main"]


def program_from_seed(seed, features=EVERYTHING):
    return _Generator(Choices(random.Random(seed).randrange), features).program()


@strategies.composite
def programs(draw, features=EVERYTHING):
    return _Generator(Choices(lambda n: draw(strategies.integers(0, n - 1))), features).program()
