import copy
import itertools
import math
import operator
import pickle

import numpy as np
import pytest

from pysync import ivec2, ivec3, ivec4, uint, uvec2, uvec3, uvec4, vec2, vec3, vec4

CLASSES = [vec2, vec3, vec4, ivec2, ivec3, ivec4, uvec2, uvec3, uvec4]


def same(a, b):
    """Equal in type too, down to the components."""
    return repr(a) == repr(b)


def test_constructors_follow_glsl(call):
    def build(x, v):
        return vec3(), vec3(x), vec3(v.xy, x), vec4(x, v), vec4(v.xy, v.yz), vec2(v), ivec3(v), uvec2(ivec2(v))

    expected = vec3(0, 0, 0), vec3(2, 2, 2), vec3(1.5, -2.5, 2), vec4(2, 1.5, -2.5, 3), vec4(1.5, -2.5, -2.5, 3)
    expected += vec2(1.5, -2.5), ivec3(1, -2, 3), uvec2(1, 2**32 - 2)
    assert same(call(build, 2, vec3(1.5, -2.5, 3)), expected)


def test_plain_python_may_build_from_any_iterable_and_from_numpy_numbers():
    for made in vec2((1, 2)), vec2([1, 2]), vec2(np.array([1, 2])), vec2(np.float32(1), np.int8(2)), vec2(True, 2):
        assert same(made, vec2(1.0, 2.0))


@pytest.mark.parametrize("parts", [(1, 2), (1, 2, 3, 4), (vec2(0),), (vec2(0), vec2(0)), ("123",), (None,), (1j, 0, 0)])
def test_wrong_parts_are_refused(parts):
    with pytest.raises(TypeError, match="`vec3`"):
        vec3(*parts)


@pytest.mark.parametrize("cls", CLASSES)
def test_every_swizzle_reads_its_components_and_no_other_exists(cls):
    v = cls(ivec4(10, 20, 30, 40))
    for letters, count in itertools.product(("xyzw", "rgba"), (1, 2, 3, 4)):
        for indices in itertools.product(range(4), repeat=count):
            name, parts = "".join(letters[i] for i in indices), [10 * i + 10 for i in indices]
            if max(indices) >= len(v):
                assert not hasattr(v, name)
            elif count == 1:
                assert getattr(v, name) == parts[0]
            else:
                assert same(getattr(v, name), CLASSES[CLASSES.index(cls) // 3 * 3 + count - 2](*parts))
    assert not hasattr(v, "xg")


def test_a_vector_cannot_be_changed():
    v = alias = vec2(1, 2)
    for name in "x", "xy", "other":
        with pytest.raises(AttributeError):
            setattr(v, name, 0)
    with pytest.raises(TypeError):
        v[0] = 0
    v += 1
    assert (v, alias) == (vec2(2, 3), vec2(1, 2))


def arithmetic(a, b):
    return a + b, a - b, a * b, a / b, a // b, a % b, divmod(a, b)[0], divmod(a, b)[1]


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (vec4(7.5, -7.5, 7.5, -7.5), vec4(2, 2, -2, -2)),
        (ivec4(7, -7, 7, -7), ivec4(2, 2, -2, -2)),
        (ivec4(7, -7, 7, -7), vec4(2.5, 2.5, -2.5, -2.5)),
        (vec2(7.5, -7.5), vec2(-2, 2)),
        (vec2(7.5, -7.5), -2),
        (ivec2(7, -7), -2),
        (ivec3(7, -7, 0), 0.5),
        (-7, ivec2(2, -2)),
        (-7.5, vec3(2, -2, 1)),
    ],
    ids=repr,
)
def test_arithmetic_is_pythons_by_component_for_all_signs(call, a, b):
    columns = [x if hasattr(x, "x") else itertools.repeat(x) for x in (a, b)]
    expected = list(zip(*map(arithmetic, *columns)))
    assert same([tuple(result) for result in call(arithmetic, a, b)], expected)


