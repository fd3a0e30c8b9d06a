"""The help for names that come from GLSL, HLSL, Shadertoy, pygame, NumPy or Lustre."""

from __future__ import annotations

import sys
from collections.abc import Iterable

from pysync.errors import did_you_mean
from pysync.ir.types import STR, TEXTURE, MatrixType, RecordType, VectorType
from pysync.values import Button, Input, Key, Pixel
from pysync.values.keys import constant_help, member_help

RANDOM = "`rand(io.seed, io.frame)` is a number from 0 to 1, and each further argument gives another"
PARSE_OUTSIDE = "take strings apart at the top of the file, where any Python runs: `GRID = [list(row) for row in ROWS]`"

_MOST_LISTED = 12
_TIME_STEP = "a `Pixel` has no time step: make it a parameter, and bind `io.dt`"
_CHANNEL = "give the shader a `Texture` parameter, and `bind` it"
_BY_COMPONENT = "there are no vectors of `bool`: compare the components, or use `step`"


def _write_instead(table: dict[str, str]) -> dict[str, str]:
    """Turns `{"PI M_PI": "math.pi"}` into the help "write `math.pi`" for each of those two names."""
    return {name: f"write `{ours}`" for names, ours in table.items() for name in names.split()}


_NAMES = {
    **_write_instead(
        {
            "iTime iGlobalTime u_time": "px.time",
            "iResolution u_resolution": "px.size",
            "iMouse u_mouse": "px.mouse",
            "iFrame": "px.frame",
            "fragCoord gl_FragCoord": "px.xy",
            "texture texture2D tex2D": "image.sample(uv)",
            "textureLod": "image.sample(uv, level)",
            "texelFetch": "image[ivec2(x, y)]",
            "textureSize": "image.size",
            "saturate": "clamp(x, 0, 1)",
            "lerp": "mix(a, b, t)",
            "frac": "fract(x)",
            "rsqrt": "inversesqrt(x)",
            "atan2": "atan(y, x)",
            "ddx": "dFdx(x)",
            "ddy": "dFdy(x)",
            "mul": "a @ b",
            "PI M_PI": "math.pi",
            "TAU TWO_PI": "math.tau",
            **{f"float{n}": f"vec{n}" for n in (2, 3, 4)},
            **{f"float{n}x{n}": f"mat{n}" for n in (2, 3, 4)},
        }
    ),
    **dict.fromkeys(("iChannel0", "iChannel1", "iChannel2", "iChannel3"), _CHANNEL),
    **dict.fromkeys(("lessThan", "lessThanEqual", "greaterThan", "greaterThanEqual"), _BY_COMPONENT),
    **dict.fromkeys(("equal", "notEqual", "bvec2", "bvec3", "bvec4"), _BY_COMPONENT),
    **dict.fromkeys(("fragColor", "gl_FragColor"), "a shader returns its colour"),
    **dict.fromkeys(("pre", "prev"), "write `fby(first, x)`, which is Lustre's `first -> pre x`"),
    "current": "to hold `x`, present when `c`: `y = merge(c, {True: x, False: when(fby(first, y), c, False)})`",
    "whenot": "write `when(x, c, False)`",
    "restart": "put the equations under `with reset(condition):`",
    **_write_instead({"true": "True", "false": "False"}),
    "iTimeDelta": _TIME_STEP,
    "gl_InstanceID": "bind `per_instance(range(count))` to an `int` parameter",
    "gl_VertexID": "give each vertex of the mesh a field that holds its number",
}
_OF_PIXELS = {
    **_write_instead({"resolution": "px.size", "width": "px.size.x", "height": "px.size.y"}),
    **_write_instead({"position pos coord": "px.xy", "x": "px.xy.x", "y": "px.xy.y"}),
    **_write_instead({"aspect": "px.size.x / px.size.y"}),
    "dt": _TIME_STEP,
}
_OF_VECTORS = _write_instead(
    {
        "length magnitude norm": "length(v)",
        "length_squared magnitude_squared": "dot(v, v)",
        "normalize normalized normalize_ip": "normalize(v)",
        "scale_to_length": "normalize(v) * size",
        "distance_to": "distance(a, b)",
        "lerp": "mix(a, b, t)",
        "angle angle_to as_polar heading": "atan(v.y, v.x)",
        "rotate rotated rotate_ip rotate_rad": "mat2(cos(a), sin(a), -sin(a), cos(a)) @ v",
        **{name: f"{name}(a, b)" for name in ("dot", "cross", "distance", "reflect")},
    }
)
_OF_INPUTS = _write_instead({"width": "io.size.x", "height": "io.size.y", "key keys": "io.held(Key.LEFT)"})
_OF_MATRICES = _write_instead({"T transpose": "transpose(m)", "inverse": "inverse(m)", "determinant": "determinant(m)"})
_OF_TEXTURES = _write_instead({"width": "image.size.x", "height": "image.size.y"})
_AS_IN_NUMPY = "sin cos tan sinh cosh tanh exp exp2 log log2 sqrt floor ceil trunc sign radians degrees isnan isinf"
_OF_NUMPY = _write_instead(
    {
        **{name: f"{name}(x)" for name in _AS_IN_NUMPY.split()},
        **{f"arc{name}": f"a{name}(x)" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
        **{name: f"{name}(xs)" for name in ("sum", "min", "max", "any", "all")},
        **{name: f"{name}(a, b)" for name in ("dot", "cross")},
        "arctan2": "atan(y, x)",
        "absolute fabs": "abs(x)",
        "clip": "clamp(x, low, high)",
        "minimum": "min(a, b)",
        "maximum": "max(a, b)",
        "norm": "length(v)",
        "mean": "sum(xs) / len(xs)",
        "where": "a if condition else b",
        "zeros": "[0.0] * n",
        "ones": "[1.0] * n",
        "arange": "range(n)",
    }
)


def numpy_help(name: str) -> str | None:
    """What to write in place of a NumPy function."""
    found = _OF_NUMPY.get(name)
    return found and f"{found}: compiled code has numbers, vectors and lists, but no arrays"


def name_help(name: str) -> str | None:
    """The help for a name that is not defined, if it is pysync's, `math`'s or another language's."""
    if name in sys.modules["pysync"].__all__:
        return f"add `from pysync import {name}`"
    if name in ("pi", "tau", "inf"):
        return f"add `from math import {name}`"
    return _NAMES.get(name) or constant_help(name)


def attribute_help(owner: object, name: str, known: Iterable[str]) -> str | None:
    """The help for a missing attribute or method. `owner` is a type or a constant, and has the `known` names."""
    public = [each for each in dict.fromkeys(known) if not each.startswith("_")]
    meant = next((each for each in public if each.lower() == name.lower()), name)
    listed = f"it has `{'`, `'.join(public)}`" if 0 < len(public) <= _MOST_LISTED else None
    return _foreign_attribute_help(owner, name) or did_you_mean(meant, public) or listed


def _foreign_attribute_help(owner: object, name: str) -> str | None:
    if owner is Key or owner is Button:
        return member_help(Key if owner is Key else Button, name)
    if owner is STR and hasattr(str, name):
        return PARSE_OUTSIDE
    if isinstance(owner, RecordType) and owner.cls is Input:
        return _OF_INPUTS.get(name)
    if isinstance(owner, RecordType) and owner.cls is Pixel:
        return _OF_PIXELS.get(name)
    if isinstance(owner, MatrixType):
        return _OF_MATRICES.get(name)
    if isinstance(owner, VectorType):
        swizzles = f"its swizzles are made of `{'xyzw'[: owner.size]}`, or of `{'rgba'[: owner.size]}`"
        return _OF_VECTORS.get(name) or (swizzles if set(name) <= set("xyzwrgbastpq") else None)
    return _OF_TEXTURES.get(name) if owner is TEXTURE else None


def rebuilt_vector_help(vector: VectorType, name: str, changed: tuple[int, ...], letters: str) -> str:
    """The help for `v.x = ...`: an assignment that builds a new vector with those components changed."""
    parts = ["..." if index in changed else f"{name}.{letters[index]}" for index in range(vector.size)]
    return f"make a new one: `{name} = {vector}({', '.join(parts)})`"
