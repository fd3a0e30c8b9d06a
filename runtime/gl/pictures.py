"""Renders a frame to a NumPy array, with no display."""

from __future__ import annotations

import functools
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from pysync.errors import PysyncError
from pysync.scene import BoundShader, Fill, Frame, Pass, Shader
from pysync.scene.arguments import bad_argument, dtype_name, image_size, number
from pysync.scene.places import here
from runtime.gl.context import current, headless_context
from runtime.gl.info import FrameInfo
from runtime.gl.renderer import Renderer
from runtime.gl.targets import DTYPES, Format, Target


def render(frame_or_shader: object, size: Any = (640, 480), dtype: Any = "uint8", *, time: float = 0.0) -> NDArray[Any]:
    """The picture as an `(h, w, 4)` array, top row first. Each call starts with no memory."""
    frame = _as_frame(frame_or_shader)
    pixels, kind = image_size(size), DTYPES[dtype_name(dtype, ("uint8", "float32"))]
    info = FrameInfo(pixels, pixels, number("time", time))
    with current(headless_context()) as context:
        renderer, target = _shared_renderer(), Target(context, Format(pixels, kind))
        try:
            renderer.draw(frame, target.framebuffer, info)
            return read_pixels(target.framebuffer, frame)
        except PysyncError as error:
            raise here().blame(error) from None
        finally:
            target.release()
            renderer.restart()


def read_pixels(target: moderngl.Framebuffer, frame: Frame | None = None) -> NDArray[Any]:
    """A target's pixels, top row first.

    Drawing leaves colours multiplied by alpha. If the `frame` has a transparent background, this undoes that for an
    8-bit target, since image files hold straight alpha.
    """
    attached = target.color_attachments
    is_float = bool(attached) and attached[0].dtype != "f1"
    data = target.read(components=4, dtype="f4" if is_float else "f1")
    width, height = target.size
    rows: NDArray[Any] = np.frombuffer(data, np.float32 if is_float else np.uint8)
    pixels = rows.reshape(height, width, 4)[::-1].copy()
    if not is_float and frame is not None and (frame.clear is None or frame.clear[3] < 1):
        alpha = pixels[..., 3:].astype(np.uint16)
        straight = np.minimum((pixels[..., :3].astype(np.uint16) * 255 + alpha // 2) // np.maximum(alpha, 1), 255)
        pixels[..., :3] = np.where(alpha, straight, pixels[..., :3])
    return pixels


@functools.cache
def _shared_renderer() -> Renderer:
    return Renderer(headless_context())


def _as_frame(given: object) -> Frame:
    if isinstance(given, Shader | BoundShader):
        return Frame(Fill(given))
    if not isinstance(given, Frame):
        hint = "wrap it in `Frame(...)`"
        if callable(given):
            hint = "put `@shader` above it, or call it if it makes a Frame"
        elif isinstance(given, Pass):
            hint = "draw its items instead: `Frame(*the_pass.items)`"
        raise bad_argument("frame_or_shader", "a Frame or a shader", given, hint)
    return given
