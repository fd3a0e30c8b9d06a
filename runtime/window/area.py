"""Converts between the app's units and GLFW's screen coordinates, for the window's size and for the mouse.

On macOS and Wayland the two are the same. On Windows and X11 screen coordinates are pixels, and the desktop's scale
says how many of them make a unit.
"""

from __future__ import annotations

from pysync.scene.arguments import LONGEST_SIDE
from pysync.values import vec2

_MAX_PIXELS = 2 * LONGEST_SIDE  # on a side: the largest framebuffer that most drivers can make


class WindowArea:
    """The window's content area. `size` is in whole units, and is never 0. `extent` is in screen coordinates."""

    def __init__(self, size: tuple[int, int]) -> None:
        self.size = vec2(*size)
        self.extent = size
        self._requested, self._scale = size, 1.0

    @property
    def max_extent(self) -> int:
        """The limit for each side, in screen coordinates."""
        return min(round(LONGEST_SIDE * self._scale), _MAX_PIXELS)

    def request(self, size: tuple[int, int], desktop_scale: float) -> tuple[int, int]:
        """The extent to ask GLFW for. The scale is kept to at least 1, and low enough that drivers can draw it."""
        self._requested, self._scale = size, min(max(1.0, desktop_scale), _MAX_PIXELS / max(size))
        return round(size[0] * self._scale), round(size[1] * self._scale)

    def measure(self, extent: tuple[int, int]) -> None:
        """Records the extent that the window really has. If that is empty, as when minimised, the size stays."""
        if min(extent) > 0:
            self.extent, self.size = extent, vec2(*map(self._in_units, extent, self._requested))

    def point(self, x: float, y: float) -> vec2:
        """Converts a GLFW position (screen coordinates, from the top left) to units from the bottom left."""
        (width, height), size = self.extent, self.size
        return vec2(x / (width / size.x), size.y - y / (height / size.y))

    def _in_units(self, side: int, requested: int) -> int:
        if abs(side - requested * self._scale) < 1:  # the system may round the other way
            return requested
        return min(max(1, round(side / self._scale)), LONGEST_SIDE)
