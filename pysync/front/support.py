"""Operations that the front end compiles from source, like a user's functions."""

from __future__ import annotations

import math
from typing import Any

from pysync.values import mat2, mat3, mat4, vec2, vec3, vec4
from pysync.values.marks import builtin


def complex_product(a: complex, b: complex) -> complex:
    return complex(a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real)


def complex_quotient(a: complex, b: complex) -> complex:
    # Smith's method, which scales by the larger part so that nothing overflows early.
    if abs(b.real) >= abs(b.imag):
        ratio = b.imag / b.real
        scale = b.real + b.imag * ratio
        return complex((a.real + a.imag * ratio) / scale, (a.imag - a.real * ratio) / scale)
    ratio = b.real / b.imag
    scale = b.real * ratio + b.imag
    return complex((a.real * ratio + a.imag) / scale, (a.imag * ratio - a.real) / scale)


def complex_whole_power(base: complex, exponent: int) -> complex:
    result, remaining = 1 + 0j, abs(exponent)
    while remaining > 0:
        if remaining & 1:
            result *= base
        base *= base
        remaining >>= 1
    return result if exponent >= 0 else 1 / result


def complex_power(base: complex, exponent: complex) -> complex:
    if base == 0:
        return 1 + 0j if exponent == 0 else 0j
    return complex_exp(exponent * complex_log(base))


def complex_abs(z: complex) -> float:
    return math.sqrt(z.real * z.real + z.imag * z.imag)


def complex_conjugate(z: complex) -> complex:
    return complex(z.real, -z.imag)


def complex_phase(z: complex) -> float:
    return math.atan2(z.imag, z.real)


def complex_polar(z: complex) -> tuple[float, float]:
    return abs(z), complex_phase(z)


def complex_rect(r: float, phi: float) -> complex:
    return complex(r * math.cos(phi), r * math.sin(phi))


def complex_exp(z: complex) -> complex:
    return complex_rect(math.exp(z.real), z.imag)


def complex_log(z: complex) -> complex:
    return complex(math.log(abs(z)), complex_phase(z))


def complex_sqrt(z: complex) -> complex:
    return complex_rect(math.sqrt(abs(z)), complex_phase(z) / 2)


def complex_sin(z: complex) -> complex:
    return complex(math.sin(z.real) * math.cosh(z.imag), math.cos(z.real) * math.sinh(z.imag))


def complex_cos(z: complex) -> complex:
    return complex(math.cos(z.real) * math.cosh(z.imag), -math.sin(z.real) * math.sinh(z.imag))


@builtin("mg", "({0} * {1})")
def matrix_times_vector(m: Any, v: Any) -> Any:
    if isinstance(m, mat2):
        return m[0] * v.x + m[1] * v.y
    if isinstance(m, mat3):
        return m[0] * v.x + m[1] * v.y + m[2] * v.z
    return m[0] * v.x + m[1] * v.y + m[2] * v.z + m[3] * v.w


def _dot(a: Any, b: Any) -> Any:
    if isinstance(a, vec2):
        return a.x * b.x + a.y * b.y
    if isinstance(a, vec3):
        return a.x * b.x + a.y * b.y + a.z * b.z
    return a.x * b.x + a.y * b.y + a.z * b.z + a.w * b.w


@builtin("gm", "({0} * {1})")
def vector_times_matrix(v: Any, m: Any) -> Any:
    if isinstance(m, mat2):
        return vec2(_dot(v, m[0]), _dot(v, m[1]))
    if isinstance(m, mat3):
        return vec3(_dot(v, m[0]), _dot(v, m[1]), _dot(v, m[2]))
    return vec4(_dot(v, m[0]), _dot(v, m[1]), _dot(v, m[2]), _dot(v, m[3]))


@builtin("mm", "({0} * {1})")
def matrix_product(a: Any, b: Any) -> Any:
    if isinstance(a, mat2):
        return mat2(a @ b[0], a @ b[1])
    if isinstance(a, mat3):
        return mat3(a @ b[0], a @ b[1], a @ b[2])
    return mat4(a @ b[0], a @ b[1], a @ b[2], a @ b[3])


def logarithm(x: float, base: float) -> float:
    return math.log(x) / math.log(base)


def hypot(*sides: float) -> float:
    return math.sqrt(sum(float(side) * side for side in sides))


def dist(p: Any, q: Any) -> float:
    return math.sqrt(sum(float(a - b) ** 2 for a, b in zip(p, q)))


def cbrt(x: float) -> float:
    root = math.copysign(abs(x) ** (1 / 3), x)
    # One Newton step makes exact cubes come out exact.
    return root - (root - x / (root * root)) / 3 if root and math.isfinite(root) else root


def radians(degrees: float) -> float:
    return degrees * (math.pi / 180)


def degrees(radians: float) -> float:
    return radians * (180 / math.pi)


def isfinite(x: float) -> bool:
    return not (math.isnan(x) or math.isinf(x))


def isclose(a: float, b: float, *, rel_tol: float = 1e-9, abs_tol: float = 0.0) -> bool:
    return a == b or (isfinite(a) and isfinite(b) and abs(a - b) <= max(rel_tol * max(abs(a), abs(b)), abs_tol))


def modf(x: float) -> tuple[float, float]:
    fraction = math.copysign(0.0, x) if math.isinf(x) else math.fmod(x, 1.0)
    return fraction, x - fraction


def remainder(x: float, y: float) -> float:
    rest, size = math.fmod(x, y), abs(y)
    odd = abs(math.fmod(x, 2 * y)) >= size
    return rest - math.copysign(size, rest) if 2 * abs(rest) > size or (2 * abs(rest) == size and odd) else rest


