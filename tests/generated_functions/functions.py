"""Random plain functions of `(a: int, b: int, x: float)`, which raise nothing and always end."""

import itertools
import random

from hypothesis import strategies

from tests.generated_functions.expressions import BOOL, BOUNDED, COMPOUND, EXACT, INT, KINDS, LIST, expression
from tests.generated_nodes.scope import Choices

PRELUDE = """from pysync import *; import math; from tests.generated_nodes.support import *
TABLE = [4, -9, 2]
def twice(f, n): return f(f(n))"""
INPUTS = [(0, 0, 0.0), (7, -2, 2.5), (-7, 2, -3.5), (-9, -4, 0.0625), (123, 45, -17.75), (1, -1, 0.5), (-300, 7, 31.0)]
_NAMES = ["input", "out", "filter", "sample", "half", "main", "struct", "gl_x", "a__b", "θ", "index", "texture", "left"]
_LOOPS_OVER = ["range(a % 4)", "range(3, b % 3, -1)", "range(-2, 5, 3)", "range(4, 0, -1)", "reversed(TABLE)", "[b]"]


class _Generator:
    def __init__(self, choose, size):
        self.choose, self.room = choose, size
        self.names = itertools.chain(_NAMES[choose.below(len(_NAMES)) :], (f"t{n}" for n in itertools.count()))
        self.results = [choose.pick(KINDS + COMPOUND) for _ in range(2)]

    def function(self, name):
        variables = {"a": INT, "b": INT, "x": EXACT}
        body = self.block(variables, self.room, in_loop=False)
        return "\n".join([f"def {name}(a: int, b: int, x: float):", *_indented([*body, self.result(variables)]), ""])

    def value(self, kind, variables, depth=2):
        return expression(self.choose, kind, variables, depth)

    def bounded(self, kind, variables):
        return BOUNDED.get(kind, "{}").format(self.value(kind, variables))

    def result(self, variables):
        ints = " + ".join(name for name, kind in variables.items() if kind == INT)
        return f"return {', '.join(self.value(kind, variables) for kind in self.results)}, {ints}"

    def block(self, variables, length, in_loop):
        lines = []
        for _ in range(length):
            if self.room > 0:
                self.room -= 1
                lines += self.statement(variables, in_loop)
        return lines or self.assignment(variables)

    def inner(self, header, variables, in_loop, **more):
        return [header, *_indented(self.block(variables | more, self.choose.between(1, 2), in_loop))]

    def assignment(self, variables):
        name = self.choose.pick([name for name in variables if not name.startswith("round")])
        return [f"{name} = {self.bounded(variables[name], variables)}"]

    def leaving(self, variables, in_loop):
        jump = self.choose.pick(["break", "continue", None, "break"] if in_loop else [None]) or self.result(variables)
        work = self.assignment(variables) if self.choose.one_in(2) else []
        return [f"if {self.value(BOOL, variables, depth=1)}:", *_indented([*work, jump])]

    def loop(self, header, variables, **more):
        lines = self.inner(header, variables, True, **more)
        for _ in range(self.choose.below(3)):
            lines += _indented(self.leaving(variables | more, in_loop=True))
        return lines + (["else:", *_indented(self.assignment(variables))] if self.choose.one_in(4) else [])

    def statement(self, variables, in_loop):
        def value(kind):
            return self.value(kind, variables, depth=1)

        counter = f"round{self.room}"
        match self.choose.below(13):
            case 0 | 1 | 2:
                name, kind = next(self.names), self.choose.pick(KINDS + COMPOUND)
                line = f"{name} = {self.bounded(kind, variables)}"
                variables[name] = kind
                return [line]
            case 3:
                return [f"a, b = b, (a + {value(INT)}) % 97"]
            case 4:
                lines = self.inner(f"if {self.value(BOOL, variables)}:", variables, in_loop)
                for header in [f"elif {value(BOOL)}:", "else:"][self.choose.below(3) :]:
                    lines += self.inner(header, variables, in_loop)
                return lines
            case 5:
                items = self.choose.pick(_LOOPS_OVER)
                return self.loop(f"for {counter} in {items}:", variables, **{counter: INT})
            case 6:
                header, *body = self.loop(f"while {counter} < 3 and {value(BOOL)}:", variables)
                return [f"{counter} = 0", header, f"    {counter} += 1", *body]
            case 7:
                return self.leaving(variables, in_loop)
            case 8:
                cases = self.inner("case (0 | 1, True):", variables, in_loop)
                cases += self.inner(f"case ({counter}, _) if {value(BOOL)}:", variables, in_loop, **{counter: INT})
                return [f"match ({value(INT)} % 4, {value(BOOL)}):", *_indented(cases)]
            case 9:
                own = f"own{self.room}"
                store = f"{own}[{value(INT)} % 6 - 3] = {value(INT)} % 50"
                return [f"{own} = list({value(LIST)})", store, f"{own}[0] += 1", f"a = ({own}[0] - {own}[b % 3]) % 99"]
            case 10:
                return [f"a = (b + (b := {value(INT)} % 31) * b) % 211"]
        return self.assignment(variables)


def _indented(lines):
    return [f"    {line}" for line in lines]


def function_from_seed(seed, name="f", size=5):
    return _Generator(Choices(random.Random(seed).randrange), size).function(name)


@strategies.composite
def functions(draw, name="f", size=5):
    return _Generator(Choices(lambda n: draw(strategies.integers(0, n - 1))), size).function(name)
