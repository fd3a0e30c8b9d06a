"""The `@` operator."""

from __future__ import annotations

from typing import Any

from pysync.values import dot, mat2, mat3, mat4, vec2, vec3, vec4
from pysync.values.marks import builtin


@builtin("mg")
def matrix_times_vector(m: Any, v: Any) -> Any:
    if isinstance(m, mat2):
        return m[0] * v.x + m[1] * v.y
    if isinstance(m, mat3):
        return m[0] * v.x + m[1] * v.y + m[2] * v.z
    return m[0] * v.x + m[1] * v.y + m[2] * v.z + m[3] * v.w


@builtin("gm")
def vector_times_matrix(v: Any, m: Any) -> Any:
    if isinstance(m, mat2):
        return vec2(dot(v, m[0]), dot(v, m[1]))
    if isinstance(m, mat3):
        return vec3(dot(v, m[0]), dot(v, m[1]), dot(v, m[2]))
    return vec4(dot(v, m[0]), dot(v, m[1]), dot(v, m[2]), dot(v, m[3]))


@builtin("mm")
def matrix_product(a: Any, b: Any) -> Any:
    if isinstance(a, mat2):
        return mat2(a @ b[0], a @ b[1])
    if isinstance(a, mat3):
        return mat3(a @ b[0], a @ b[1], a @ b[2])
    return mat4(a @ b[0], a @ b[1], a @ b[2], a @ b[3])
