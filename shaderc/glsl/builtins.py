"""How GLSL spells the IR's primitives and built-in functions. In a template, `{0}` is the first argument."""

from __future__ import annotations

import re

from shaderc.glsl.module import Module
from shaderc.glsl.text import Code, binary, braced, call


def _same_name(arity: int, names: str) -> dict[str, str]:
    arguments = ", ".join(f"{{{index}}}" for index in range(arity))
    return {name: f"{name}({arguments})" for name in names.split()}


# By `Prim.op`. Operators, and the primitives whose spelling depends on their operands, are in `operators.py`.
PRIMITIVE_TEMPLATES = {
    **_same_name(1, "abs floor ceil trunc sqrt exp exp2 log log2 isnan isinf dFdx dFdy fwidth"),
    **_same_name(1, "sin cos tan asin acos atan sinh cosh asinh acosh atanh"),
    **_same_name(2, "min max"),
    "round": "roundEven({0})",
    "log10": "(log2({0}) * 0.30102999566)",
    "copysign": "uintBitsToFloat(floatBitsToUint(abs({0})) | (floatBitsToUint({1}) & 0x80000000u))",
    "float_bits": "floatBitsToUint({0})",
    "bits_float": "uintBitsToFloat({0})",
    "texture_sample": "texture({0}, {1})",
    "texture_sample_level": "textureLod({0}, {1}, {2})",
    "texture_size": "textureSize({0}, 0)",
}

# By `Function.builtin`. A built-in that is not listed is compiled from its Python body.
FUNCTION_TEMPLATES = {
    **_same_name(1, "radians degrees inversesqrt fract floatBitsToInt length normalize transpose determinant inverse"),
    **_same_name(2, "step dot distance cross reflect matrixCompMult outerProduct"),
    **_same_name(3, "clamp mix faceforward refract"),
    **dict.fromkeys(("matrix_times_vector", "vector_times_matrix", "matrix_product"), "({0} * {1})"),
    "_real_sign": "sign({0})",
    "_unit_smoothstep": "smoothstep(0.0, 1.0, {0})",
    "length_squared": "dot({0}, {0})",  # this and the next are made by `norms.py`
    "distance_squared": "dot({0} - {1}, {0} - {1})",
}


def from_template(module: Module, name: str, template: str, result: str, params: list[str], args: list[Code]) -> Code:
    """Fills in a built-in's template. Unless it is a plain call or an operator, it becomes a function."""
    if re.fullmatch(r"\w+\(([0-9.]+, )*\{0\}(, \{[1-9]\})*\)", template):
        return Code(template.format(*args))
    if infix := re.fullmatch(r"\(\{0\} ([-+*/]) \{1\}\)", template):
        return binary(args[0], infix[1], args[1])
    function, names = module.name_for(("template", template), name), "abcdefgh"[: len(args)]
    header = f"{result} {function}({', '.join(map(' '.join, zip(params, names)))})"
    module.overload(function, tuple(params), lambda: braced(header, [f"return {template.format(*names)};"]))
    return call(function, *args)
