"""Each built-in on the GPU, against GLM or the standard library."""

import cmath
import math
import operator

import numpy as np
from pyglm import glm

import pysync
from pysync import Pixel, dFdx, dFdy, fwidth, mat2, mat3, mat4, rand, render, shader, vec2, vec3, vec4
from pysync.ir.code import Function, Prim, Return, Var
from pysync.ir.primitives import PRIMITIVES
from pysync.ir.types import FLOAT, INT, TEXTURE, VectorType
from pysync.values.marks import BUILTINS
from shaderc.glsl.builtins import FUNCTION_TEMPLATES, PRIMITIVE_TEMPLATES, TEXTURE_TEMPLATES
from shaderc.glsl.writer import Writer
from tests.shaderc.gpu import agrees, assert_as_python, assert_valid, on_gpu

# The arguments: x, y and t are floats with t in (0, 1), u and v vec3s, n a unit vec3 and m a mat3.
AGAINST_GLM = """
    radians(u) degrees(u) sin(u) cos(u) tan(n) asin(n) acos(n) atan(u) atan(u,v) sinh(u) cosh(u) tanh(u) asinh(u)
    acosh(u*u+1) atanh(n) exp(u) exp2(u) log(u*u) log2(u*u) sqrt(u*u) inversesqrt(u*u) floor(u) ceil(u) trunc(u)
    roundEven(u) fract(u) sign(u) sign(x) mod(u,v) mod(u,y) min(u,v) max(u,x) clamp(u,-t,t) clamp(u,v-1,v) mix(u,v,t)
    mix(u,v,n) mix(x,y,t) step(u,v) step(x,u) smoothstep(-2.0,t,u) smoothstep(v,v+2,u) length(u) distance(u,v)
    dot(u,v) cross(u,v) normalize(u) faceforward(n,u,v) reflect(u,n) refract(normalize(u),n,t) isnan(x) isinf(x)
    transpose(m) determinant(m) inverse(m) matrixCompMult(m,m) outerProduct(u,v) floatBitsToInt(x) floatBitsToUint(x)
    uintBitsToFloat(floatBitsToUint(u)) intBitsToFloat(floatBitsToInt(u))
""".split()  # noqa: SIM905
ELSEWHERE = {"dFdx", "dFdy", "fwidth", "discard"}
ROWS = [
    (1.5, -2.0, 0.25, (0.5, -1.25, 2.5), (2.0, 0.75, -1.5), (0.48, 0.6, -0.64), (2, 1, 0, -1, 3, 1, 0.5, 0, 1)),
    (-0.75, 0.5, 0.75, (-1.5, 3.5, -0.25), (-1.0, -2.0, 0.375), (-0.36, 0.48, 0.8), (1, 0, 2, 0, -2, 1, 3, 1, 1)),
]


def _arguments(library, row):
    x, y, t, u, v, n, m = row
    return dict(zip("xytuvnm", (x, y, t, library.vec3(*u), library.vec3(*v), library.vec3(*n), library.mat3(*m))))


def test_every_glsl_function_against_glm(load):
    function = load(f"def everything(x, y, t, u, v, n, m):\n    return {', '.join(AGAINST_GLM)}").everything
    results = on_gpu(function, [_arguments(pysync, row).values() for row in ROWS])
    for row, result in zip(ROWS, results):
        for call, got in zip(AGAINST_GLM, result, strict=True):
            expected = eval(call, vars(glm) | {"mod": operator.mod} | _arguments(glm, row))
            expected = expected.to_tuple() if hasattr(expected, "to_tuple") else expected
            # Drivers approximate the inverse trigonometric functions coarsely.
            assert agrees(got, expected, 5e-4 if call.startswith(("asin(", "acos(")) else 2e-5), (call, got, expected)


def test_no_built_in_is_left_out():
    public = {name for name in pysync.__all__ if callable(getattr(pysync, name)) and getattr(pysync, name) in BUILTINS}
    assert public - {call.partition("(")[0] for call in AGAINST_GLM} == ELSEWHERE


def test_the_math_module():
    def of_math(x, y):
        small = math.expm1(x * 1e-6) * 1e6, math.log1p(x * 1e-6) * 1e6, math.expm1(x), math.log1p(abs(x))
        signs = math.fmod(x, y), math.copysign(x, y), math.atan2(x, y), math.atan2(x - x, y - y), math.remainder(x, y)
        return small, signs, math.log10(abs(y)), math.hypot(x, y), math.cbrt(x), math.isfinite(x), math.modf(x)

    assert_as_python(of_math, [(7.5, -2.0), (-7.5, 2.0), (-0.25, -3.0), (0.0, -1.0), (6.0, 3.0)], tolerance=2e-5)


