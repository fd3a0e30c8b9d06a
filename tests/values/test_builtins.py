"""Each of GLSL's built-in functions against NumPy or GLM, as plain Python and on each engine."""

import inspect
import math
import operator
import struct

import numpy as np
import pytest
from pyglm import glm

import pysync
from pysync import Discarded, PysyncError, ivec2, ivec3, node, uint, uvec2, values, vec2, vec3, vec4

NUMPY_NAMES = {"roundEven": "rint", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}
NUMPY_NAMES |= {"asinh": "arcsinh", "acosh": "arccosh", "atanh": "arctanh"}
SAME_NAME = "floor ceil trunc sqrt exp exp2 log log2 sin cos tan sinh cosh tanh radians degrees"
UNARY = {name: getattr(np, NUMPY_NAMES.get(name, name)) for name in [*SAME_NAME.split(), *NUMPY_NAMES]}
UNARY["inversesqrt"] = lambda x: 1 / np.sqrt(x)
UNARY["log2"] = lambda x: np.log2(x + 0.0)  # wine's C library gives +inf for -0.0
UNARY["fract"] = lambda x: np.mod(x, 1)
UNARY["sign"] = lambda x: np.nan_to_num(np.sign(x))
EDGES = [0.0, -0.0, 0.3, -0.3, 0.5, 1.0, -1.0, 1.5, 2.5, -2.5, 7.25, 1e3, -1e3, 1e300, math.inf, -math.inf, math.nan]

# `a`, `b` and `c` are vectors, and `s` is a float. GLM has the same names.
CALLS = [
    *["atan(a, b)", "mod(a, b)", "mod(a, s)", "min(a, b)", "min(a, s)", "max(a, b)", "max(a, s)"],
    *["clamp(a, -0.5, 0.5)", "clamp(a, min(b, c), max(b, c))", "mix(a, b, s)", "mix(a, b, c)"],
    *["step(a, b)", "step(s, a)", "step(a, a)", "smoothstep(-1.0, 1.0, a)", "smoothstep(a, b, c)"],
    *["dot(a, b)", "length(a)", "distance(a, b)", "normalize(a)", "faceforward(a, b, c)"],
    *["reflect(a, normalize(b))", "refract(normalize(a), normalize(b), s * s)"],
]
ELSEWHERE = (
    "cross modf isnan isinf floatBitsToInt floatBitsToUint intBitsToFloat uintBitsToFloat dFdx dFdy fwidth discard"
)
OF_MATRICES = "determinant inverse transpose matrixCompMult outerProduct"
SHAPES = [float, vec2, vec3, vec4]
ENGINES = [(shape, engine) for engine in ("plain", "python") for shape in SHAPES] + [
    (vec3, "reference"),
    (vec2, "native"),
]


def test_no_function_is_left_out():
    covered = {*UNARY, *(text.partition("(")[0] for text in CALLS), *ELSEWHERE.split(), *OF_MATRICES.split()}
    assert covered == {name for name, value in vars(values).items() if inspect.isfunction(value)}


def evaluator(load, texts, shape, engine):
    kind = shape.__name__
    program = load(f"def calls(a: {kind}, b: {kind}, c: {kind}, s: float):\n    return {', '.join(texts)}")
    return program.calls if engine == "plain" else node(program.calls).instance(engine=engine).step


@pytest.mark.parametrize(("shape", "engine"), ENGINES)
def test_functions_of_one_argument_agree_with_numpy_even_at_the_edges(load, shape, engine):
    evaluate = evaluator(load, [f"{name}(a)" for name in UNARY], shape, engine)
    for start in range(len(EDGES)):
        a = EDGES[start] if shape is float else shape(vec4(np.roll(EDGES, start)[:4]))
        for (name, oracle), found in zip(UNARY.items(), evaluate(a, a, a, 0.0), strict=True):
            with np.errstate(all="ignore"):
                np.testing.assert_allclose(found, oracle(np.array(a)), rtol=1e-14, err_msg=f"{name}({a})")
            assert type(found) is shape


