"""Random processes that use only what CPython's generators have too."""

import random

PRELUDE = """
class Boom(Exception):
    def __init__(self, power):
        self.power = power

class Bigger(Boom):
    pass

def shown(value):
    print("yield")
    return value

def pick(xs, i):
    return xs[i] * 2

def checked(n):
    if n % 5 == 0:
        raise KeyError("five")
    assert n % 7 != 1
    return sum([12 // (n + k) for k in range(2)])
"""
LONGEST = 110
NAMES = ("a", "b", "c")
CAUGHT = (
    *("ZeroDivisionError", "ArithmeticError", "IndexError", "LookupError", "ValueError", "AssertionError", "Boom"),
    *("Bigger", "Exception", "(KeyError, Boom)", "GeneratorExit", "BaseException"),
)


def program(seed):
    """Source that defines `top(a, b)`, which receives ints."""
    rng = random.Random(seed)
    while len((source := Writer(rng).program()).splitlines()) > LONGEST:
        pass
    return source


def indented(lines):
    return ["    " + line for line in lines]


class Writer:
    def __init__(self, rng):
        self.rng, self.subs, self.counters = rng, [], 0

    def program(self):
        lines = []
        for name in [*(f"sub{n}" for n in range(self.rng.randrange(3))), "top"]:
            start = ["c, level, maybe, xs = 1, 0, None, [2, 3]", "a = yield shown(a)"]
            end = ["yield shown(a + b + c + len(xs) + sum(xs))", "yield shown(level)", "return b"]
            body = []
            for _ in range(self.rng.randint(2, 4)):
                part = self.statement(3 if name == "top" else 2, in_loop=False, in_handler=False)
                is_shielded = self.rng.random() < 0.4  # or few programs would get far
                body += ["try:", *indented(part), "except Exception:", "    print(a, b, c)"] if is_shielded else part
            lines += ["@process", f"def {name}(a, b):", *indented(start + body + end)]
            self.subs.append(name)
        return PRELUDE + "\n".join(lines) + "\n"

    def choose(self, weighted):
        return self.rng.choices(list(weighted), list(weighted.values()))[0]

    def value(self, depth=2):
        if depth == 0 or self.rng.random() < 0.25:
            return self.rng.choice([*NAMES, *NAMES, "0", "1", "2", "-3", "len(xs)"])
        forms = {"({} + {})": 4, "({} - {})": 3, "({} * {} % 11)": 2, "({} // {})": 1, "({} % {})": 1, "xs[{} % 4]": 1}
        forms |= {"pick(xs, {} % 4)": 0.5, "checked({})": 0.7, "(1 << {} % 5 - 1)": 0.4, "(yield shown({}))": 2}
        forms |= {"({} if {} > 1 else {})": 1, "({} and {})": 0.7, "({} or {})": 0.7}
        forms |= {f"(yield from {sub}({{}}, {{}}))": 0.7 for sub in self.subs}
        form = self.choose(forms)
        return form.format(*(self.value(depth - 1) for _ in range(form.count("{}"))))

    def test(self):
        return self.rng.choice(["{} < {}", "{} % 2 == 0", "{} != {}"]).format(self.value(1), self.value(1))

    def block(self, depth, **where):
        return [line for _ in range(self.rng.randint(1, 3)) for line in self.statement(depth, **where)]

    def statement(self, depth, **where):
        kinds = {self.simple: 8, self.jump: 2}
        kinds |= {self.branch: 2, self.loop: 2, self.match: 0.7, self.attempt: 4} if depth else {}
        return self.choose(kinds)(depth - 1, **where)

    def simple(self, depth, **where):
        name, other = self.rng.sample(NAMES, 2)
        forms = {f"{name} = {{}} % 13": 4, f"{name} += {{}} % 3": 1, f"{name}, {other} = {{}} % 9, {{}} % 9": 1}
        forms |= {f"{name} = yield shown({{}})": 3, "yield shown({})": 2, "yield shown(None)": 0.4, "print({})": 2}
        forms |= {"xs.append({} % 9)": 1, f"xs[{name} % 4] = {{}} % 9": 1, f"{name} = xs.pop()": 0.6}
        forms |= {"level = {} / 2": 0.6, "level = {}": 0.6, "yield shown(level)": 0.6, "maybe = {}": 0.6}
        forms |= {"maybe = None": 0.4, "yield shown(maybe)": 0.6, "assert {} != 2": 0.4}
        forms |= {f"yield from {sub}({{}}, {{}})": 1 for sub in self.subs}
        form = self.choose(forms)
        if form.startswith("xs."):  # the argument may not change the list that it goes into
            return [f"{other} = {self.value()} % 9", f"xs.append({other})"]
        return [form.format(*(self.value() for _ in range(form.count("{}"))))]

    def jump(self, depth, in_loop, in_handler):
        jumps = {"raise ValueError": 1, f"raise Boom({self.value(1)})": 2, "raise Bigger(power=a)": 1}
        jumps |= {f"return {self.value(1)}": 1.5}
        jumps |= {"break": 3, "continue": 3} if in_loop else {}
        jumps |= {"raise": 4} if in_handler else {}
        jump = self.choose(jumps)
        return [jump] if self.rng.random() < 0.15 else [f"if {self.test()}:", *indented([jump])]

    def under(self, head, depth, **where):
        return [head, *indented(self.block(depth, **where))]

    def branch(self, depth, **where):
        heads = [f"if {self.test()}:", f"elif {self.test()}:", "else:"]
        return [
            line
            for n, head in enumerate(heads)
            if not n or self.rng.random() < 0.4
            for line in self.under(head, depth, **where)
        ]

    def match(self, depth, **where):
        cases = ["case 0:", f"case 1 | 2 if {self.test()}:", "case _:"][: self.rng.randint(2, 3)]
        return [
            f"match {self.value(1)} % 4:",
            *indented(line for case in cases for line in self.under(case, depth, **where)),
        ]

    def loop(self, depth, in_loop, in_handler):
        self.counters += 1
        name, counter = self.rng.choice(NAMES), f"n{self.counters}"
        head, *first = self.rng.choice(
            [
                [f"for {name} in range({self.value(1)} % 4):"],
                [f"for {name} in range(4, 0, -2):"],
                [f"for {name} in list(xs):"],
                [f"for {counter}, {name} in enumerate((a, 5)):"],
                [f"for {name} in (k * 2 for k in range(5) if k % 2):"],
                [f"while {counter} < 3 and {self.test()}:", f"{counter} += 1"],
            ]
        )
        body = indented(first + self.block(depth, in_loop=True, in_handler=in_handler))
        rest = self.under("else:", depth, in_loop=in_loop, in_handler=in_handler) if self.rng.random() < 0.2 else []
        return [f"{counter} = 0", head, *body, *rest]

    def attempt(self, depth, in_loop, in_handler):
        lines = self.under("try:", depth, in_loop=in_loop, in_handler=in_handler)
        classes = self.rng.sample(CAUGHT, self.rng.randrange(3))
        for cls in classes:
            is_named = cls in ("Boom", "Bigger")
            lines += [f"except {cls} as boom:", "    c = boom.power % 9"] if is_named else [f"except {cls}:"]
            lines += indented(self.block(depth, in_loop=in_loop, in_handler=True))
        if classes and self.rng.random() < 0.3:
            lines += self.under("else:", depth, in_loop=in_loop, in_handler=in_handler)
        if not classes or self.rng.random() < 0.4:
            lines += self.under("finally:", depth, in_loop=in_loop, in_handler=False)
        return lines
