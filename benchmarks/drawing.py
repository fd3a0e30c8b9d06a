"""What the drawing benchmarks share."""

from collections.abc import Callable

from pysync import Frame
from runtime.gl.context import current, headless_context
from runtime.gl.info import FrameInfo
from runtime.gl.renderer import Renderer
from runtime.gl.targets import Format, Target

SIZE = (800, 600)


def drawer() -> Callable[[Frame], None]:
    """Draws a frame off screen as an app does, and waits until the driver has finished."""
    with current(headless_context()) as context:
        renderer, target = Renderer(context), Target(context, Format(SIZE, "f1"))

    def draw(frame: Frame) -> None:
        with current(context):
            renderer.draw(frame, target.framebuffer, FrameInfo(SIZE, SIZE))
            context.finish()

    return draw
