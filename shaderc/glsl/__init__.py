"""Writes the IR as GLSL: names, types, operators, expressions and statements."""
