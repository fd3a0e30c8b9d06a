"""GLSL's geometric and matrix functions. The CPU engines compile these bodies; shaders call the driver's own."""

from __future__ import annotations

from typing import Any, TypeVar, cast, overload

from pysync.values.elementary import Numeric, Real, divide, sqrt
from pysync.values.marks import builtin
from pysync.values.matrices import mat2, mat3, mat4
from pysync.values.vectors import vec2, vec3, vec4

Mat = TypeVar("Mat", mat2, mat3, mat4)


def _total(v: Any) -> float:
    if isinstance(v, vec2):
        return v.x + v.y
    if isinstance(v, vec3):
        return v.x + v.y + v.z
    if isinstance(v, vec4):
        return v.x + v.y + v.z + v.w
    return float(v)


@builtin("gg")
def dot(a: Numeric, b: Numeric) -> float:
    """The dot product: the sum of the products of the components of `a` and `b`."""
    return _total(a * 1.0 * b)


@builtin("g")
def length(v: Numeric) -> float:
    """The length (magnitude) of the vector `v`."""
    return sqrt(dot(v, v))


@builtin("gg")
def distance(a: Numeric, b: Numeric) -> float:
    """The distance between the points `a` and `b`: `length(a - b)`."""
    return length(a * 1.0 - b)


@builtin("g")
def normalize(v: Real) -> Real:
    """The vector of length 1 in the direction of `v`. The zero vector has none, and gives NaN."""
    return divide(v, length(v))


@builtin("33")
def cross(a: vec3, b: vec3) -> vec3:
    """The cross product: a vector at right angles to `a` and `b`, by the right-hand rule."""
    return vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


@builtin("ggg")
def faceforward(normal: Real, incident: Real, reference: Real) -> Real:
    """`normal` if `reference` points against `incident`, and otherwise `-normal`."""
    return normal if dot(reference, incident) < 0 else -normal


@builtin("gg")
def reflect(incident: Real, normal: Real) -> Real:
    """The direction `incident` after it bounces off a surface. The surface's `normal` must have length 1."""
    return incident - normal * (2.0 * dot(normal, incident))


@builtin("ggf")
def refract(incident: Real, normal: Real, eta: float) -> Real:
    """The direction `incident` after it passes through a surface, or zero if it is totally reflected.

    `incident` and `normal` must have length 1. `eta` is the refractive index before the surface over the one after it.
    """
    cosine = dot(normal, incident)
    k = 1.0 - eta * eta * (1.0 - cosine * cosine)
    return incident * 0.0 if k < 0 else incident * eta - normal * (eta * cosine + sqrt(k))


@builtin("mm")
def matrixCompMult(a: Mat, b: Mat) -> Mat:
    """Multiplies `a` and `b` cell by cell. For the matrix product, write `a @ b`."""
    if isinstance(a, mat2):
        return mat2(a[0] * b[0], a[1] * b[1])
    if isinstance(a, mat3):
        return mat3(a[0] * b[0], a[1] * b[1], a[2] * b[2])
    return mat4(a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3])


@overload
def outerProduct(column: vec2, row: vec2) -> mat2: ...
@overload
def outerProduct(column: vec3, row: vec3) -> mat3: ...
@overload
def outerProduct(column: vec4, row: vec4) -> mat4: ...
@builtin("gg")
def outerProduct(column: Any, row: Any) -> Any:
    """The matrix product of a column and a row."""
    if isinstance(row, vec2):
        return mat2(column * row.x, column * row.y)
    if isinstance(row, vec3):
        return mat3(column * row.x, column * row.y, column * row.z)
    return mat4(column * row.x, column * row.y, column * row.z, column * row.w)


@builtin("m")
def transpose(m: Mat) -> Mat:
    """The matrix whose columns are the rows of `m`."""
    if isinstance(m, mat2):
        return mat2(m[0].x, m[1].x, m[0].y, m[1].y)
    if isinstance(m, mat3):
        p, q, r = m
        return mat3(p.x, q.x, r.x, p.y, q.y, r.y, p.z, q.z, r.z)
    a, b, c, d = m
    return mat4(a.x, b.x, c.x, d.x, a.y, b.y, c.y, d.y, a.z, b.z, c.z, d.z, a.w, b.w, c.w, d.w)


def _cross4(a: vec4, b: vec4, c: vec4) -> vec4:
    """The vector whose dot product with any `v` is the determinant of the columns a, b, c, v."""
    return vec4(
        -dot(cross(a.yzw, b.yzw), c.yzw),
        dot(cross(a.xzw, b.xzw), c.xzw),
        -dot(cross(a.xyw, b.xyw), c.xyw),
        dot(cross(a.xyz, b.xyz), c.xyz),
    )


@builtin("m")
def determinant(m: Mat) -> float:
    """The factor by which the matrix scales areas or volumes; negative if it mirrors."""
    if isinstance(m, mat2):
        return m[0].x * m[1].y - m[1].x * m[0].y
    if isinstance(m, mat3):
        return dot(cross(m[0], m[1]), m[2])
    return dot(_cross4(m[0], m[1], m[2]), m[3])


def _cofactors(m: Any) -> Any:
    if isinstance(m, mat2):
        return mat2(m[1].y, -m[1].x, -m[0].y, m[0].x)
    if isinstance(m, mat3):
        return mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]))
    a, b, c, d = m
    return mat4(-_cross4(b, c, d), _cross4(a, c, d), -_cross4(a, b, d), _cross4(a, b, c))


@builtin("m")
def inverse(m: Mat) -> Mat:
    """The matrix that undoes `m`. If there is none, its cells are infinite or NaN."""
    cofactors = _cofactors(m)
    return cast("Mat", transpose(cofactors) / dot(cofactors[0], m[0]))
