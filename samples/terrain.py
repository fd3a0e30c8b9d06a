"""A flight over mountains made by midpoint displacement. The arrow keys steer and climb; Space makes a new world."""

import math
from dataclasses import dataclass

import pysync as ps
from pysync import Key, Texture, mix, node, shader, smoothstep, vec2, vec3, vec4

SIZE, RELIEF, ROUGHNESS, SIGHT = 256, 60.0, 0.53, 150
SUN, HAZE = ps.normalize(vec3(0.8, 0.45, -0.2)), vec3(0.74, 0.82, 0.9)
GROUND = ps.Mesh.plane(2 * SIGHT, segments=SIGHT)


def mountains(seed: int) -> list[float]:
    """Heights that wrap at the edges. Each round sets the midpoints of squares, then of diamonds, and halves."""
    heights = [0.0] * SIZE**2
    half, spread = SIZE // 4, RELIEF
    while half >= 1:
        square = [(-half, -half), (half, -half), (-half, half), (half, half)]
        diamond = [(-half, 0), (half, 0), (0, -half), (0, half)]
        for left, bottom, corners in [(half, half, square), (half, 0, diamond), (0, half, diamond)]:
            for y in range(bottom, SIZE, 2 * half):
                for x in range(left, SIZE, 2 * half):
                    mean = sum(heights[(y + dy) % SIZE * SIZE + (x + dx) % SIZE] for dx, dy in corners) / 4
                    heights[y * SIZE + x] = mean + spread * (ps.rand(seed, x, y) - 0.5)
        half, spread = half // 2, spread * ROUGHNESS
    sea = sum(heights) / len(heights) - RELIEF / 12
    return [height - sea for height in heights]


@node
def main(io: ps.Input) -> tuple[list[float], vec3, vec3, vec2]:
    heights = ps.on_change(mountains, ps.hold(io.seed, ps.sample(io.seed + io.frame + 1, io.pressed(Key.SPACE))))
    angle = ps.integral(ps.smooth(io.held(Key.RIGHT) - io.held(Key.LEFT), 0.4, io.dt), io.dt)
    ahead = vec2(math.sin(angle), -math.cos(angle))
    at, altitude = ps.integral(ahead * 16, io.dt), ps.initially(32.0)
    path = [ps.ivec2(ps.floor(at + ahead * step)) % SIZE for step in range(30)]
    clearance = ps.spring(max(heights[p.y * SIZE + p.x] for p in path) + 16, 2.0, io.dt)
    altitude = ps.clamp(ps.last(altitude) + 20 * (io.held(Key.UP) - io.held(Key.DOWN)) * io.dt, 6, 70)
    return heights, vec3(at.x, max(altitude, clearance), at.y), vec3(ahead.x, -0.22, ahead.y), io.size


@dataclass(frozen=True)
class Land:
    position: vec4
    at: vec2


def height_at(heights: Texture, at: vec2) -> float:
    return heights.sample((at + 0.5) / SIZE, 0).r


@shader.vertex
def lift(vertex: ps.Vertex, heights: Texture, eye: vec3, camera: ps.mat4) -> Land:
    at = vertex.position.xz + ps.floor(eye.xz / 2) * 2  # the mesh follows in whole squares, so the land keeps still
    return Land(camera @ vec4(at.x, max(height_at(heights, at), 0), at.y, 1), at)


@shader
def paint(land: Land, heights: Texture, eye: vec3) -> vec4:
    height, east, south = [height_at(heights, land.at + step) for step in (vec2(0), vec2(1, 0), vec2(0, 1))]
    normal = ps.normalize(vec3(height - east, 1, height - south))
    colour = mix(vec3(0.7, 0.62, 0.42), vec3(0.16, 0.3, 0.1), smoothstep(0.3, 1.5, height))
    colour = mix(colour, vec3(0.36, 0.31, 0.28), smoothstep(0.0, 0.25, 0.45 - normal.y + height / 45))
    colour = mix(colour, vec3(0.72, 0.76, 0.8), smoothstep(28, 31, height + 10 * normal.y))
    colour *= vec3(0.36, 0.42, 0.58) + vec3(1.1, 0.9, 0.6) * max(ps.dot(normal, SUN), 0)
    water = mix(vec3(0.2, 0.55, 0.58), vec3(0.04, 0.2, 0.38), smoothstep(0, -6, height))
    far = ps.distance(land.at, eye.xz) / SIGHT
    return vec4(mix(mix(water, colour, smoothstep(-0.2, 0.1, height)), HAZE, min(far**3, 1)), smoothstep(1, 0.9, far))


@shader
def sky(px: ps.Pixel) -> vec3:
    return mix(HAZE, vec3(0.36, 0.55, 0.82), smoothstep(0.62, 1.15, px.uv.y))


def view(state: tuple[list[float], vec3, vec3, vec2]) -> ps.Frame:
    heights, eye, ahead, size = state
    world = {"heights": Texture(heights, (SIZE, SIZE)), "eye": eye}
    camera = ps.perspective(0.9, size.x / size.y, 0.5, 2 * SIGHT) @ ps.look_at(eye, eye + ahead)
    return ps.Frame(
        ps.Fill(sky),
        ps.Draw(GROUND, lift.bind(camera=camera, **world), paint.bind(**world), cull=True),
        ps.Text("Arrows steer and climb, Space makes a new world", at=vec2(16, size.y - 28)),
    )


app = ps.App(main, view, title="Terrain", size=(800, 500))