@pytest.mark.parametrize(("shape", "engine"), ENGINES)
def test_the_others_agree_with_glm(load, shape, engine):
    evaluate, chance = evaluator(load, CALLS, shape, engine), np.random.default_rng(2)
    theirs = glm.dvec1 if shape is float else getattr(glm, f"d{shape.__name__}")
    for _ in range(20):
        vectors, s = chance.normal(size=(3, len(theirs()))).tolist(), float(chance.normal())
        names = {
            **vars(glm),
            **{name: theirs(*parts) for name, parts in zip("abc", vectors)},
            "s": s,
            "mod": operator.mod,
        }
        for text, found in zip(CALLS, evaluate(*(shape(*parts) for parts in vectors), s), strict=True):
            np.testing.assert_allclose(np.ravel(found), np.ravel(eval(text, names)), atol=1e-12, err_msg=text)


def test_cross(call):
    a, b = np.random.default_rng(3).normal(size=(2, 3))
    assert list(call(pysync.cross, vec3(a), vec3(b))) == pytest.approx(np.cross(a, b))


def test_modf_isnan_and_isinf(call):
    assert call(pysync.modf, vec2(2.25, -2.25)) == (vec2(0.25, -0.25), vec2(2, -2))
    for x in 1.0, -math.inf, math.nan:
        assert call(lambda x: (pysync.isnan(x), pysync.isinf(x)), x) == (math.isnan(x), math.isinf(x))


def bit_casts(x):
    signed, unsigned = pysync.floatBitsToInt(x), pysync.floatBitsToUint(x)
    return signed, unsigned, pysync.intBitsToFloat(signed), pysync.uintBitsToFloat(unsigned)


def test_bit_casts_go_through_single_precision(call):
    signed, unsigned, single = (struct.unpack(f"2{code}", struct.pack("2f", -0.1, 3.0)) for code in "iIf")
    assert repr(call(bit_casts, -0.1)) == repr((signed[0], uint(unsigned[0]), single[0], single[0]))
    assert repr(call(bit_casts, vec2(-0.1, 3))) == repr((ivec2(signed), uvec2(unsigned), vec2(single), vec2(single)))


def test_ints_stay_ints_where_glsl_has_them_and_widen_elsewhere(call):
    def on_ints(n, v):
        kept = pysync.clamp(n, 0, 3), pysync.sign(v), pysync.mod(v, 2), pysync.max(v, 0), pysync.clamp(v, -1, 1)
        return kept, (
            pysync.floor(n),
            pysync.sqrt(abs(v)),
            pysync.length(v.xy),
            pysync.mix(0, n, 1),
            pysync.min(v, 0.5),
        )

    kept, widened = call(on_ints, 5, ivec3(-9, 0, 4))
    assert repr(kept) == repr((3, ivec3(-1, 0, 1), ivec3(1, 0, 0), ivec3(0, 0, 4), ivec3(-1, 0, 1)))
    assert repr(widened) == repr((5.0, vec3(3, 0, 2), 9.0, 5.0, vec3(-9, 0, 0.5)))


def test_min_and_max_are_still_pythons(call):
    def extremes(xs, points):
        nearest = pysync.min(points, key=pysync.length)
        return pysync.max(xs), pysync.min((x for x in xs if x > 9), default=-1), nearest, pysync.max(points)

    assert call(extremes, [1, 3, 2], [vec2(5, 0), vec2(1, 2)]) == (3, -1, vec2(1, 2), vec2(5, 2))


def test_degenerate_arguments_do_not_raise(call):
    assert np.isnan(np.array(call(pysync.normalize, vec2(0)))).all()
    assert call(pysync.smoothstep, 1.0, 1.0, vec2(0, 2)) == vec2(0, 1)
    assert call(pysync.step, math.inf, math.inf) == 1


def test_what_needs_a_gpu_says_so_in_plain_python():
    for function in pysync.dFdx, pysync.dFdy, pysync.fwidth:
        with pytest.raises(PysyncError, match="only on the GPU"):
            function(1.0)
    with pytest.raises(Discarded):
        pysync.discard()
