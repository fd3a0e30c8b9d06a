"""Draws the built-in 2D items: shapes, sprites and text.

Each item is a row of floats (`rows.py`), which `quads.py` draws as one quad with the shaders in `shaders.py`.
`glyphs.py` makes the rows of a text. `seams.py`, `seam_rows.py` and `edge_opacity.py` keep the background from showing
between items that touch.
"""
