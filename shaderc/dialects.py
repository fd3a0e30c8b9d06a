"""The differences between the dialects of GLSL. The body of a function is the same in all of them."""

from __future__ import annotations

from pysync.errors import PysyncError
from pysync.structs import struct
from shaderc.packing import FRAME_MOUSE, FRAME_NUMBER, FRAME_SIZE, FRAME_TIME


@struct(frozen=True, slots=True)
class Profile:
    """How to write a stage in one dialect."""

    preamble: tuple[str, ...]  # the first lines of the source
    host_uniforms: dict[str, str] | None = None  # the host's own names for the built-in uniforms, if it has them
    main: str = "void main()"
    position: str = "gl_FragCoord.xy"
    colour: str | None = None  # the output variable, if the host declares it
    channels: tuple[str, ...] = ()  # the samplers that the host declares
    mipmaps: bool = True  # whether to allow for textures with mipmaps


SHADERTOY = Profile(
    ("// For the Image tab of Shadertoy. The shader's parameters are the constants below.",),
    {
        FRAME_SIZE: "iResolution.xy",
        FRAME_TIME: "iTime",
        FRAME_NUMBER: "iFrame",
        FRAME_MOUSE: "iMouse.xy",
    },
    "void mainImage(out vec4 fragColor, in vec2 fragCoord)",
    "fragCoord",
    "fragColor",
    tuple(f"iChannel{channel}" for channel in range(4)),
)
_PROFILES = {
    "glsl330": Profile(("#version 330 core",)),
    "glsl-es": Profile(
        ("#version 300 es", *(f"precision highp {kind};" for kind in ("float", "int", "sampler2D", "usampler2D")))
    ),
    "shadertoy": SHADERTOY,
}


def profile_of(dialect: str) -> Profile:
    """The profile of the dialect with this name."""
    if dialect not in _PROFILES:
        raise PysyncError(f"there is no GLSL dialect {dialect!r}: choose from {', '.join(_PROFILES)}")
    return _PROFILES[dialect]
