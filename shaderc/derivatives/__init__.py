"""Keeps screen-space derivatives defined: `dFdx`, `dFdy`, `fwidth`, and the one by which `sample` picks a mipmap.

A GPU computes a derivative by comparing neighbouring pixels. The result is undefined in *divergent* code, which only
some of those pixels run, such as the body of `if px.uv.x > 0.5`. `uniformity.py` finds such derivatives, and
`lifting.py` moves them to code that every pixel runs. Start at `repair.py`, which uses both.
"""
