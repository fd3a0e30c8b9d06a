"""Numbers, vectors and matrices."""

import cmath
import math

from pysync import ivec2, mat2, mat3, uint, vec2, vec3, vec4
from tests.front.plain_programs.shared import (
    program,
)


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


@program
def powers_with_a_modulus_whose_square_overflows(a, b):
    return [pow(a, 10**9 + b, modulus) for modulus in (1, -7, 4294967291, 2**61 - 1, 2**63 - 1, 1 - 2**62)]


@program
def square_roots_on_the_axes(a, b):
    return [
        cmath.sqrt(z) for z in (complex(-a * a, 0.0), complex(-a * a, -0.0), complex(a * a), complex(0, -2 * b * b))
    ]


@program
def scaling_by_more_than_a_float_holds(a, b):
    return math.ldexp(0.0, 5000 * a), math.ldexp(5e-324 * a, 2060), math.ldexp(a * 1e300, -(10**12)), round(a / 3, -400)
