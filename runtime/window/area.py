"""The size of the window's content, in the app's units and in GLFW's screen coordinates.

On macOS and Wayland the two are the same. On Windows and X11 screen coordinates are pixels, and the desktop's scale
says how many of them make a unit.
"""

from __future__ import annotations

from pysync.scene.app import LONGEST_SIDE
from pysync.values import vec2

_MOST_PIXELS = 2 * LONGEST_SIDE  # on a side: the largest framebuffer that most drivers can make


class WindowArea:
    """`size` is in whole units, and is never 0. `extent` is the same area in screen coordinates."""

    def __init__(self, size: tuple[int, int]) -> None:
        self.size = vec2(*size)
        self.extent = size
        self._asked, self._scale = size, 1.0

    @property
    def longest_extent(self) -> int:
        """The limit for each side, in screen coordinates."""
        return min(round(LONGEST_SIDE * self._scale), _MOST_PIXELS)

    def ask_for(self, size: tuple[int, int], desktop_scale: float) -> tuple[int, int]:
        """The extent to give the window. A unit is never less than a pixel, nor so many that no driver can draw it."""
        self._asked, self._scale = size, min(max(1.0, desktop_scale), _MOST_PIXELS / max(size))
        return round(size[0] * self._scale), round(size[1] * self._scale)

    def measure(self, extent: tuple[int, int]) -> None:
        """Takes the extent that the window has. With no area, as when minimised, the app keeps its size."""
        if min(extent) > 0:
            self.extent, self.size = extent, vec2(*map(self._in_units, extent, self._asked))

    def point(self, x: float, y: float) -> vec2:
        """The app's position for one of GLFW's, which are in screen coordinates from the top left."""
        (width, height), size = self.extent, self.size
        return vec2(x / (width / size.x), size.y - y / (height / size.y))

    def _in_units(self, side: int, asked: int) -> int:
        if abs(side - asked * self._scale) < 1:  # the system may round the other way
            return asked
        return min(max(1, round(side / self._scale)), LONGEST_SIDE)