def test_complex_numbers():
    def of_complex(z, w):
        return z * w, z / w, z**2, z**5, z**w, abs(z), -z + 1j, z.conjugate(), cmath.exp(z), cmath.sqrt(z), z == w

    assert_as_python(of_complex, [(1 + 2j, 0.5 - 1j), (-0.75 + 0.25j, 2 + 0j)], tolerance=1e-4)


def test_matrix_products_against_numpy():
    def products(a, b, v):
        return a @ b, a @ v, v @ a, a * 2 - b, mat3(a), mat2(a)[1], mat4(mat2(b))[3]

    def oracle(a, b, v):
        a, b, v = np.array([*map(list, a)]).T, np.array([*map(list, b)]).T, np.array(list(v))
        return (a @ b).T, a @ v, v @ a, (a * 2 - b).T, a[:3, :3].T, a[:2, 1], (0, 0, 0, 1)

    assert_as_python(products, [(mat4(*range(16)), mat4(*range(40, -8, -3)), vec4(1, -2, 3, 0.5))], oracle=oracle)


def test_bounds_of_different_shapes():
    def mixed(x):
        return pysync.clamp(vec2(x, -x), 0, vec2(1, 2)), pysync.smoothstep(vec2(-3, 0), 4, x), pysync.min(x, vec2(1, 2))

    assert_as_python(mixed, [(1.5,), (-3.0,)])


def test_rand_is_the_same_as_on_the_cpu():
    rows = [(seed, key) for seed in (0, 1, -5, 2**31 - 1) for key in (0.0, 0.5, -1234.25)]
    assert_as_python(lambda seed, key: (rand(seed), rand(seed, key), rand(seed, vec3(key), 3)), rows, tolerance=0)


def test_the_library_is_the_same_as_on_the_cpu():
    def library(x):
        p = vec3(x, 1 - x, 0.3)
        noise = pysync.value_noise(p * 9), pysync.gradient_noise(p.xy * 9), pysync.fractal_noise(x * 9)
        colour = pysync.hsv_to_rgb(p), pysync.rgb_to_hsv(p), pysync.srgb_to_linear(p), pysync.linear_to_srgb(p)
        view = pysync.perspective(1 + x, 1.5, 0.1, 10) @ pysync.look_at(p + 4, p.zxy, vec3(0, 1, 0))
        model = pysync.translate(p) @ pysync.rotate(x, p) @ pysync.scale(p)
        return noise, colour, view, model, pysync.ease_bounce(x), pysync.spline([p, p.yzx, p.zxy], x)

    assert_as_python(library, [(0.0,), (0.125,), (0.7,), (1.0,)], tolerance=1e-4)


def test_derivatives():
    @shader
    def slopes(px: Pixel):
        ramp = 3 * px.xy.x - 5 * px.xy.y
        return vec4(dFdx(ramp), dFdy(ramp), fwidth(ramp), dFdx(px.xy * 2).x)

    assert (render(slopes, size=(4, 4), dtype="float32") == (3, -5, 8, 2)).all()


def _operand_types(op):
    """The types of a primitive's operands, for each way in which it can be used."""
    uv, texel = VectorType(FLOAT, 2), VectorType(INT, 2)
    after_texture = {"sample": [uv], "sample_level": [uv, FLOAT], "fetch": [texel], "size": []}
    if op.startswith("texture_"):
        return [[TEXTURE, *after_texture[op.removeprefix("texture_")]]]
    return [[type_] * PRIMITIVES[op].arity for type_ in PRIMITIVES[op].python or [FLOAT]]


def test_every_primitive_can_be_written_in_glsl(tmp_path):
    writer = Writer()
    for op, primitive in PRIMITIVES.items():
        for types in _operand_types(op):
            result = primitive.result or types[0]
            if result is TEXTURE:
                result = VectorType(INT, 2) if op == "texture_size" else VectorType(FLOAT, 4)
            params = [Var(type_, "operand") for type_ in types]
            writer.write(Function(f"use_{op}", params, result, [Return(Prim(result, op, list(params)))]), {})
    lines = ["#version 330 core", *(line.text for line in writer.module.lines()), "void main() {}"]
    assert_valid([("frag", "\n".join(lines))], tmp_path)


def test_every_template_names_a_primitive_or_a_built_in():
    assert {*PRIMITIVE_TEMPLATES, *TEXTURE_TEMPLATES} <= PRIMITIVES.keys()
    marked = {function.__name__ for function, mark in BUILTINS.items() if not mark.primitive}
    assert FUNCTION_TEMPLATES.keys() - marked == {"length_squared", "distance_squared"}  # `norms.py` makes these
