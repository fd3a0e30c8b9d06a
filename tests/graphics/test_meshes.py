import math
import sys
from dataclasses import dataclass

import numpy as np
import pytest

from pysync import (
    Draw,
    Fill,
    Frame,
    Mesh,
    Pass,
    Pixel,
    Rect,
    Texture,
    look_at,
    mat4,
    node,
    orthographic,
    per_instance,
    perspective,
    render,
    rotate,
    shader,
    translate,
    vec2,
    vec3,
    vec4,
)
from tests.graphics.support import (
    BLACK,
    BLUE,
    GREEN,
    RED,
    WHITE,
    Surface,
    area,
    at,
    bounds,
    can_multisample,
    paint,
    place,
    plain,
    quad,
)

IN_RED, IN_GREEN = paint.bind(color=vec4(1, 0, 0, 1)), paint.bind(color=vec4(0, 1, 0, 1))


def drawn(*items, size=(16, 16), **settings):
    return render(Frame(*items, **settings), size)


@shader
def normals(surface: Surface) -> vec3:
    return surface.normal


@shader
def uvs(surface: Surface) -> vec3:
    return vec3(surface.uv, 0)


@dataclass(frozen=True)
class Corner:
    at: vec2
    color: vec3


@dataclass(frozen=True)
class Tinted:
    position: vec4
    color: vec3
    point_size: float = 4.0


@shader.vertex
def flat(corner: Corner) -> Tinted:
    return Tinted(vec4(corner.at, 0, 1), corner.color)


@shader
def tint(point: Tinted) -> vec3:
    return point.color


ROWS = [(-1, -1, 1, 0, 0), (1, -1, 0, 1, 0), (-1, 1, 0, 0, 1)]


@pytest.mark.parametrize(
    "mesh",
    [
        Mesh([Corner(vec2(row[:2]), vec3(row[2:])) for row in ROWS]),
        Mesh(ROWS),
        Mesh(np.array(ROWS[::-1], np.float32), np.array([[2, 1, 0]])),
        Mesh(np.array([(row[2:], row[:2]) for row in ROWS], [("color", "f4", 3), ("at", "f4", 2)])),
    ],
)
def test_a_triangle_interpolates_its_corners(mesh):
    picture = render(Frame(Draw(mesh, flat, tint)), (16, 16), "float32")
    x, y = 3.5 / 16, 9.5 / 16
    assert at(picture, 3, 9) == pytest.approx((1 - x - y, x, y, 1), abs=1e-5)
    assert at(picture, 12, 12) == (0, 0, 0, 1)


def test_the_nearer_mesh_wins_in_either_order():
    near, far = Draw(quad(right=0.5, z=-0.5), place, IN_RED), Draw(quad(left=-0.5, z=0.5), place, IN_GREEN)
    for picture in (drawn(near, far), drawn(far, near)):
        assert [at(picture, x, 8) for x in (1, 8, 14)] == [RED, RED, GREEN]


@pytest.mark.parametrize(
    ("first", "second", "seen"),
    [(True, False, GREEN), (False, True, GREEN), ("test", True, GREEN), (True, "test", RED)],
)
def test_depth_settings(first, second, seen):
    near, far = Draw(quad(z=-0.5), place, IN_RED, depth=first), Draw(quad(z=0.5), place, IN_GREEN, depth=second)
    assert at(drawn(near, far), 8, 8) == seen


def test_other_items_ignore_depth_and_each_frame_clears_it(screen):
    near = Draw(quad(z=-0.9), place, IN_RED)
    assert at(screen.draw(Frame(near, Rect((4, 4), 2, "blue"))), 4, 4) == BLUE
    assert at(screen.draw(Frame(near, Fill(plain.bind(color=vec4(1))))), 4, 4) == WHITE
    screen.draw(Frame(near, Draw(quad(), place, paint, depth="test")))
    assert at(screen.draw(Frame(Draw(quad(z=0.9), place, IN_GREEN))), 4, 4) == GREEN


