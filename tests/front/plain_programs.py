"""Functions that must give, compiled, exactly what CPython gives. Each takes two ints."""

import cmath
import functools
import itertools
import math
import operator
from dataclasses import dataclass, field, replace
from enum import Enum, IntEnum
from typing import Generic, NamedTuple, TypeVar

import pysync as ps
from pysync import ivec2, mat2, mat3, uint, vec2, vec3, vec4

T = TypeVar("T")
PROGRAMS = []


def program(function):
    PROGRAMS.append(function)
    return function


class Colour(Enum):
    RED = (1, 0)
    GREEN = (0, 1)
    BLUE = (2, 2)

    @property
    def total(self):
        return sum(self.value)

    def scaled(self, by):
        return self.value[0] * by


class Level(IntEnum):
    LOW = 0
    HIGH = 5


@dataclass(frozen=True)
class Body:
    at: vec2
    mass: float = 1.0
    tags: list[int] = field(default_factory=list)

    @property
    def weight(self):
        return self.mass * 9.8

    def moved(self, by):
        return replace(self, at=self.at + by)

    def __add__(self, other):
        return Body(self.at + other.at, self.mass + other.mass)

    @staticmethod
    def origin():
        return Body(vec2(0))

    @classmethod
    def heavy(cls, mass):
        return cls(vec2(1), mass)


class Pair(NamedTuple):
    left: int
    right: int = 7


@dataclass(frozen=True)
class Move:
    by: int

    def score(self):
        return self.by


@dataclass(frozen=True)
class Jump:
    by: int
    high: bool = False

    def score(self):
        return self.by * 0.5


@dataclass(frozen=True)
class Quit:
    pass


@dataclass(frozen=True)
class Box(Generic[T]):
    content: T


@dataclass(frozen=True, order=True)
class Rank:
    major: int
    minor: float


@dataclass(frozen=True)
class Holder:
    target: Move | None


PRIMES = [2, 3, 5, 7, 11]
STEPS = {Colour.RED: ivec2(1, 0), Colour.GREEN: ivec2(0, 1)}
ODD = {1, 3, 5, -7}
ANCHOR = Body(vec2(1, 2), 3.0, [4, 5])


def event(n):
    if n % 3 == 0:
        return Move(n)
    return Jump(n, n > 0) if n % 3 == 1 else Quit()


def maybe(n):
    if n > 0:
        return n


@program
def floor_division(a, b):
    return a // b, a % b, divmod(a, b), (a + 0.5) // b, (a + 0.5) % b, a / b


@program
def powers_and_rounding(a, b):
    return a**2, a ** abs(b), 2**-2, float(a) ** 3, round(a / 2), int(a / 4), math.floor(a / 4), math.ceil(a / 4)


@program
def rounding_to_digits(a, b):
    return round(a / 7, 2), round(2.675, 2), round(0.125 * a, 2), round(a * 125, -1), round(a * 12.5, -1)


@program
def bits(a, b):
    return a & b, a | b, a ^ b, ~a, a << abs(b), a >> abs(b), a.bit_length(), a.bit_count(), (a > 0) & (b > 0)


@program
def bools_are_numbers(a, b):
    return (a > 0) + (b > 0), -(a > 0), (a > b) * 2.5, sum(x > 0 for x in (a, b)), abs(a > 0)


@program
def unsigned(a, b):
    h = uint(a) * 2654435761 + b
    h ^= h >> 15
    return h, int(h), h / 2, -h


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
def ranges(a, b):
    steps = list(range(a, 9 * b, b))
    return list(range(a, b)), list(range(b, a, -2)), steps, list(reversed(range(a, 8, 3))), a in range(b)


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
def enums(a, b):
    colour = Colour.RED if a > b else Colour.BLUE
    level = Level(5 * (a > 0))
    names = [c.name for c in Colour if c is not colour]
    return colour.value, colour.total, colour.scaled(a), level + 1, level == 5, bool(level), names, len(Colour)


@program
def constant_tables(a, b):
    colour = list(Colour)[a % 3]
    step = STEPS[colour] if colour in STEPS else ivec2(9)
    return step, STEPS.get(colour), a in ODD, {1: 0.5, 2: 4}.get(b, -1), sum(v.x for v in STEPS.values()), PRIMES[b % 5]


@program
def records(a, b):
    body = (Body(vec2(a, b)) + Body.heavy(mass=b)).moved(vec2(1, 1))
    pair = Pair(a)._replace(right=b)
    left, right = pair
    same = body == Body.origin(), pair == (a, b), Box(a) == Box(b), Rank(a, 1) < Rank(b, 0.5)
    return body, body.weight, pair, left + right + pair[0], same, ANCHOR.moved(vec2(a)).tags, Box(pair).content.left


