"""Draws a `Frame` with OpenGL 3.3."""

from runtime.gl.info import FrameInfo
from runtime.gl.pictures import read_pixels, render
from runtime.gl.renderer import GpuCheckpoint, Renderer

__all__ = ["FrameInfo", "GpuCheckpoint", "Renderer", "read_pixels", "render"]