@pytest.mark.parametrize(("cull", "seen"), [(False, [1, 1]), (True, [1, 0]), ("back", [1, 0]), ("front", [0, 1])])
def test_culling(cull, seen):
    facing, away = quad(), quad(left=1, right=-1)
    assert [area(drawn(Draw(mesh, place, paint, cull=cull))) / 256 for mesh in (facing, away)] == seen


@pytest.mark.parametrize(
    ("blend", "red", "alpha"),
    [("alpha", 0.3, 1), ("premultiplied", 0.5, 1), ("add", 0.4, 1), ("multiply", 0.08, 1), ("none", 0.4, 0.5)],
)
def test_blending(blend, red, alpha):
    color = vec4(0.4, 0, 0, 0.5)
    for item in (Draw(quad(), place, paint.bind(color=color), blend=blend), Fill(plain.bind(color=color), blend=blend)):
        assert at(drawn(item, clear=(0.2, 0, 0)), 8, 8) == pytest.approx((red * 255, 0, 0, alpha * 255), abs=1.1)


@pytest.mark.parametrize(
    ("mode", "pixels"), [("triangles", 32), ("triangle_strip", 64), ("lines", 16), ("line_strip", 24), ("points", 64)]
)
def test_modes(mode, pixels):
    mesh = Mesh([(x + 1 / 16, y + 1 / 16, 1, 1, 1) for y in (-0.5, 0.5) for x in (-0.5, 0.5)])
    assert area(drawn(Draw(mesh, flat, tint, mode=mode), samples=1)) == pytest.approx(pixels, rel=0.13)


def test_multisampling_smooths_edges():
    turned = Draw(quad(-0.5, -0.5, 0.5, 0.5), place.bind(transform=rotate(0.3, vec3(0, 0, 1))), paint)
    assert len(np.unique(drawn(turned, samples=1)[..., 0])) == 2
    for samples in (4, 16):
        shades = len(np.unique(drawn(turned, size=(64, 64), samples=samples)[..., 0]))
        assert shades >= 5 if can_multisample() else shades == 2


@pytest.mark.parametrize("side", [vec3(*row) for row in np.vstack([np.eye(3), -np.eye(3)])], ids=str)
def test_each_face_of_the_cube_faces_out_and_shows_a_whole_texture_upright(side):
    up = vec3(0, 0, -side.y) if side.y else vec3(0, 1, 0)
    camera = place.bind(transform=orthographic(-1, 1, -1, 1, 1, 5) @ look_at(side * 3, vec3(0), up))
    facing, mapped = (
        render(Frame(Draw(Mesh.cube(), camera, s, cull=True)), (16, 16), "float32") for s in (normals, uvs)
    )
    assert bounds(facing) == (4, 4, 12, 12) and at(facing, 8, 8)[:3] == tuple(side)
    assert at(mapped, 4, 11)[:2] == pytest.approx((1 / 16, 15 / 16))


def test_a_sphere_in_perspective():
    camera = place.bind(transform=perspective(math.pi / 2, 1, 0.1, 10) @ look_at(vec3(0, 0, 2), vec3(0)))
    radius = 32 * math.tan(math.asin(1 / 2))
    assert area(drawn(Draw(Mesh.sphere(), camera, paint), size=(64, 64))) == pytest.approx(
        math.pi * radius**2, rel=0.01 if can_multisample() else 0.02
    )
    picture = render(Frame(Draw(Mesh.sphere(), camera, normals, cull=True)), (65, 65), "float32")
    assert at(picture, 32, 32)[:3] == pytest.approx((0, 0, 1), abs=0.01)
    assert at(picture, 45, 32)[0] > 0.4 and at(picture, 32, 45)[1] > 0.4


def test_a_plane_is_ground_and_its_texture_is_foreshortened():
    camera = place.bind(transform=perspective(math.pi / 2, 1, 0.1, 10) @ translate(vec3(0, -1, -3)))
    picture = render(Frame(Draw(Mesh.plane(4, 3), camera, uvs, cull=True)), (64, 64), "float32")
    assert bounds(picture)[1::2] == (0, 26)
    assert at(picture, 32, 16)[1] == pytest.approx((32 / 15.5 - 1) / 4, abs=1e-3)


