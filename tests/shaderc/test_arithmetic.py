"""Python's arithmetic on the real GPU. Operands arrive in a texture, so no compiler can fold them."""

import itertools
import math

from pysync import clamp, distance, ivec2, ivec3, length, smoothstep, uint, uvec2, vec2, vec3
from tests.shaderc.gpu import assert_as_python, on_gpu

LOWEST, HIGHEST = -(2**31), 2**31 - 1
INTS = [0, 1, -1, 2, -2, 3, 7, -7, 12, -12, 100_003, HIGHEST, LOWEST + 1]
FLOATS = [0.0, 0.75, -0.75, 1.0, 2.0, -2.0, 3.0, -3.0, 6.0, 7.5, -7.5, 49.0, -1234.25]


def pairs(numbers):
    return [(a, b) for a in numbers for b in numbers if b]


def wrapped(n):
    return (n + 2**31) % 2**32 - 2**31


def divisions(a, b):
    return a // b, a % b, divmod(a, b), a / b


def test_floor_division_of_ints_for_all_signs():
    assert_as_python(divisions, [*pairs(INTS), (LOWEST, 3), (LOWEST, -3), (5, LOWEST), (LOWEST, LOWEST)])


def test_floor_division_of_floats_for_all_signs():
    assert_as_python(divisions, [*pairs(FLOATS), (-1e-10, 1.0), (1e-10, -1.0)], tolerance=1e-7)


