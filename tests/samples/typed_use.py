"""What a type checker must make of the values and signals. Each `type: ignore` marks an error that it must find."""

from typing import assert_type

import pysync as ps
from pysync import Event, Input, ivec2, ivec3, mat3, node, uint, uvec2, vec2, vec3, vec4


def vectors(v: vec3, n: ivec2, u: uvec2, m: mat3) -> None:
    assert_type(v.x, float)
    assert_type(v.zy, vec2)
    assert_type(v.bgrr, vec4)
    assert_type(n.y, int)
    assert_type(n.xxy, ivec3)
    assert_type(u.x, uint)
    assert_type(2 * v - v / 3, vec3)
    assert_type(n * 2 % n, ivec2)
    assert_type(n / 2 + n * 0.5, vec2)
    assert_type(u >> 3 ^ u, uvec2)
    assert_type(m @ v, vec3)
    assert_type(ps.inverse(m) @ m, mat3)
    _ = v.w  # type: ignore[attr-defined]
    _ = v.xg  # type: ignore[attr-defined]
    _ = v + v.xy  # type: ignore[arg-type]
    _ = m * v  # type: ignore[operator]
    v.x = 1  # type: ignore[assignment]


def functions(x: float, v: vec3, n: ivec2) -> None:
    assert_type(ps.sin(1), float)
    assert_type(ps.floor(v), vec3)
    assert_type(ps.mix(v, v, x), vec3)
    assert_type(ps.mix(0, 1, x), float)
    assert_type(ps.smoothstep(0, 1, v), vec3)
    assert_type(ps.clamp(n, 0, 5), ivec2)
    assert_type(ps.clamp(n.x, 0, 5), int)
    assert_type(ps.max(v, 0), vec3)
    assert_type(ps.length(n), float)
    assert_type(ps.bezier([v, v], x), vec3)
    assert_type(next(ps.near([(x, v)], lambda item: item[1], 1).around(v)), tuple[float, vec3])


@node
def doubled(x: int) -> float:
    return x * 2


@node
def signals(io: Input, one: int | None, many: list[int]) -> None:
    assert_type(ps.integral(io.mouse, io.dt), vec2)
    assert_type(ps.integral(1, io.dt, initial=2), float)
    assert_type(ps.derivative(io.mouse, io.dt), vec2)
    assert_type(ps.smooth(io.mouse, 1, io.dt, initial=0), vec2)
    assert_type(ps.spring(io.time, 1, io.dt), float)
    assert_type(ps.tween(io.mouse, 1, io.dt, ease=ps.ease_out), vec2)
    assert_type(ps.changed(io.mouse), bool)
    assert_type(ps.hold(0, one), int)
    assert_type(ps.hold(None, many), int | None)
    assert_type(ps.hold(io.mouse, ps.sample(io.mouse, True)), vec2)
    assert_type(ps.keep(bool, io.events), list[Event])
    assert_type(ps.first_of(one, one), int | None)
    assert_type(ps.fold(lambda total, n: total + n, 0, many), int)
    assert_type(ps.fold(lambda total, n: total + n, 0, one), int)
    assert_type(ps.dispatch(doubled, many, 0.0), float)
    assert_type(ps.dispatch(doubled, one, None), float | None)
    assert_type(ps.on_change(ps.hsv_to_rgb, vec3(io.time)), vec3)
