"""Finds out, without GL, whether drawing a frame changes state that is kept on the GPU."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from pysync.front.api import check_shader
from pysync.ir.effects import Effect, effects_of
from pysync.scene.draws import Draw, Fill
from pysync.scene.frame import Frame, Pass
from pysync.scene.particles import Particles
from pysync.scene.shaders import BoundShader, arguments_of, inferred_uniform_types
from pysync.scene.sprite import Sprite
from pysync.scene.texture import Texture


def remembers(frame: Frame) -> bool:
    """Whether the frame uses a shader that calls nodes, particles, or a picture that builds on its previous frame."""
    if frame.clear is None:
        return True
    frames, seen = [frame], set()
    while frames:
        for item in frames.pop().items:
            if isinstance(item, Fill) and _calls_nodes(item.shader):
                return True
            if isinstance(item, Fill | Draw | Sprite):
                for source in _sources(item):
                    if not isinstance(source, Pass) or source._frame.clear is None:
                        return True
                    if source not in seen:
                        seen.add(source)
                        frames.append(source._frame)
    return False


def _sources(item: Fill | Draw | Sprite) -> Iterator[Any]:
    """The passes and particles that the item reads."""
    if isinstance(item, Sprite):
        yield from computed_on_gpu(item.texture)
        return
    for bound in (item.shader,) if isinstance(item, Fill) else (item.vertex, item.fragment):
        for value in arguments_of(bound).values():
            yield from computed_on_gpu(value)


def computed_on_gpu(value: Any) -> Iterator[Any]:
    """The passes and particles in the value of a uniform."""
    if isinstance(value, Pass | Particles) or value is Pass.previous:
        yield value
    elif type(value) is tuple or hasattr(value, "_fields"):
        for part in value:
            yield from computed_on_gpu(part)
    elif hasattr(value, "__dataclass_fields__") and not isinstance(value, type | Texture):
        for name in value.__dataclass_fields__:
            yield from computed_on_gpu(getattr(value, name, None))


def _calls_nodes(bound: BoundShader[Any]) -> bool:
    types = inferred_uniform_types(bound)
    shader = bound.shader
    return bool(shader._keep(types, lambda: Effect.REMEMBERS in effects_of(check_shader(shader, dict(types)))))


def note_calls_nodes(bound: BoundShader[Any], calls_nodes: bool) -> None:
    """Records what compiling the shader has shown, so that `remembers` need not check the shader again."""
    bound.shader._keep(inferred_uniform_types(bound), lambda: calls_nodes)
