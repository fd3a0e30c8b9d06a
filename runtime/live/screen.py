"""Puts the app's picture in the window, and the overlay on top."""

from __future__ import annotations

import contextlib
import time

import moderngl

from pysync.errors import PysyncError
from pysync.scene import Frame
from runtime.gl.info import FrameInfo
from runtime.gl.renderer import Renderer
from runtime.play.session import Session
from runtime.window.window import Window


class Screen:
    """Draws into the window. The overlay has its own renderer, so it shares no state with an app that may be broken."""

    def __init__(self, window: Window, context: moderngl.Context) -> None:
        self.context = context
        self._window = window
        self._renderer = Renderer(context)
        self._pixels = (0, 0)

    def fit(self, session: Session) -> None:
        """Sizes the app's picture to the framebuffer, which need not match the window's units."""
        self._pixels = self._window.pixel_size
        if all(self._pixels) and self._pixels != session.picture.pixel_size:
            session.picture.pixel_size = self._pixels
            with contextlib.suppress(PysyncError):  # already reported, or the next frame will report it
                session.redraw()

    def show(self, session: Session, overlay: Frame | None) -> None:
        """Shows one frame. A window with no area is left alone."""
        self._window.make_visible()
        if not all(self._pixels):
            return
        # moderngl notes the size of the default framebuffer once, when it is detected.
        screen = self.context.screen
        screen.viewport = screen.scissor = (0, 0, *self._pixels)
        surface = session.picture.surface
        if surface is None or surface.target is None:
            screen.clear(0.05, 0.06, 0.08, 1.0)
        else:
            self.context.copy_framebuffer(screen, surface.target.framebuffer)
        if overlay is not None:
            size = int(self._window.size.x), int(self._window.size.y)
            self._renderer.draw(overlay, screen, FrameInfo(size, self._pixels, 0.0, 0, self._window.mouse))
        self._window.swap()

    def wait_for_gpu(self) -> float:
        """Waits for the GPU to finish drawing, and returns how many seconds that took."""
        began = time.perf_counter()
        self.context.finish()
        return time.perf_counter() - began

    def close(self) -> None:
        """Frees the overlay's GL objects."""
        self._renderer.release()