def test_a_remainder_is_in_range_however_far_apart_the_operands_are():
    assert_as_python(lambda a, b: (a // b, a % b), [(5.0, math.inf), (-5.0, math.inf), (5.0, -math.inf)])
    assert all(0 <= rest < 7 for rest in on_gpu(lambda a, b: a % b, [(a, 7.0) for a in (1e9, -1e9, 3e9, 1e30)]))


def test_floor_division_of_vectors():
    def on_vectors(a, b):
        whole, real = ivec3(a, -a, 5), vec2(a, -a) / 2
        return whole // b, whole % b, a // ivec2(b, -b), whole % ivec3(b, -b, 2), real // b, real % vec2(b, -b)

    assert_as_python(on_vectors, pairs(INTS[:10]))


def test_constant_divisors_have_cheap_forms_that_mean_the_same():
    def by_constants(n, x):
        whole = n // 1, n % 1, n // 8, n % 8, n // 7, n % 7, n // -4, n % -4, ivec2(n, 3) // 3, ivec2(n, -3) % 4
        return whole, x // 2, x % 2, x % 0.5, x // 3, x % 3, x % -2, vec2(x, -x) % 4, uint(n) // 10, uint(n) % 10

    assert_as_python(by_constants, zip(INTS, FLOATS))


def test_powers_of_negative_bases():
    def power(a, b):
        return a**b, vec2(a, -a) ** b, math.pow(a, b)

    rows = itertools.product([-2.0, -0.5, 1.5, 3.0], [-3.0, -2.0, 0.0, 1.0, 2.0, 3.0, 7.0])
    assert_as_python(power, [*rows, (0.0, 0.0), (0.0, 2.0)])


def test_a_float_to_the_power_of_an_int_is_a_product():
    rows = [(10.0, 2), (5.0, 3), (-3.0, 7), (-2.0, -3), (0.0, 0)]
    assert_as_python(lambda a, n: (a**n, vec2(a, 2) ** n, 4.0**n), rows, tolerance=0)


def test_what_glsl_leaves_undefined_has_the_cpus_value():
    def undefined(zero, one):
        crossed = clamp(zero, 2 * one, one), clamp(vec2(zero, 5), vec2(2 * one), 1), smoothstep(one, zero, 0.25)
        return crossed, zero**zero, zero**-one, one ** (one / zero), math.atan2(zero, zero), math.tanh(200 * one)

    assert on_gpu(undefined, [(0.0, 1.0)]) == [((1, vec2(1), 0.84375), 1, math.inf, 1, 0, 1)]


def test_lengths_are_compared_by_their_squares():
    def within(v):
        z, root = complex(v.x, v.y), math.sqrt(v.x**2 + v.y**2)
        lengths = length(v) <= 5, length(v) < 5, 13 > distance(v, vec2(1)), abs(z) >= 5, math.hypot(v.x, v.y) > 5  # noqa: SIM300
        return lengths, length(v) > -1, length(v) > 0, root < 13, length(v.x) > 2

    assert_as_python(within, [(vec2(*v),) for v in [(3, 4), (0, 0), (-3, 3), (6, 13), (-5, 12), (1, 5)]])


def test_constant_exponents():
    def powers(x, n):
        reals = x**0, x**1, x**2, (x + 1) ** 2, x**3, x**7.0, x**-2, (x / 4) ** 32, vec3(x, 1, -x) ** 3, vec2(x) ** 0
        return reals, abs(x) ** 0.5, abs(x) ** 2.2, 2**x, n**2, n**5, ivec2(n, 2) ** 3, (-1) ** abs(n), 3 ** abs(n)

    assert_as_python(powers, [(-2.0, -3), (0.5, 0), (3.0, 4), (-3.75, 9)])


def test_a_fractional_power_of_a_negative_base_is_nan():
    assert math.isnan(on_gpu(lambda a, b: a**b, [(-8.0, 0.5)])[0])


def test_shifts_by_any_count():
    def shifts(n, count):
        return n << count, n >> count, uint(n) << count, uint(n) >> count, n >> ivec2(count, 1), n << 40, n >> 40

    def oracle(n, count):
        return wrapped(n << count), n >> count, *shifts(n, count)[2:4], (n >> count, n >> 1), 0, n >> 40

    assert_as_python(shifts, itertools.product([1, -1, 5, -77, HIGHEST], [0, 1, 13, 31, 32, 33, 64]), oracle=oracle)


def test_rounding_and_conversions():
    def convert(x):
        return round(x), int(x), math.floor(x), math.ceil(x), math.trunc(x), ivec2(vec2(x, -x)), uint(x), bool(x)

    assert_as_python(convert, [(x,) for x in (0.0, 0.5, 1.5, 2.5, -0.5, -1.5, -2.5, 2.75, -2.75, 8388607.5)])
    assert_as_python(lambda x: uint(x), [(3e9,), (2.0**32 + 512,), (-(2.0**33) - 1024,)])


def test_ints_wrap_at_32_bits_and_so_do_wider_constants():
    def wide(n):
        return n + HIGHEST, n * 0x9E3779B97F4A7C15, n ^ 0xFFFFFFFF, -n, n + LOWEST

    assert_as_python(wide, [(n,) for n in (*INTS, LOWEST)], oracle=lambda n: tuple(map(wrapped, wide(n))))


def test_uint_hashes_are_exact():
    def scramble(n):
        state = uint(n) * 747796405 + 2891336453
        word = ((state >> ((state >> 28) + 4)) ^ state) * 277803737
        return (word >> 22) ^ word, uvec2(word, state) * 1664525 + 1, word // (state | 1), word % (state | 1), -word

    assert_as_python(scramble, [(n,) for n in INTS])


def test_bools_are_ordered_and_count_as_ints():
    def logic(p, q):
        return p & q, p | q, p ^ q, p < q, p >= q, p + q, p * 2.5, -p, p == (not q)

    assert_as_python(logic, itertools.product([False, True], repeat=2))


def test_operators_group_as_in_python():
    def grouped(a, b, c):
        signs = a - (b - c), a - -b, -(a + b), -(-a), (a if b else c) + 1, 1 if (b if a else c) else 2  # noqa: B002
        return signs, a & b == c, a | b & c, (a | b) & c, a ^ (b ^ c), a + b << 2, a / (b * c), a * (b // c), ~(a**2)

    assert_as_python(grouped, [(5, 3, 1), (-6, 4, 9), (0, 7, -2)])


def test_floats_too_large_or_small_for_single_precision():
    got = on_gpu(lambda x: (x * 1e300, x * -math.inf, x + math.nan, x * 1e-300, x * 1e-20, x * 3e38), [(1.0,)])[0]
    assert got[:2] == (math.inf, -math.inf) and math.isnan(got[2]) and got[3] == 0
    assert math.isclose(got[4], 1e-20, rel_tol=1e-6) and math.isclose(got[5], 3e38, rel_tol=1e-6)


def test_the_documented_value_wherever_the_cpu_raises():
    def faults(zero, far, infinity):
        assert zero == 1, "the GPU goes on"
        items, unsigned = [10, 20, 30], uint(zero)
        items[far] += 1
        divided = 7 // zero, 7 % zero, uint(7) // unsigned, uint(7) % unsigned
        indexed = items[far], items[-far], vec3(1, 2, 3)[far]
        return divided, indexed, (5 << -far, 5 >> -far, 5**-far), (int(infinity), int(-infinity), uint(infinity))

    (got,) = on_gpu(faults, [(0, 9, math.inf)])
    assert got == ((0, 7, 0, 7), (31, 10, 3.0), (5, 5, 1), (2**31 - 128, LOWEST, 0))
    assert on_gpu(lambda x: int(x), [(math.nan,)]) == [0]


def test_a_function_that_raises_gives_zero():
    def checked(n):
        if n > 0:
            return vec2(n, 1)
        raise ValueError("not positive")

    assert on_gpu(checked, [(2,), (-2,)]) == [vec2(2, 1), vec2(0, 0)]