@program
def tuples(a, b):
    t = (a, b, 3)
    first, *rest = t
    return t[1:], t + (1.5,), t[a % 3], t[::-1], (a, b) < (b, a), b in t, rest, (*t, first), (a,) * 2, len(t)


@program
def slices(a, b):
    xs = list(range(6))
    return xs[a:], xs[:b], xs[a:b], xs[::-1], xs[a:b:2], xs[a:b:-2], xs[-2:], xs[::b], xs[a::b], xs[1:None]


@program
def list_operators(a, b):
    xs = [a, b] * 2 + [0.5]
    return xs, [0] * a, b * [1, 2], xs == [a, b], xs != [], a in xs, xs.count(a), xs.index(b), [*xs, *range(2)]


@program
def changing_lists(a, b):
    xs = []
    for i in range(5):
        xs.append(i * a)
    xs[0] = 0.5
    xs[-1] += b
    xs.insert(a, 9)
    xs.extend(x for x in range(2))
    xs += [7]
    taken = xs.pop() + xs.pop(b % 3)
    del xs[1]
    xs.remove(xs[2])
    xs[0], xs[1] = xs[1], xs[0]
    ys = xs.copy()
    ys.sort(key=abs, reverse=True)
    xs.reverse()
    return xs, ys, taken


def zeros(n):
    return [[0] * n for _ in range(n)]


@program
def nested_lists(a, b):
    grid = zeros(3)
    for i in range(3):
        for j in range(3):
            grid[i][j] = grid[i - 1][j] + a / (j + 1)
    grid[b % 3].append(1)
    rows = []
    for i in range(3):
        row = [i]
        row.append(b)
        rows.append(row)
    return grid, rows, sum(rows, [])  # noqa: RUF017


@program
def double_buffer(a, b):
    now, later = [a, b, 0], [0, 0, 0]
    for _ in range(3):
        for i in range(3):
            later[i] = now[i - 1] + 1
        now, later = later, now
    return now


@program
def comprehensions(a, b):
    x = 100
    pairs = [(x, y) for x in range(a) if x != b for y in range(x) if (x + y) % 2]
    return (
        pairs,
        x,
        [[i * j for j in range(i)] for i in range(4)],
        [e.by for e in map(event, PRIMES) if e != Quit() if not isinstance(e, Quit)],
    )


@program
def iterators(a, b):
    xs = [a, b, 3]
    pairs = [(i, x, y) for i, (x, y) in enumerate(zip(xs, reversed(PRIMES)), 1)]
    odd = list(enumerate(filter(lambda x: x % 2, xs)))
    return pairs, odd, list(map(operator.mul, xs, PRIMES)), [q - p for p, q in itertools.pairwise(xs)]


@program
def reductions(a, b):
    xs = [a, b, -4, 2]
    extremes = (
        min(xs),
        max(xs, key=abs),
        min(a, b, 0.5),
        max((x for x in xs if x > 6), default=None),
        min((a, 1), (b, 0)),
    )
    found = next((x for x in xs if x > 2), -1)
    return extremes, found, any(x > 4 for x in xs), all(xs), sum(vec2(x, 1) for x in xs), math.prod(xs), sum([], 5)


@program
def sorting(a, b):
    xs = [(x * a % 5, x) for x in range(11)]
    return sorted(xs), sorted(xs, key=lambda p: p[0]), sorted(xs, key=lambda p: p[0], reverse=True), sorted([])


def twice(f, x):
    return f(f(x))


def adder(n):
    return lambda x: x + n


def spread(first, *rest, scale=2):
    return first + sum(rest) * scale


halve = functools.partial(spread, scale=0.5)


@program
def closures(a, b):
    def shifted(x, by=a):
        return x + by + b

    a = 100
    b += 1
    square = lambda x: x * x  # noqa: E731
    nested = twice(lambda x: twice(adder(x), 1), 2)
    return (
        shifted(1),
        twice(shifted, 0),
        twice(square, 1.5),
        nested,
        spread(a),
        spread(*(1, b, 3), scale=a),
        halve(a, b),
    )


def evens(limit):
    for n in range(limit):
        if n == 6:
            return
        if n % 2 == 0:
            yield n
            yield n + 0.5


def both(a, b):
    yield from evens(a)
    yield from range(b)


