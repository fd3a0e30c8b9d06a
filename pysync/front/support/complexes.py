"""Operators of complex numbers. For a name in `OF_CMATH`, `complex_name` is compiled in place of `cmath.name`."""

from __future__ import annotations

import math

OF_CMATH = "phase", "polar", "rect", "exp", "log", "sqrt", "sin", "cos"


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
    # Halving the phase would leave a real part in the root of a negative number.
    larger = math.sqrt((abs(z) + abs(z.real)) / 2)
    smaller = abs(z.imag) / (2 * larger) if larger else 0.0
    real, imag = (larger, smaller) if z.real >= 0 else (smaller, larger)
    return complex(real, math.copysign(imag, z.imag))


def complex_sin(z: complex) -> complex:
    return complex(math.sin(z.real) * math.cosh(z.imag), math.cos(z.real) * math.sinh(z.imag))


def complex_cos(z: complex) -> complex:
    return complex(math.cos(z.real) * math.cosh(z.imag), -math.sin(z.real) * math.sinh(z.imag))
