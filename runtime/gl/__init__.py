"""Draws a `Frame` with OpenGL 3.3.

Start at `renderer.py`. For each frame, `plan.py` turns the items into draw commands, with the help of `programs.py`
and `uploads.py`, and `painter.py` then runs those commands. `items2d/` has what shapes, sprites and text need.

To add a drawable item:

1. Subclass `Item` and export it, as `pysync/scene/item.py` describes. Its `__init__` packs a `_row` of floats, and
   sets `_batch`: neighbouring items with equal batches are drawn in one call.
2. If the item is a rotated box with round corners, pack a `ShapeRow` with the batch `SHAPES`, as `Line` does, and stop.
3. Otherwise name its columns in `items2d/rows.py`, write its two shaders in `items2d/shaders.py`, and list them in
   `PROGRAMS` in `items2d/quads.py`.
4. Add a class for its batch to `Command` in `plan.py`, make one in `Planner._commands`, and draw it in
   `Painter._draw_commands`.
"""