def ldexp(x: float, exponent: int) -> float:
    return x * math.exp2(exponent // 2) * math.exp2(exponent - exponent // 2)


def exact_sum(numbers: list[float]) -> float:
    # Shewchuk's method: the partial sums do not overlap, so together they lose nothing.
    partials: list[float] = []
    for number in numbers:
        kept = []
        for partial in partials:
            total = number + partial
            lost = partial - (total - number) if abs(number) >= abs(partial) else number - (total - partial)
            if lost and math.isfinite(total):
                kept.append(lost)
            number = total
        partials = [*kept, number]
    total, lost = 0.0, 0.0
    while partials and not lost:
        partial = partials.pop()
        total, lost = total + partial, partial - (total + partial - total)
    tips_over = bool(partials) and (lost < 0) == (partials[-1] < 0) and total + 2 * lost - total == 2 * lost
    return total + 2 * lost if tips_over else total


def gcd(*numbers: int) -> int:
    result = 0
    for number in numbers:
        other = abs(number)
        while other:
            result, other = other, result % other
    return result


def lcm(*numbers: int) -> int:
    result = 1
    for number in numbers:
        result = abs(result // gcd(result, number) * number) if number else 0
    return result


def isqrt(n: int) -> int:
    if n < 0:
        raise ValueError("isqrt() of a negative number")
    root = int(math.sqrt(n))
    while root > 0 and root > n // root:
        root -= 1
    while root + 1 <= n // (root + 1):
        root += 1
    return root


def perm(n: int, k: int | None = None) -> int:
    count = n if k is None else k
    if n < 0 or count < 0:
        raise ValueError("a negative number of things cannot be counted")
    return math.prod(range(n - count + 1, n + 1)) if count <= n else 0


def factorial(n: int) -> int:
    return perm(n)


def comb(n: int, k: int) -> int:
    if n < 0 or k < 0:
        raise ValueError("a negative number of things cannot be counted")
    result = 1
    for taken in range(1, min(k, n - k) + 1):
        shared = gcd(result, taken)
        result = result // shared * ((n - taken + 1) // (taken // shared))
    return result if k <= n else 0


def modular_power(base: int, exponent: int, modulus: int) -> int:
    if exponent < 0:
        raise ValueError("pow() with a modulus needs an exponent that is not negative")
    result = 1 % modulus
    while exponent > 0:
        if exponent & 1:
            result = result * (base % modulus) % modulus
        base = (base % modulus) ** 2 % modulus
        exponent >>= 1
    return result


def round_whole(n: int, digits: int) -> int:
    if digits >= 0:
        return n
    unit: int = 10**-digits
    units, rest = divmod(n, unit)
    return (units + (2 * rest > unit or (2 * rest == unit and units % 2 == 1))) * unit


def round_digits(x: float, digits: int) -> float:
    scale = 10.0 ** abs(digits)
    scaled = x * scale if digits >= 0 else x / scale
    if not abs(scaled) < 2.0**52:
        return x
    nearest = scaled - remainder(scaled, 1.0)
    if digits > 0 and abs(scaled - nearest) == 0.5:
        # The product may only look like a tie: its rounding error says which way the true value lies.
        error = _product_error(x, scale, scaled)
        nearest = scaled + math.copysign(0.5, error) if error else nearest
    return math.copysign(nearest / scale if digits >= 0 else nearest * scale, x)


def _product_error(a: float, b: float, product: float) -> float:
    a_high, b_high = _high_half(a), _high_half(b)
    a_low, b_low = a - a_high, b - b_high
    return a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low


def _high_half(x: float) -> float:
    spread = x * (2**27 + 1)
    return spread - (spread - x)


def is_integer(x: float) -> bool:
    return x % 1 == 0


def bit_length(n: int) -> int:
    count, n = 0, abs(n)
    while n > 0:
        count, n = count + 1, n >> 1
    return count


def bit_count(n: int) -> int:
    count, n = 0, abs(n)
    while n > 0:
        count, n = count + 1, n & (n - 1)
    return count


def strided(items: Any, start: Any, stop: Any, step: int) -> Any:
    span = items[start:stop] if step > 0 else items[start:stop:-1]
    return [span[index] for index in range(0, len(span), abs(step))]


def insertion_point(index: int, count: int) -> int:
    return max(index + count, 0) if index < 0 else min(index, count)


def index_of(items: Any, wanted: Any) -> int:
    for index, item in enumerate(items):
        if item == wanted:
            return index
    raise ValueError("the value is not in the list")


def list_precedes(first: Any, second: Any, or_equal: bool) -> bool:
    for a, b in zip(first, second):
        if a != b:
            return bool(a < b)
    return len(first) < len(second) + or_equal


def count_of(items: Any, wanted: Any) -> int:
    return sum(item == wanted for item in items)


def reduce(function: Any, iterable: Any, *initial: Any) -> Any:
    items = list(iterable)
    if len(initial) == 0:
        if not items:
            raise TypeError("reduce() of no items, with no initial value")
        result, items = items[0], items[1:]
    else:
        result = initial[0]
    for item in items:
        result = function(result, item)
    return result


def sorted_order(keys: Any, reverse: bool) -> list[int]:
    """The indices of the keys in stable sorted order, by merging runs of doubling width."""
    count = len(keys)
    order, merged = list(range(count)), [0] * count
    width = 1
    while width < count:
        for start in range(0, count, 2 * width):
            middle, end = min(start + width, count), min(start + 2 * width, count)
            left, right = start, middle
            for position in range(start, end):
                take_right = left == middle
                if left < middle and right < end:
                    a, b = keys[order[left]], keys[order[right]]
                    take_right = a < b if reverse else b < a
                merged[position] = order[right if take_right else left]
                left, right = left + (not take_right), right + take_right
        order, merged = merged, order
        width *= 2
    return order
