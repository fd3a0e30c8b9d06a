"""The shader compiler: typed IR to GLSL, and the layout of everything that a program is sent.

`compiler` is the way in. `stages` and `state` build each stage's `main`, `derivatives` keeps those defined
in branches, and `glsl` writes the functions.
"""

from shaderc.compiler import compile_program, passes_of, source_of, source_of_particles
from shaderc.packing import ListData, Uniform, frame_uniforms, narrow
from shaderc.program import Attribute, BranchSample, Dialect, Entry, Program, Stage

__all__ = [
    "Attribute",
    "BranchSample",
    "Dialect",
    "Entry",
    "ListData",
    "Program",
    "Stage",
    "Uniform",
    "compile_program",
    "frame_uniforms",
    "narrow",
    "passes_of",
    "source_of",
    "source_of_particles",
]