@shader
def across(px: Pixel) -> vec3:
    return vec3(px.xy, 0)


def test_a_pixel_shader_can_colour_a_mesh():
    picture = render(Frame(Draw(quad(left=0), place, across)), (4, 4), "float32")
    assert at(picture, 3, 1) == (3.5, 1.5, 0, 1) and at(picture, 0, 1) == (0, 0, 0, 1)


@dataclass(frozen=True)
class Tile:
    cell: vec2
    is_red: bool


@node
def tiles(side: int) -> list[Tile]:
    return [Tile(vec2(x, y), (x + y) % 3 == 0) for y in range(side) for x in range(side)]


@shader.vertex
def lay(corner: vec2, tile: Tile, side: int) -> Tinted:
    return Tinted(vec4((tile.cell + corner) / side * 2 - 1, 0, 1), vec3(1, 0, 0) if tile.is_red else vec3(0, 0, 1))


def tiled(items, side):
    square = Mesh([(0, 0), (1, 0), (0, 1), (1, 1)])
    return Frame(Draw(square, lay.bind(tile=per_instance(items), side=side), tint, mode="triangle_strip"), samples=1)


def python_lines(work):
    lines = []

    def note(frame, event, argument):
        lines.append(event)
        return note

    before = sys.gettrace()
    sys.settrace(note)
    try:
        work()
    finally:
        sys.settrace(before)
    return len(lines)


def test_100_000_instances_from_a_nodes_list_take_no_more_python_than_a_few(screen):
    step = tiles.instance(engine="python").step
    few, many = step(10), step(317)
    screen.draw(tiled(step(2), 2))
    lines = [python_lines(lambda items=items: screen.draw(tiled(items, 317))) for items in (few, many)]
    assert lines[1] < lines[0] + 20
    x, y = np.mgrid[:317, :317]
    assert (screen.draw(tiled(many, 317), (317, 317))[::-1, :, 0] == 255 * ((x + y) % 3 == 0)).all()


def test_instances_in_both_stages_from_lists_and_arrays():
    moves = per_instance([translate(vec3(x, 0, 0)) for x in (0, 1)])
    colors = per_instance(np.array([RED, GREEN]) / 255)
    picture = drawn(Draw(quad(right=0, top=0), place.bind(transform=moves), paint.bind(color=colors)))
    assert [at(picture, 4, 4), at(picture, 12, 4), at(picture, 12, 12)] == [RED, GREEN, BLACK]


def test_no_instances_and_no_vertices_draw_nothing():
    assert area(drawn(Draw(quad(), place.bind(transform=per_instance([])), paint), Draw(Mesh([]), place, paint))) == 0


@shader
def depth(surface: Surface) -> vec3:
    return vec3(surface.position.z / surface.position.w)


@shader
def sunlit(px: Pixel, nearest: Texture, z: float) -> vec3:
    return vec3(1) if z <= nearest.sample(px.uv).r + 1e-6 else vec3(0)


def test_a_float32_pass_of_depths_is_a_shadow_map():
    roofs = [Draw(quad(right=0, z=0.25), place, depth), Draw(quad(top=0, z=0.2501), place, depth)]
    nearest = Pass(roofs, size=(8, 8), dtype="float32", clear="white", filter="nearest")
    lit = [render(sunlit.bind(nearest=nearest, z=z), (2, 2))[..., 0].tolist() for z in (0.25, 0.2501, 0.9)]
    assert lit == [[[255, 255], [255, 255]], [[0, 255], [0, 255]], [[0, 255], [0, 0]]]


def test_a_vertex_shader_runs_as_plain_python():
    moved = place.bind(transform=translate(vec3(1, 2, 3)) @ mat4(1))
    assert moved(quad().vertices[2]).position == vec4(2, 3, 3, 1)
