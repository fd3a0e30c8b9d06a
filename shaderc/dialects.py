"""What differs between the targets. The body of a function is the same in all of them."""

from __future__ import annotations

from pysync.errors import PysyncError
from pysync.structs import struct
from shaderc import packing


@struct(frozen=True, slots=True)
class Target:
    """`frame` spells the values behind a `Pixel`, where the host has uniforms of its own for them."""

    preamble: tuple[str, ...]
    frame: dict[str, str] | None = None
    main: str = "void main()"
    position: str = "gl_FragCoord.xy"
    colour: str | None = None
    channels: tuple[str, ...] = ()
    mipmaps: bool = True  # whether a texture may have them


SHADERTOY = Target(
    ("// For the Image tab of Shadertoy. The shader's parameters are the constants below.",),
    {
        packing.FRAME_SIZE: "iResolution.xy",
        packing.FRAME_TIME: "iTime",
        packing.FRAME_NUMBER: "iFrame",
        packing.FRAME_MOUSE: "iMouse.xy",
    },
    "void mainImage(out vec4 fragColor, in vec2 fragCoord)",
    "fragCoord",
    "fragColor",
    tuple(f"iChannel{channel}" for channel in range(4)),
)
_TARGETS = {
    "glsl330": Target(("#version 330 core",)),
    "glsl-es": Target(
        ("#version 300 es", *(f"precision highp {kind};" for kind in ("float", "int", "sampler2D", "usampler2D")))
    ),
    "shadertoy": SHADERTOY,
}


def target_of(dialect: str) -> Target:
    """The target of that name."""
    if dialect not in _TARGETS:
        raise PysyncError(f"there is no GLSL dialect {dialect!r}: choose from {', '.join(_TARGETS)}")
    return _TARGETS[dialect]
