"""Random programs: comprehensions whose elements part ways, and nodes with heavy parts that may be independent."""

import random
import textwrap

_HELPERS = """
def first_above(xs, limit):
    for position, value in enumerate(xs):
        if value > limit:
            return position
    return None

def steps_to_one(n):
    steps = 0
    while n > 1 and steps < 9:
        n = n // 2 if n % 2 == 0 else 3 * n + 1
        steps += 1
    return steps
"""


class _Element:
    """Writes the body of `element(x, i, xs, n)`. `x` and `i` are its own; `xs` and `n` are shared."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.floats, self.ints = ["a", "b", "x", "v.x", "v.y"], ["j", "k", "i", "n"]
        self.names = 0
        self.risk = self.random.choice([0, 0, 0.1])

    def pick(self, *makers):
        return self.random.choice(makers)()

    def real(self, depth=2):
        if not depth:
            return self.random.choice([*self.floats, *self.floats[-2:], "0.5", "-1.25"])
        real, whole = (lambda: self.real(depth - 1)), (lambda: self.whole(depth - 1))
        if self.random.random() < self.risk:
            return f"xs[{whole()}]"
        return self.pick(
            real,
            lambda: f"({real()} {self.random.choice('+-*')} {real()})",
            lambda: f"({real()} {self.random.choice('+-/')} {real()})",
            lambda: f"({real()} if {self.test(depth - 1)} else {real()})",
            lambda: f"{self.random.choice(['min', 'max'])}({real()}, {real()})",
            lambda: f"{self.random.choice(['abs', 'floor', 'sqrt', '-', 'fract', 'sin'])}({real()})",
            lambda: f"({whole()} * 0.25)",
        )

    def whole(self, depth=2):
        if not depth:
            return self.random.choice([*self.ints, *self.ints[-2:], "3", "-2"])
        whole = lambda: self.whole(depth - 1)  # noqa: E731
        if self.random.random() < self.risk:
            return self.pick(lambda: f"({whole()} // {whole()})", lambda: f"int({self.real(depth - 1)})")
        return self.pick(
            whole,
            lambda: f"({whole()} {self.random.choice('+-*^&|')} {whole()})",
            lambda: f"({whole()} {self.random.choice(['//', '%', '>>', '<<'])} {self.random.choice([2, 3, 7])})",
            lambda: f"({whole()} if {self.test(depth - 1)} else {whole()})",
            lambda: f"int({self.test(depth - 1)})",
        )

    def test(self, depth=1):
        comparison = self.random.choice(["<", ">=", "!=", ">", "=="])
        simple = [lambda: f"{self.real(depth)} {comparison} {self.real(0)}", lambda: f"{self.whole(depth)} % 3 == 1"]
        if not depth:
            return self.pick(*simple, lambda: "flag")
        return self.pick(
            *simple,
            *simple,
            lambda: f"({self.test(0)} {self.random.choice(['and', 'or', 'and not'])} {self.test(0)})",
            lambda: f"(0 <= (at{self.fresh()} := {self.whole(1)}) < len(xs) and xs[at{self.names}] > 0)",
        )

    def fresh(self):
        self.names += 1
        return self.names

    def block(self, depth, in_loop, floats=(), ints=()):
        outer = self.floats, self.ints
        self.floats, self.ints = [*self.floats, *floats], [*self.ints, *ints]
        lines = [self.statement(depth, in_loop) for _ in range(self.random.randint(1, 3))]
        self.floats, self.ints = outer
        return textwrap.indent("\n".join(lines), "    ")

    def statement(self, depth, in_loop):
        simple = [
            lambda: f"{self.random.choice('ab')} {self.random.choice(['=', '+=', '-='])} {self.real()}",
            lambda: f"{self.random.choice('jk')} {self.random.choice(['=', '+='])} {self.whole()}",
            lambda: self.pick(lambda: "a, b = b, a + b", lambda: f"v = v.yx * 0.5 + {self.real(1)}"),
            lambda: f"flag = {self.test()}",
            self.local,
        ]
        jumps = ["break", "continue"] * 2 * in_loop + [f"return b, {self.whole(0)}, flag, v"]
        nested = [
            lambda: f"if {self.test()}:\n{self.block(depth - 1, in_loop)}",
            lambda: f"if {self.test()}:\n{self.block(depth - 1, in_loop)}\nelse:\n{self.block(depth - 1, in_loop)}",
            lambda: f"if {self.test()}:\n{self.block(0, False)}\n    {self.random.choice(jumps)}",
            lambda: self.loop(depth - 1),
            lambda: self.pick(
                lambda: f"k += steps_to_one({self.whole(1)})",
                lambda: f"if (p{self.fresh()} := first_above(xs, x)) is not None:\n    j += p{self.names}",
                lambda: f"assert {self.whole(1)} % 29 != 11" if self.risk else "a += sum(y * x for y in xs)",
            ),
        ]
        return self.pick(*simple, *nested * bool(depth))

    def local(self):
        name, value = f"t{self.fresh()}", self.real()
        self.floats.append(name)
        return f"{name} = {value}"

    def loop(self, depth):
        name = f"n{self.fresh()}"
        bounds = self.random.choice(["5", "n", "i % 5", "i % 3, 4", "j % 7, -1, -2", "len(xs)"])
        return self.pick(
            lambda: f"for {name} in xs:\n{self.block(depth, True, floats=[name])}",
            lambda: f"for {name} in range({bounds}):\n{self.block(depth, True, ints=[name])}",
            lambda: (
                f"{name} = 0\nwhile {name} < 6 and {self.test(0)}:\n    {name} += 1\n"
                + self.block(depth, True, ints=[name])
            ),
        )


def comprehension(seed):
    """The source of a node `main(own, xs, n)` that maps a function, or a node with memory, over `own`."""
    element = _Element(seed)
    body = "\n".join([element.block(1, False), textwrap.indent(element.loop(2), "    "), element.block(1, False)])
    call = element.random.choice(["element(x, i, xs, n)", "remembering(x, i, xs, n)"])
    clauses = element.random.choice(["", "", " if i % 3 != n", " for n in range(i % 3)"])
    return f"""{_HELPERS}
