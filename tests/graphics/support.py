import ctypes
from dataclasses import dataclass

import numpy as np

from pysync import Input, Mesh, Pixel, Texture, Vertex, mat4, node, shader, vec2, vec3, vec4
from runtime.gl.context import current, headless_context
from runtime.gl.info import FrameInfo
from runtime.gl.pictures import read_pixels
from runtime.gl.renderer import Renderer
from runtime.gl.targets import Format, Target

BLACK, WHITE = (0, 0, 0, 255), (255, 255, 255, 255)
RED, GREEN, BLUE = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255)


def at(picture, x, y):
    """The pixel so far from the bottom left."""
    return tuple(picture[-1 - y, x].tolist())


def bounds(picture):
    """The left, bottom, right and top of what is not black."""
    ys, xs = np.nonzero(picture[::-1, :, :3].any(axis=2))
    return xs.min(), ys.min(), xs.max() + 1, ys.max() + 1


def area(picture):
    """How many pixels' worth of red there is."""
    return picture[..., 0].sum() / 255


@dataclass(frozen=True)
class Surface:
    position: vec4
    normal: vec3
    uv: vec2


@shader.vertex
def place(vertex: Vertex, transform: mat4 = mat4(1)) -> Surface:
    return Surface(transform @ vec4(vertex.position, 1), vertex.normal, vertex.uv)


@shader
def paint(surface: Surface, color: vec4 = vec4(1)) -> vec4:
    return color


@shader
def plain(px: Pixel, color: vec4) -> vec4:
    return color


@shader
def show(px: Pixel, picture: Texture) -> vec4:
    return picture.sample(px.uv)


@node
def frame_number(io: Input) -> int:
    return io.frame


def quad(left=-1, bottom=-1, right=1, top=1, z=0):
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    return Mesh([Vertex(vec3(x, y, z)) for x, y in corners], [0, 1, 2, 0, 2, 3])


class Screen:
    """A renderer that lasts from frame to frame, as an app's does."""

    def __init__(self):
        with current(headless_context()) as self.context:
            self.renderer = Renderer(self.context)

    def draw(self, frame, /, size=(8, 8), density=1, advance=True, dtype="f1", **clock):
        pixels = round(size[0] * density), round(size[1] * density)
        with current(self.context):
            target = Target(self.context, Format(pixels, dtype))
            try:
                self.renderer.draw(frame, target.framebuffer, FrameInfo(size, pixels, **clock), advance)
                return read_pixels(target.framebuffer, frame)
            finally:
                target.release()

    def close(self):
        with current(self.context):
            self.renderer.release()


def can_multisample():
    """Whether the driver smooths the edges of meshes. softpipe does not."""
    with current(headless_context()) as context:
        return context.max_samples >= 4


def live_objects():
    """How many objects of each kind the driver itself says that there are."""
    counts = {}
    with current(headless_context()) as context:
        for kind in ("Texture", "Buffer", "Framebuffer", "Renderbuffer", "VertexArray", "Program"):
            exists = ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.c_uint)(context.mglo._context.load(f"glIs{kind}"))
            counts[kind] = sum(map(exists, range(1, 30_000)))
    return counts


def object_counts(renderer):
    """The number of GL objects of each kind that a renderer holds."""
    uploads, targets, memories = renderer.uploads, renderer.targets, renderer.memory._on_gpu.values()
    copies = [copy for each in memories for copy in (each._current, each._next, each._spare, each._primed) if copy]
    output_lists = sum(bool(each._output_list) for each in memories)
    return {
        "programs": len(renderer.programs.cache) + len(renderer.quads),
        "textures": len(uploads.textures) + len(renderer.glyphs.pages),
        "buffers": len(uploads.buffers),
        "vertex arrays": len(uploads.vertex_arrays),
        "targets": len(targets.cache) + len(targets.mesh_targets) + 2 * len(targets.memories),
        "node memory": sum(len(copy.textures) + len(copy.targets) for copy in copies) + 2 * output_lists,
    }
