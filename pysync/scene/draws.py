"""The items that run the user's own shaders."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Literal, get_args

from pysync.scene.arguments import bad_argument, choice, hashable_key
from pysync.scene.item import Item
from pysync.scene.mesh import Mesh
from pysync.scene.pace import checked_pace, restore_state
from pysync.scene.places import here
from pysync.scene.shaders import AnyShader, BoundShader, PerInstance, checked_shader

Blend = Literal["alpha", "premultiplied", "add", "multiply", "none"]
Mode = Literal["triangles", "triangle_strip", "lines", "line_strip", "points"]


class Fill(Item):
    """An item that runs a fragment shader at every pixel of the picture.

    Args:
        shader: A `@shader` that takes a `Pixel`. Give its other parameters values with `shader.bind(...)`.
        key: A shader that calls nodes has memory at each pixel. Each hashable key gets a separate copy of that memory.
        blend: How the colour joins what is beneath: "alpha", "premultiplied", "add", "multiply" or "none" (replace).
        rate: Steps that memory this many times a second, on any display. With None, it steps once a frame.
        steps: Takes this many steps in place of each one, up to 1000. 0 pauses the memory.
    """

    __slots__ = ("_pace", "_place")
    shader: BoundShader[Any]
    key: Hashable
    blend: Blend
    rate: float | None
    steps: int

    def __init__(
        self,
        shader: AnyShader,
        *,
        key: Hashable = None,
        blend: Blend | bool | None = "alpha",
        rate: float | None = None,
        steps: int = 1,
    ) -> None:
        bound = checked_shader("shader", shader, "fragment")
        self._place = here()
        if _instance_counts(bound):
            raise self._place.refuse(
                "a Fill is drawn once, so it takes no `per_instance`", "bind the list, or use Draw"
            )
        self._pace = checked_pace(rate, steps)
        self._given = bound, hashable_key(key), _blend(blend), *self._pace
        self._batch = None

    def __setstate__(self, state: Any) -> None:
        restore_state(self, state)
        self._given = *self._given[:3], *self._pace


class Draw(Item):
    """An item that draws a mesh: once, or once for each item of the lists that are bound with `per_instance`.

    Args:
        mesh: The vertices to draw.
        vertex: A `@shader.vertex`, which places each vertex.
        fragment: A `@shader`, which colours each pixel. It takes what `vertex` returns, or a `Pixel`.
        depth: True hides farther surfaces. "test" tests depth without writing it, for glass. False does neither.
        cull: Skips the "back" faces (also True), whose vertices run clockwise on the screen, or the "front" ones.
        blend: How the colour joins what is beneath, as for `Fill`.
        mode: How the vertices are joined: "triangles", "triangle_strip", "lines", "line_strip" or "points".
    """

    __slots__ = ("_instances", "_place")
    mesh: Mesh
    vertex: BoundShader[Any]
    fragment: BoundShader[Any]
    depth: bool | Literal["test"]
    cull: Literal["back", "front", "none"]
    blend: Blend
    mode: Mode

    def __init__(
        self,
        mesh: Mesh,
        vertex: AnyShader,
        fragment: AnyShader,
        *,
        depth: bool | Literal["test"] = True,
        cull: bool | Literal["back", "front", "none"] | None = False,
        blend: Blend | bool | None = "alpha",
        mode: Mode = "triangles",
    ) -> None:
        if not isinstance(mesh, Mesh):
            raise bad_argument(
                "mesh", "a Mesh", mesh, "call it" if callable(mesh) else "wrap the vertices in `Mesh(...)`"
            )
        stages = checked_shader("vertex", vertex, "vertex"), checked_shader("fragment", fragment, "fragment")
        if depth not in (True, False, "test"):
            raise bad_argument("depth", 'True, False or "test"', depth)
        self._place = here()
        counts = [count for stage in stages for count in _instance_counts(stage)]
        if len({count for _, count in counts}) > 1:
            lengths = ", ".join(f"`{name}` has {count}" for name, count in counts)
            raise self._place.refuse(f"the `per_instance` lists of one Draw must be equally long: {lengths}")
        self._instances = counts[0][1] if counts else 1
        culled = choice("cull", _option_name(cull, "back"), ("back", "front", "none"))
        self._given = mesh, *stages, depth, culled, _blend(blend), choice("mode", mode, get_args(Mode))
        self._batch = None


def _instance_counts(bound: BoundShader[Any]) -> list[tuple[str, int]]:
    return [(name, len(value.items)) for name, value in bound.values.items() if isinstance(value, PerInstance)]


def _blend(blend: object) -> str:
    return choice("blend", _option_name(blend, "alpha"), get_args(Blend))


def _option_name(setting: object, when_on: str) -> object:
    return when_on if setting is True else "none" if setting is False or setting is None else setting