def element(x, i, xs, n):
    a, b, j, k, flag, v = 0.5, x, 1, i, False, vec2(1, 2)
{body}
    return a + b, j ^ k, flag, v

@node
def remembering(x, i, xs, n):
    result = element(x + fby(0.0, x), i, xs, n)
    if result[2]:
        count = fby(0, count + 1)
    else:
        count = -1
    return result, count

@node
def main(own: list[float], xs: list[float], n: int):
    return [{call} for i, x in enumerate(own){clauses}]
"""


_PARTS = """
def churn(x, n):
    k = 0
    while k < n:
        x, k = (x * 31 + k) % 1009, k + 1
    return x

def grown(xs, n):
    out = [len(xs)]
    while len(out) < n:
        out.append((out[-1] * 7 + sum(xs)) % 101)
    return out

def bumped(xs, n):
    out = xs + [1]
    for k in range(n):
        out[k % len(out)] += k
    return out[:6]

@node
def tile(x, n):
    t = initially(1)
    t = churn(last(t) + x, n)
    return t

@node
def strip(xs, n):
    kept = initially([2])
    kept = grown(last(kept) + xs, n)
    return kept
"""


def heavy_parts(seed):
    """The source of a node `main(n, c)` whose equations depend on each other here and there, and may fail."""
    chance = random.Random(seed)
    ints, lists, lines = ["n", "n + 1", "7"], ["[n]", "[1, 2]"], []
    for number in range(chance.randint(3, 9)):
        x, y, xs = chance.choice(ints), chance.choice(ints), chance.choice(lists)
        if chance.random() < 0.35:
            name, value = f"xs{number}", chance.choice([f"strip({xs}, n)", f"grown({xs}, n)", f"bumped({xs}, n)"])
            lists.append(name)
        else:
            light = [f"{x} + {y}", f"1000 // (({x}) % 13)", f"{xs}[({x}) % 3]", f"fby(0, {x})"]
            name, value = f"x{number}", chance.choice([f"tile({x}, n)", f"churn({x}, n)"] * 3 + light)
            ints.append(name)
        lines.append(
            chance.choice(
                [f"{name} = {value}"] * 4
                + [f"with reset(c):\n    {name} = {value}", f"if c:\n    {name} = {value}\nelse:\n    {name} = {value}"]
            )
        )
    body = textwrap.indent("\n".join(lines), "    ")
    return f"{_PARTS}\n@node\ndef main(n: int, c: bool):\n{body}\n    return {', '.join(ints[3:] + lists[2:])}\n"


def chain(count):
    """The source of a node `main(m0)` with so many filters in a row."""
    lines = [f"    m{i} = initially(1.0)\n    m{i} = 0.9 * last(m{i}) + 0.1 * m{i - 1}\n" for i in range(1, count + 1)]
    return f"\n@node\ndef main(m0: float) -> float:\n{''.join(lines)}    return m{count}\n"
