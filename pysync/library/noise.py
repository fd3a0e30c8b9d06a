"""Smooth noise in one, two and three dimensions, with features about one unit across."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from pysync.library.hashing import rand
from pysync.values import dot, floor, ivec2, ivec3, mix, vec2, vec3

Point = TypeVar("Point", float, vec2, vec3)

_OCTAVE_SHIFT = 17.31  # keeps the lattices of the octaves from meeting at the origin


def _blend_square(corner: Callable[[Any, Any, int], float], cell: Any, offset: Any, x: Any, y: Any, seed: int) -> float:
    bottom = mix(corner(cell, offset, seed), corner(cell + x, offset - x, seed), _fade(offset.x))
    top = mix(corner(cell + y, offset - y, seed), corner(cell + x + y, offset - x - y, seed), _fade(offset.x))
    return mix(bottom, top, _fade(offset.y))


def _blend_corners(corner: Callable[[Any, Any, int], float], p: Any, seed: int) -> float:
    """Blends `corner(lattice point, offset of p from it, seed)` over the corners of the cell that holds `p`."""
    if isinstance(p, vec2):
        return _blend_square(corner, ivec2(floor(p)), p - floor(p), ivec2(1, 0), ivec2(0, 1), seed)
    if isinstance(p, vec3):
        cell, offset = ivec3(floor(p)), p - floor(p)
        x, y, z = ivec3(1, 0, 0), ivec3(0, 1, 0), ivec3(0, 0, 1)
        back = _blend_square(corner, cell, offset, x, y, seed)
        return mix(back, _blend_square(corner, cell + z, offset - z, x, y, seed), _fade(offset.z))
    left = math.floor(p)
    return mix(corner(left, p - left, seed), corner(left + 1, p - left - 1, seed), _fade(p - left))


def _fade(t: float) -> float:
    return t * t * t * (t * (t * 6 - 15) + 10)


def _height(point: Any, offset: Any, seed: int) -> float:
    return rand(seed, point)


def _slope(point: Any, offset: Any, seed: int) -> float:
    # With unit gradients the noise reaches sqrt(dimensions) / 2, which the factors undo.
    chance = rand(seed, point)
    if isinstance(offset, vec2):
        return dot(offset, vec2(math.cos(chance * math.tau), math.sin(chance * math.tau))) * 2**0.5
    if isinstance(offset, vec3):
        z, angle = 2 * chance - 1, chance * 4096 % 1 * math.tau
        ring = math.sqrt(1 - z * z)
        return dot(offset, vec3(ring * math.cos(angle), ring * math.sin(angle), z)) * (2 / 3**0.5)
    return float(offset) * (2 * chance - 1) * 2


def value_noise(p: Point, seed: int = 0) -> float:
    """Smooth noise from 0 to 1 at `p`, a float, `vec2` or `vec3`. Where `p` is whole, it is `rand(seed, p)`."""
    return _blend_corners(_height, p, seed)


def gradient_noise(p: Point, seed: int = 0) -> float:
    """Perlin noise from -1 to 1 at `p`, a float, `vec2` or `vec3`. Each `seed` gives another pattern.

    It is 0 where `p` is whole, and its features are about one unit across, so scale `p` to choose their size.
    """
    return _blend_corners(_slope, p, seed)


def fractal_noise(p: Point, octaves: int = 5, seed: int = 0) -> float:
    """Cloudy noise from -1 to 1: `octaves` layers of `gradient_noise(p, seed)`, each half as large and as strong."""
    total, strength = 0.0, 0.5
    for _ in range(octaves):
        total += gradient_noise(p, seed) * strength
        p, strength = p * 2.0 + _OCTAVE_SHIFT, strength / 2
    return total