def test_powers_and_unary_operators(call):
    results = call(lambda v, n: (v**3, 2**v, n**2, n**-1, -v, +v, abs(n), round(v / 2), ~n), vec2(-2, 5), ivec2(-4, 2))
    assert same(results[:4], (vec2(-8, 125), vec2(0.25, 32), ivec2(16, 4), vec2(-0.25, 0.5)))
    assert same(results[4:], (vec2(2, -5), vec2(-2, 5), ivec2(4, 2), vec2(-1, 2), ivec2(3, -3)))


def test_floats_never_raise_and_ints_wrap(call):
    quotient, root, wrapped = call(lambda v, n: (v / 0, v**0.5, n + 1), vec3(1, -1, 0), ivec2(2**63 - 1, 0))
    assert same((quotient, root), (vec3(math.inf, -math.inf, math.nan), vec3(1, math.nan, 0)))
    assert wrapped == ivec2(-(2**63), 1)
    with pytest.raises(ZeroDivisionError):
        call(lambda n: 1 // n, ivec2(1, 0))


def unsigned(a, b):
    return a + b, a - b, b - a, a * b, a // b, a % b, a**b, a << b, a >> b, a & b, a | b, a ^ b, -a, ~a


def test_uints_wrap_as_numpys_do(call):
    a, b = np.array([2**32 - 1, 0x9E3779B9, 3], np.uint32), np.array([2, 31, 21], np.uint32)
    expected = unsigned(a, b)
    assert same(call(unsigned, uvec3(a), uvec3(b)), tuple(map(uvec3, expected)))
    assert same(call(unsigned, uint(a[1]), 31), tuple(uint(result[1]) for result in expected))


def test_a_uint_with_a_float_is_a_float(call):
    assert same(call(lambda n: (n * 0.5, n / 2, int(n) - 4, uint(-1)), uint(3)), (1.5, 1.5, -1, uint(2**32 - 1)))


def test_equality_gives_one_bool(call):
    def compare(a, b):
        return a == b, a != b

    assert call(compare, vec2(1, 2), ivec2(1, 2)) == (True, False)
    assert call(compare, vec2(1, 2), vec2(1, 3)) == call(compare, vec2(math.nan), vec2(math.nan)) == (False, True)
    assert vec2(1, 2) != (1, 2) and vec2(0) != vec3(0)
    assert {vec2(1, 2): "found"}[ivec2(1, 2)] == "found"


def test_a_vector_is_a_sequence_and_a_pattern(call):
    def take_apart(v):
        x, *_ = v
        match v:
            case vec3(1, y, z=3):
                return x, y, v[-1], len(v), sum(v), max(v)
        return 0.0, 0.0, 0.0, 0, 0.0, 0.0

    assert call(take_apart, vec3(1, 2, 3)) == (1, 2, 3, 3, 6, 3)
    with pytest.raises(IndexError):
        call(lambda v, i: v[i], vec2(0), 2)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (lambda: vec2(0) + vec3(0), "different sizes"),
        (lambda: vec2(0) < vec2(1), "no order"),
        (lambda: bool(vec2(0)), "neither true nor false"),
        (lambda: vec2(0) & 1, "unsupported operand"),
        (lambda: vec2(0) + (1, 2), "unsupported operand"),
    ],
)
def test_what_has_no_meaning_is_refused(wrong, message):
    with pytest.raises(TypeError, match=message):
        wrong()


@pytest.mark.parametrize("value", [cls(ivec4(1, 2, 3, 4)) for cls in CLASSES] + [uint(7)], ids=repr)
def test_copies_pickles_and_reprs_come_back_the_same(value):
    for back in copy.deepcopy(value), pickle.loads(pickle.dumps(value)), eval(repr(value)):
        assert same(back, value)


def test_a_format_applies_to_each_component():
    assert f"{vec2(1, 2.25):.1f}" == "vec2(1.0, 2.2)"


def test_vectors_meet_numpy():
    assert np.array([vec2(1, 2), vec2(3, 4)]).tolist() == [[1, 2], [3, 4]]
    assert np.array(uvec2(1)).dtype == np.uint32
    for operation in operator.add, operator.mul, operator.truediv:
        assert same(operation(np.float64(2), vec2(1, 2)), operation(2.0, vec2(1, 2)))
    assert (np.zeros((2, 2)) - vec2(1, 2)).tolist() == (-vec2(1, 2) + np.zeros((2, 2))).tolist() == [[-1, -2]] * 2
