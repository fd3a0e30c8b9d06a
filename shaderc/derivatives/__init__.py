"""Keeps derivatives defined: `dFdx`, `dFdy`, `fwidth`, and the one by which `sample` picks a mipmap.

GLSL takes them from neighbouring pixels, and leaves them undefined where those have gone another way.
`uniformity` finds such places, `lifting` moves them to where all pixels still pass, and `mending` is the way in.
"""
