"""What a generated expression may read, and the source of the generator's choices."""

from dataclasses import dataclass, replace

INT, BOOL, FLOAT, MODE = "int", "bool", "float", "Mode"
PAIR, POINT, OPTION, EVENT, LIST = "tuple[int, bool]", "Point", "int | None", "Move | Stop", "list[int]"
CASES = {BOOL: ("True", "False"), MODE: ("Mode.A", "Mode.B", "Mode.C")}


@dataclass(frozen=True)
class Features:
    """`wide` allows floats and ints that overflow; without it every int fits easily in 32 bits."""

    lists: bool = True
    faults: bool = True
    wide: bool = True
    slow_outputs: bool = True
    input_types: tuple[str, ...] = (INT, BOOL, MODE, OPTION, EVENT, LIST, FLOAT)
    output_types: tuple[str, ...] | None = None
    size: int = 14  # about how many variables the main node has

    @property
    def types(self):
        common = [INT] * 6 + [BOOL] * 3 + [MODE, PAIR, POINT, OPTION, EVENT]
        return common + [LIST] * 2 * self.lists + [FLOAT] * self.wide


EVERYTHING = Features()
FOR_THE_GPU = Features(False, False, False, False, input_types=(INT, BOOL), output_types=(INT, BOOL), size=6)


class Choices:
    """Decisions made from `below(n)`, an int in range(n). Zero is always the simplest, so Hypothesis can shrink."""

    def __init__(self, below):
        self.below = below

    def between(self, low, high):
        return low + self.below(high - low + 1)

    def one_in(self, n):
        return self.below(n) == n - 1

    def pick(self, options):
        return options[self.below(len(options))]

    def shuffled(self, items):
        items = list(items)
        return [items.pop(self.below(len(items))) for _ in range(len(items))]


@dataclass(frozen=True)
class Variable:
    """`clock` lists the (variable, case) pairs that sample it, outermost first."""

    name: str
    type: str
    clock: tuple = ()


@dataclass(frozen=True)
class Signature:
    """A generated node.

    `late` says how it reads its last parameter: `delayed`, only through a delay; `second`, only for its second
    output. With `samples`, its output is present where its first parameter is true; with `fills`, its second
    parameter is.
    """

    name: str
    params: tuple[str, ...]
    outputs: tuple[str, ...]
    late: str | None = None
    samples: bool = False
    fills: bool = False


@dataclass(frozen=True)
class Scope:
    """`ready` variables can be read now with no cycle, `later` ones under a delay, `remembered` ones by `last`."""

    ready: tuple[Variable, ...] = ()
    later: tuple[Variable, ...] = ()
    remembered: tuple[Variable, ...] = ()
    memory: bool = True  # whether stream operators may stand here

    def knowing(self, *variables):
        later = tuple(variable for variable in self.later if variable not in variables)
        return replace(self, ready=self.ready + variables, later=later)

    def expecting(self, *variables):
        return replace(self, later=tuple(dict.fromkeys(self.later + variables)))

    def without(self, *variables):
        ready, later = (tuple(v for v in group if v not in variables) for group in (self.ready, self.later))
        return replace(self, ready=ready, later=later)

    def delayed(self):
        return replace(self, ready=self.ready + self.later, later=())

    def on(self, clock):
        """The scope of code that runs on this clock, which is its own base."""
        ready, later, remembered = (
            tuple(Variable(variable.name, variable.type) for variable in group if variable.clock == clock)
            for group in (self.ready, self.later, self.remembered)
        )
        return Scope(ready, later, remembered, self.memory)

    def find(self, types, clock):
        return [variable for variable in self.ready if variable.type in types and variable.clock == clock]
