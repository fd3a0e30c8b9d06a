"""The items that run the user's own shaders."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Literal, get_args

from pysync.scene.arguments import choice, hashable_key, wrong
from pysync.scene.item import Item
from pysync.scene.mesh import Mesh
from pysync.scene.pace import checked_pace
from pysync.scene.places import here
from pysync.scene.shaders import AnyShader, BoundShader, PerInstance, checked_shader

Blend = Literal["alpha", "premultiplied", "add", "multiply", "none"]
Mode = Literal["triangles", "triangle_strip", "lines", "line_strip", "points"]


class Fill(Item):
    """Runs a `Pixel` shader over the whole picture.

    A shader that calls nodes takes `steps` steps in each frame, or with `rate` that many times a second, whatever the
    display's rate. `key` gives it a second memory.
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


class Draw(Item):
    """Draws a mesh with two shaders: once, or once for each item of the lists bound with `per_instance`.

    `depth` tests and writes depth; `"test"` only tests, for what is see-through. `cull` leaves out the
    `"back"` faces, whose vertices run clockwise, or the `"front"` ones.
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
            raise wrong("mesh", "a Mesh", mesh, "call it" if callable(mesh) else "wrap the vertices in `Mesh(...)`")
        stages = checked_shader("vertex", vertex, "vertex"), checked_shader("fragment", fragment, "fragment")
        if depth not in (True, False, "test"):
            raise wrong("depth", 'True, False or "test"', depth)
        self._place = here()
        counts = [count for stage in stages for count in _instance_counts(stage)]
        if len({count for _, count in counts}) > 1:
            lengths = ", ".join(f"`{name}` has {count}" for name, count in counts)
            raise self._place.refuse(f"the `per_instance` lists of one Draw must be equally long: {lengths}")
        self._instances = counts[0][1] if counts else 1
        culled = choice("cull", _word(cull, "back"), ("back", "front", "none"))
        self._given = mesh, *stages, depth, culled, _blend(blend), choice("mode", mode, get_args(Mode))
        self._batch = None


def _instance_counts(bound: BoundShader[Any]) -> list[tuple[str, int]]:
    return [(name, len(value.items)) for name, value in bound.values.items() if isinstance(value, PerInstance)]


def _blend(blend: object) -> str:
    return choice("blend", _word(blend, "alpha"), get_args(Blend))


def _word(setting: object, when_on: str) -> object:
    return when_on if setting is True else "none" if setting is False or setting is None else setting
