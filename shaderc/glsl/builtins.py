"""The GLSL for the IR's primitives and built-in functions, as tables of templates.

In a template, `{0}` is the first argument. A plain string is written where it is used, so it must be a single call that
uses each argument once.
"""

from __future__ import annotations

from pysync.structs import struct
from shaderc.glsl.module import Module
from shaderc.glsl.text import Code, binary, braced, call


@struct(frozen=True, slots=True)
class Infix:
    """A built-in that GLSL writes as an operator."""

    operator: str


@struct(frozen=True, slots=True)
class InFunction:
    """A template that becomes the body of a small GLSL function, so it may be any expression."""

    text: str


Template = str | Infix | InFunction


def _same_name(arity: int, names: str) -> dict[str, str]:
    arguments = ", ".join(f"{{{index}}}" for index in range(arity))
    return {name: f"{name}({arguments})" for name in names.split()}


# By `Prim.op`. Operators, and primitives whose GLSL depends on their operands, are in `operators.py`.
PRIMITIVE_TEMPLATES: dict[str, Template] = {
    **_same_name(1, "abs floor ceil trunc sqrt exp exp2 log log2 isnan isinf dFdx dFdy fwidth"),
    **_same_name(1, "sin cos tan asin acos atan sinh cosh asinh acosh atanh"),
    "round": "roundEven({0})",
    "log10": InFunction("(log2({0}) * 0.30102999566)"),
    "copysign": InFunction("uintBitsToFloat(floatBitsToUint(abs({0})) | (floatBitsToUint({1}) & 0x80000000u))"),
    "float_bits": "floatBitsToUint({0})",
    "bits_float": "uintBitsToFloat({0})",
}

# The primitives whose first operand is a texture. `texture_fetch` calls the helper `texel` instead.
TEXTURE_TEMPLATES = {
    "texture_sample": "texture({0}, {1})",
    "texture_sample_level": "textureLod({0}, {1}, {2})",
    "texture_size": "textureSize({0}, 0)",
}

# By `Function.builtin`, the name of a function marked `@builtin`. One that is not listed is compiled from its Python.
FUNCTION_TEMPLATES: dict[str, Template] = {
    **_same_name(1, "radians degrees inversesqrt fract floatBitsToInt length normalize transpose determinant inverse"),
    **_same_name(2, "step dot distance cross reflect matrixCompMult outerProduct"),
    **_same_name(3, "clamp mix faceforward refract"),
    **dict.fromkeys(("matrix_times_vector", "vector_times_matrix", "matrix_product"), Infix("*")),
    "_real_sign": "sign({0})",
    "_unit_smoothstep": "smoothstep(0.0, 1.0, {0})",
    "length_squared": InFunction("dot({0}, {0})"),  # only `norms.py` calls the two `_squared` functions
    "distance_squared": InFunction("dot({0} - {1}, {0} - {1})"),
}


def from_template(
    module: Module, name: str, template: Template, result: str, params: list[str], args: list[Code]
) -> Code:
    """Writes a use of the built-in `name`. `result` and `params` are the GLSL types of its result and parameters."""
    if isinstance(template, str):
        return Code(template.format(*args))
    if isinstance(template, Infix):
        return binary(args[0], template.operator, args[1])
    function, names = module.name_for(("template", template), name), "abcdefgh"[: len(args)]
    header = f"{result} {function}({', '.join(map(' '.join, zip(params, names)))})"
    module.overload(function, tuple(params), lambda: braced(header, [f"return {template.text.format(*names)};"]))
    return call(function, *args)
