"""The name under which `runtime/live/screen.py` imports `items2d/quads.py`."""

from runtime.gl.items2d.quads import QuadsByKind

__all__ = ["QuadsByKind"]
