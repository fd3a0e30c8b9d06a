"""Ten seconds to lift-off, told in signals. Space starts it again."""

import math

import pysync as ps
from pysync import Key, every, fold, length, node, reset, shader, smoothstep, vec2, vec3

SECONDS = 10


@node
def countdown(dt: float) -> tuple[int, float, float]:
    """The seconds left, the share of the ring that is lit, and the time since the number changed."""
    left = fold(lambda n, step: max(n - step, 0), SECONDS, ps.sample(1, every(1.0, dt)))
    ring = ps.tween(left / SECONDS, 0.6, dt, ease=ps.ease_out)
    with reset(ps.changed(left)):
        age = ps.integral(1.0, dt)
    return left, ring, age


@node
def main(io: ps.Input) -> tuple[int, float, float, vec2]:
    with reset(io.pressed(Key.SPACE)):
        left, ring, age = countdown(io.dt)
    return left, ring, age, io.size


@shader
def dial(px: ps.Pixel, ring: float, age: float, tint: vec3) -> vec3:
    p = (px.xy - px.size / 2) / min(px.size.x, px.size.y)
    turn = ps.fract(math.atan2(p.x, p.y) / math.tau)
    ends = [0.34 * vec2(math.sin(angle), math.cos(angle)) for angle in (0.0, ring * math.tau)]
    to_track = abs(length(p) - 0.34)
    to_arc = to_track if turn < ring else min(length(p - end) for end in ends)
    track = vec3(0.05, 0.06, 0.09) * smoothstep(0.016, 0.013, to_track)
    arc = (smoothstep(0.016, 0.013, to_arc) + 0.4 * ps.exp(-22 * to_arc)) * smoothstep(0.0, 0.01, ring)
    ripple = ps.exp(-30 * abs(length(p) - 0.34 - 0.4 * age) - 4 * age)
    return vec3(0.03, 0.035, 0.06) + track + tint * (arc + 0.4 * ripple)


def view(state: tuple[int, float, float, vec2]) -> ps.Frame:
    left, ring, age, size = state
    tint = ps.hsv_to_rgb(vec3(0.5 * ring if left else 0.35, 0.75, 0.9))
    height = min(size) * (0.34 if left else 0.13) * ps.mix(0.6, 1.0, ps.ease_back(age * 3))
    return ps.Frame(
        ps.Fill(dial.bind(ring=ring, age=age, tint=tint)),
        ps.Text(str(left) if left else "Lift-off", size / 2, round(height), anchor="center"),
        ps.Text("Space starts again", vec2(size.x / 2, 14), color="#8e99b5", anchor="bottom"),
    )


app = ps.App(main, view, title="Countdown", size=(480, 480))
