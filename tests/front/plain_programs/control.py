"""Branches, loops, narrowing and `match`."""

from dataclasses import replace

from pysync import vec2
from tests.front.plain_programs.shared import PRIMES, Colour, Holder, Jump, Move, Quit, event, maybe, program


@program
def widening(a, b):
    s = 0
    for _ in range(abs(a)):
        s += 0.5
    x = a
    first = [10, 20][x % 2]
    x = vec2(x, b)
    return s, first, x


@program
def swapping(a, b):
    for _ in range(5):
        a, b = b, a + b
    (c, d), e = (b, a), a
    a = b = c - d
    return a, b, c, d, e


@program
def short_circuit(a, b):
    xs = [1, 2, 3]
    i = abs(a)
    return i < len(xs) and xs[i] > sum([x * xs[i] for x in xs]) - 9, b == 0 or a // b > 0, a and b, a or b or 9


@program
def chained_comparison(a, b):
    xs = [4]
    return a < b <= 5, -9 < a < 0 < b, 0 <= a < len(xs) < xs[a], a == b != 3


@program
def loop_variable_keeps_its_value(a, b):
    i = -1
    for i in range(a):
        if i == b:
            break
    j = 0
    for j in range(3):
        j *= 10
    return i, j


@program
def loops_with_else(a, b):
    for i in range(abs(a)):
        if i == b:
            found = i
            break
    else:
        found = -1
    n = 0
    while n < a:
        n += 1
        if n == b:
            break
        if n % 2:
            continue
        n += 1
    else:
        n = -n
    return found, n


@program
def endless_loop(a, b):
    while True:
        a += 3
        if a > 10:
            result = a / 2
            break
    return result


@program
def walrus(a, b):
    total = a + (a := a * 2)
    if (m := maybe(b)) is not None:
        total += m
    while (b := b - 1) > 0:
        total += b
    return total, a, b, [y for x in PRIMES if (y := x * a) > 10]


@program
def optionals(a, b):
    best = None
    for x in range(a, b):
        if best is None or abs(x) < abs(best):
            best = x
    m = maybe(a)
    return best, m or 0, 0 if m is None else m + 1, m and m * 2, [x + 1 for x in (m, maybe(b)) if x is not None]


@program
def narrowed_fields(a, b):
    holder = Holder(Move(a) if a > b else None)
    if holder.target is None:
        return 0
    return holder.target.by


@program
def unions(a, b):
    e = event(a)
    if isinstance(e, Quit):
        return -1.0, e
    return e.by + e.score(), replace(e, by=b)


@program
def matching(a, b):
    match event(a), b:
        case Move(0), _:
            return 0
        case ((Move(by) | Jump(by, False)), 1 | 2 | 3):
            return by
        case Jump(by=n, high=True), m if n > m:
            return n - m
        case Quit(), m:
            return m * 100
        case _:
            return -1


@program
def matching_lists(a, b):
    match list(range(a)):
        case []:
            return [-1]
        case [only]:
            return [only, only]
        case [first, *middle, final] if final > b:
            return [final, *middle, first]
        case [_, *rest]:
            return rest


@program
def matching_values(a, b):
    colour = list(Colour)[a % 3]
    match colour, a > b, maybe(b):
        case Colour.RED, True, None:
            kind = "first"
        case Colour.GREEN | Colour.BLUE, _, int(n) if n > 2:
            kind = "second"
        case _:
            kind = "third"
    match vec2(a, b):
        case vec2(x, y=3):
            return kind, x
        case other:
            return kind, other.y


@program
def faults(a, b):
    assert a != 7, "seven"
    if a == -7:
        raise KeyError("minus seven")
    return [1, 2, 3][a] + 6 // (b - 3) + min(range(b + 2))


@program
def names_after_a_loop_that_is_sure_to_run(a, b):
    for i in range(3):
        for j in range(4):
            distance = i * j + a / 2
            if distance > b:
                break
    return i, j, distance
