"""Draws a `Frame` with OpenGL 3.3.

Start at `renderer.py`. For each frame, `plan.py` turns the items into draw commands, with the help of `programs.py`
and `uploads.py`, and `painter.py` then runs those commands. `items2d/` has what shapes, sprites and text need.

docs/extending.md has the steps for adding a drawable item.
"""
