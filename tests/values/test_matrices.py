import pickle

import numpy as np
import pytest

from pysync import determinant, inverse, mat2, mat3, mat4, matrixCompMult, outerProduct, transpose, vec2, vec3, vec4


def test_matrices_are_built_and_indexed_by_column(call):
    def build(x):
        m = mat2(1, x, 3, 4)
        return m[0], m[-1][0], m == mat2(vec2(1, x), vec2(3, 4)), mat2(x), mat3(m), mat2(mat4(m)) == m, mat2()

    grown = mat3(1, 2, 0, 3, 4, 0, 0, 0, 1)
    assert call(build, 2.0) == (vec2(1, 2), 3, True, mat2(2, 0, 0, 2), grown, True, mat2(1, 0, 0, 1))


def test_numpy_sees_rows_first():
    assert np.array(mat2(1, 2, 3, 4)).tolist() == [[1, 3], [2, 4]]
    assert mat2(np.array([[1, 3], [2, 4]])) == mat2(1, 2, 3, 4)


def algebra(m, n, u, v):
    products = m @ n, m @ v, v @ m, matrixCompMult(m, n), outerProduct(u, v)
    return (*products, m + n, m - n, -m, 2 * m, m / 4, transpose(m), inverse(m), determinant(m))


@pytest.mark.parametrize(("matrix", "vector"), [(mat2, vec2), (mat3, vec3), (mat4, vec4)])
def test_algebra_agrees_with_numpy(call, matrix, vector):
    size, chance = len(vector()), np.random.default_rng(1)
    (m, n), (u, v) = chance.normal(size=(2, size, size)), chance.normal(size=(2, size))
    expected = m @ n, m @ v, v @ m, m * n, np.outer(u, v), m + n, m - n, -m, 2 * m, m / 4, m.T
    expected += np.linalg.inv(m), np.linalg.det(m)
    for found, wanted in zip(call(algebra, matrix(m), matrix(n), vector(u), vector(v)), expected, strict=True):
        assert np.array(found) == pytest.approx(wanted)


def test_a_singular_matrix_inverts_to_nothing_finite(call):
    assert not np.isfinite(np.array(call(inverse, mat3(0.0)))).any()


@pytest.mark.parametrize("other", [mat2(), vec2(1)], ids=repr)
def test_star_is_refused_with_a_hint(other):
    for a, b in (mat2(), other), (other, mat2()):
        with pytest.raises(TypeError, match="`@`"):
            a * b


@pytest.mark.parametrize(
    "wrong",
    [lambda: mat2(1, 2, 3), lambda: mat3(vec2(0), vec2(0), vec2(0)), lambda: mat2() @ vec3(0), lambda: mat2() @ mat3()],
)
def test_wrong_shapes_are_refused(wrong):
    with pytest.raises(TypeError):
        wrong()


def test_a_matrix_is_an_immutable_value():
    m = mat2(1, 2, 3, 4)
    assert pickle.loads(pickle.dumps(m)) == eval(repr(m)) == m != mat3(m)
    assert len({m, mat2(*m)}) == 1
    with pytest.raises(TypeError):
        m[0] = vec2(0)
