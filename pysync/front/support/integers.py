"""Functions of ints. Each one in `OF_MATH` is compiled in place of the function of `math` with its name."""

from __future__ import annotations

import math

OF_MATH = "gcd", "lcm", "isqrt", "perm", "factorial", "comb"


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
    size = abs(modulus)
    result, base = 1, base % size
    while exponent > 0:
        if exponent & 1:
            result = _modular_product(result, base, size)
        base = _modular_product(base, base, size)
        exponent >>= 1
    return result % modulus


def _modular_product(a: int, b: int, modulus: int) -> int:
    if b == 0 or a * b // b == a:
        return a * b % modulus
    # The product has wrapped. Doubling and adding never go past the modulus.
    result = 0
    while b > 0:
        if b & 1:
            result = (result - (modulus - a)) % modulus
        a, b = (a - (modulus - a)) % modulus, b >> 1
    return result


def round_whole(n: int, digits: int) -> int:
    if digits >= 0:
        return n
    unit: int = 10**-digits
    units, rest = divmod(n, unit)
    return (units + (2 * rest > unit or (2 * rest == unit and units % 2 == 1))) * unit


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
