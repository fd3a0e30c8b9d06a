"""Matrices for 3D, by OpenGL's conventions: right-handed, with the camera looking down -z."""

import math
from typing import TypeVar

from pysync.values import cross, dot, mat4, normalize, vec3, vec4

Factor = TypeVar("Factor", float, vec3)


def perspective(fov: float, aspect: float, near: float, far: float) -> mat4:
    """The projection matrix of a camera, which sees what is between the distances `near` (above 0) and `far`.

    `fov` is the vertical field of view in radians, below pi. `aspect` is the picture's width divided by its height.
    """
    if fov >= math.pi:
        raise ValueError("`fov` is in radians, and must be less than pi: write `radians(60)` for 60 degrees")
    if near <= 0:
        raise ValueError("`near` must be above 0, or all depths are equal: try 0.1")
    zoom, depth = 1 / math.tan(fov / 2), near - far
    return mat4(
        vec4(zoom / aspect, 0, 0, 0),
        vec4(0, zoom, 0, 0),
        vec4(0, 0, (far + near) / depth, -1),
        vec4(0, 0, 2 * far * near / depth, 0),
    )


def orthographic(left: float, right: float, bottom: float, top: float, near: float = -1.0, far: float = 1.0) -> mat4:
    """A projection matrix with no perspective, with which the box between these six sides fills the picture.

    The sides are measured from the camera. `near` and `far` are distances in front of it.
    """
    low, high = vec3(left, bottom, -near), vec3(right, top, -far)
    return scale(2 / (high - low)) @ translate((low + high) / -2)


def look_at(eye: vec3, target: vec3, up: vec3 = vec3(0, 1, 0)) -> mat4:
    """The view matrix of a camera at `eye` that looks at `target`, turned so that `up` points up in the picture.

    A camera that looks straight along `up` has the x axis to its right.
    """
    origin = vec3(eye)
    z = normalize(origin - vec3(target))
    side = cross(vec3(up), z)
    if side == vec3(0):
        side = vec3(1, 0, 0) - z * z.x if abs(z.x) < 1 else vec3(0, 1, 0)
    x = normalize(side)
    y = cross(z, x)
    return mat4(
        vec4(x.x, y.x, z.x, 0),
        vec4(x.y, y.y, z.y, 0),
        vec4(x.z, y.z, z.z, 0),
        vec4(-dot(x, origin), -dot(y, origin), -dot(z, origin), 1),
    )


def translate(v: vec3) -> mat4:
    """The matrix that moves points by `v`."""
    return mat4(vec4(1, 0, 0, 0), vec4(0, 1, 0, 0), vec4(0, 0, 1, 0), vec4(vec3(v), 1))


def rotate(angle: float, axis: vec3) -> mat4:
    """The matrix that rotates by `angle` radians, anticlockwise when `axis` (of any length but 0) points at you."""
    unit, cosine = normalize(vec3(axis)), math.cos(angle)
    along, across = unit * (1 - cosine), unit * math.sin(angle)
    return mat4(
        vec4(along * unit.x + vec3(cosine, across.z, -across.y), 0),
        vec4(along * unit.y + vec3(-across.z, cosine, across.x), 0),
        vec4(along * unit.z + vec3(across.y, -across.x, cosine), 0),
        vec4(0, 0, 0, 1),
    )


def scale(v: Factor) -> mat4:
    """The matrix that stretches each axis by its component of `v`, or all three by one number."""
    x, y, z = vec3(v)
    return mat4(vec4(x, 0, 0, 0), vec4(0, y, 0, 0), vec4(0, 0, z, 0), vec4(0, 0, 0, 1))
