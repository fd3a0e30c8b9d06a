"""Draws a `Frame` with OpenGL 3.3. `renderer` is the way in."""
