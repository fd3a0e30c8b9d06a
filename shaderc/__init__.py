"""The shader compiler: turns typed IR into GLSL, and lays out the data that a program is sent.

Start at `compiler.py`. The rest, in the order in which a shader meets it:

- `stages.py` builds the vertex and fragment stages, with `builder.py`, `interface.py` and `uniforms.py`.
- `state/` builds the extra passes that a shader needs if it calls nodes.
- `derivatives/` keeps `dFdx` and its relatives defined inside branches.
- `glsl/` writes each function as text, for one of the dialects in `dialects.py`.
- `program.py` describes the result, and `packing.py` converts Python values for it at run time.
"""

from shaderc.compiler import compile_program, passes_of, source_of, source_of_particles

__all__ = ["compile_program", "passes_of", "source_of", "source_of_particles"]
