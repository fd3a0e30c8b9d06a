"""`Pixel` and `Vertex`, the first arguments of fragment and vertex shaders."""

from dataclasses import dataclass

from pysync.values.vectors import vec2, vec3


@dataclass(frozen=True, slots=True)
class Pixel:
    """The pixel that a shader is colouring. Positions are in window units, from the bottom left."""

    xy: vec2 = vec2(0, 0)
    """The centre of the pixel."""
    uv: vec2 = vec2(0, 0)
    """`xy / size`: from 0 to 1 across the picture."""
    size: vec2 = vec2(640, 480)
    """The size of the picture."""
    time: float = 0.0
    """Seconds since the first frame. It wraps to 0 every 7100 seconds, to stay precise on the GPU."""
    frame: int = 0
    """How many frames came before this one."""
    mouse: vec2 = vec2(0, 0)
    """The position of the mouse pointer."""

    @staticmethod
    def at(x: int, y: int, size: vec2 = vec2(640, 480), time: float = 0.0) -> "Pixel":
        """The `Pixel` in column `x` and row `y` of a picture of this `size`, for calling a shader as plain Python."""
        centre = vec2(x, y) + 0.5
        return Pixel(centre, centre / vec2(size), vec2(size), time)


@dataclass(frozen=True, slots=True)
class Vertex:
    """A vertex of a built-in or loaded mesh: its `position`, its unit `normal`, and its texture coordinates `uv`."""

    position: vec3
    normal: vec3 = vec3(0, 0, 1)
    uv: vec2 = vec2(0, 0)
