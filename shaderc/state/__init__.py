"""Compiles nodes for the GPU: how their memory is laid out in textures, and the passes that step it.

Start at `passes.py`. `layout.py` defines the terms, and `runtime/gl/state` runs the result.
"""