@program
def generators(a, b):
    seen = []
    for x in both(a, b):
        if x == 2:
            continue
        if x > 4:
            break
        seen.append(x)
    return seen, list(evens(a + 3)), sum(x * y for x in evens(a) for y in evens(b)), any(x > 2 for x in both(b, a))


def mean(xs):
    total = count = 0
    for x in xs:
        total, count = total + x, count + 1
    return total / count if count else 0


@program
def generators_as_arguments(a, b):
    return mean(x * b for x in range(a)), mean(evens(a)), mean(reversed(PRIMES))


@program
def vectors(a, b):
    v = vec3(a, b, 0.5)
    w = vec4(v.zy, 1, a) * 2 - 1
    x, y = ivec2(a, b) // 2
    return v.bgr, w, -v / 2, x + y, ivec2(v.xy * 0.7), v == vec3(a, b, 0.5), v[b % 3], abs(v), ivec2(a, b) % 3, sum(v)


@program
def matrices(a, b):
    m = mat2(a, b, 1, 2)
    return (
        m @ vec2(1, b),
        vec2(1, b) @ m,
        m @ m,
        (m + mat2(2)) * 0.5,
        mat3(m),
        m[1].x,
        -m,
        m == mat2(vec2(a, b), vec2(1, 2)),
    )


@program
def complex_numbers(a, b):
    z = complex(a, b)
    return z * z + 1j, z**2, z**3, z / (1 + 1j), -z.conjugate(), z.real - z.imag, z == a, abs(3 + 4j), cmath.phase(z)


@program
def mathematics(a, b):
    counts = math.gcd(a, b), math.lcm(a, b), math.isqrt(a * a + 3), math.comb(9, abs(a)), math.factorial(abs(b))
    reals = math.hypot(3 * a, 4 * a), math.atan2(a, b), math.fmod(a, b), math.copysign(1, a), math.radians(a)
    more = math.fsum([0.1] * 10), round(math.cbrt(a**3), 12), math.remainder(a, b), math.modf(a / 4), math.ldexp(a, b)
    return counts, reals, more, math.isclose(a, a + 1e-12), pow(a, 5, 7), math.log(8, 2), math.dist((0, 0), (3, 4))


def total_of(*keys):
    total = keys[0] if len(keys) > 0 else 0
    for key in keys:
        if isinstance(key, vec2):
            for part in key:
                if part < 0:
                    break
                total += part
        else:
            total += key // 2
    return total


@program
def tuples_of_mixed_types(a, b):
    for final in (a, vec2(b), 2**60 + 1):
        if final == final and a == 4:
            return None
    return total_of(), total_of(a), total_of(a, vec2(a, b), b / 2), final


@program
def combined_items(a, b):
    xs, seen = [a, b, 3], []
    for x, y in itertools.product(xs, range(1, b)):
        xs[2] = 9
        if y == 3:
            break
        seen.append(x * y)
    cube = list(itertools.product((a, b), repeat=3)), list(itertools.product([], xs))
    pairs = [p - q for p, q in itertools.combinations(range(a), 2) if q != b], list(itertools.combinations(xs, 3))
    chained = list(itertools.chain(xs, (x / 2 for x in xs if x), range(b)))
    reduced = functools.reduce(lambda t, x: t / 2 + x, xs, 0), functools.reduce(operator.mul, (x + 1 for x in xs))
    return seen, cube, pairs, chained, reduced


@program
def a_loop_sees_its_list_change(a, b):
    xs, rows = [a, 0, 0, 0], [[a, 0, 0], [b, 0, 0]]
    for i, x in enumerate(xs):
        xs[(i + 1) % 4] = x / 2 + b
    for i, x in enumerate(rows[1]):
        rows[1][i - 2] = x + 0.5
    return xs, rows


@program
def resolved_by_object(a, b):
    def length(x):
        return x * 2

    return length(a), ps.length(vec2(3, 4)), ps.max(vec2(a, b), 0), ps.clamp(a, 0, 2), ps.mix(0, 10, 0.5)


@program
def awkward_names(input, out):
    filter, sample, half, main, struct, distance, gl_x, a__b, θ = range(9)
    F, I, C, self, lambda_, wrap = input, out, 1, 2, 3, 4  # noqa: E741
    return filter + sample + half + main + struct + distance + gl_x + a__b + θ + F + I + C + self + lambda_ + wrap


@program
def faults(a, b):
    assert a != 7, "seven"
    if a == -7:
        raise KeyError("minus seven")
    return [1, 2, 3][a] + 6 // (b - 3) + min(range(b + 2))
