"""Shows frames and shaders as pictures in Jupyter."""

from __future__ import annotations

import io
from typing import Any

from PIL import Image

from pysync import upward


class NotebookImage:
    """A mixin for the classes that `render` can draw. It gives Jupyter their picture."""

    __slots__ = ()

    def _can_be_drawn(self) -> bool:
        return True

    def _repr_png_(self: Any) -> bytes | None:
        if not self._can_be_drawn():
            return None
        png = io.BytesIO()
        Image.fromarray(upward.draw(self)).save(png, "PNG")
        return png.getvalue()
