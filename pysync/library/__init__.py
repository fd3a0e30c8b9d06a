"""Functions that GLSL lacks, written in compilable Python. They run in nodes, in plain Python and in shaders.

The one exception is `near`, which cannot run in a shader.
"""
