"""Writes IR functions as GLSL text.

`prepare.py` rewrites a function into the forms that GLSL has, and `writer.py` then writes it, through `statements.py`
and `expressions.py`. To add a built-in, see `builtins.py`.
"""
