"""GLSL helper functions that give Python's result where GLSL's own operation differs or is undefined.

Each is written for scalars, and declared only if it is used. `$name` stands for the name that a helper is given in the
module, which avoids the user's names. A blank line separates two helpers.
"""

from __future__ import annotations

import itertools
import re
import string
import textwrap

from pysync.ir.types import Type, VectorType, element_of
from shaderc.glsl.module import Module
from shaderc.glsl.text import Code, SourceLine, braced, call
from shaderc.glsl.types import COMPONENTS, vector_name

_SOURCE = """
    int $floor_div(int a, int b) {
        if (b == 0) return 0;
        uint top = a < 0 ? 0u - uint(a) : uint(a);
        uint bottom = b < 0 ? 0u - uint(b) : uint(b);
        return (a ^ b) < 0 ? -int((top + bottom - 1u) / bottom) : int(top / bottom);
    }

    int $floor_mod(int a, int b) {
        return a - b * $floor_div(a, b);
    }

    int $div_by_positive(int a, int b) {
        int negative = a >> 31;
        return int(uint(a ^ negative) / uint(b)) ^ negative;
    }

    int $mod_by_positive(int a, int b) {
        return a - b * $div_by_positive(a, b);
    }

    uint $floor_div(uint a, uint b) {
        return b == 0u ? 0u : a / b;
    }

    uint $floor_mod(uint a, uint b) {
        return b == 0u ? a : a % b;
    }

    float $floor_div(float a, float b) {
        // Rounding first keeps 6.0 // 3.0 right where division is not exact.
        float nearest = roundEven(a / b);
        float rest = nearest == 0.0 ? a : a - nearest * b;
        return rest * sign(b) < 0.0 ? nearest - 1.0 : nearest;
    }

    float $floor_mod(float a, float b) {
        float nearest = roundEven(a / b);
        float rest = nearest == 0.0 ? a : a - nearest * b;
        // Where `b` is lost in the rounding of `a`, no remainder is better than another, but it must be in range.
        return abs(rest) >= abs(b) ? 0.0 : rest * sign(b) < 0.0 ? rest + b : rest;
    }

    float $power(float a, float b) {
        if (b == 0.0 || a == 1.0) return 1.0;
        if (a == 0.0) return b > 0.0 ? 0.0 : uintBitsToFloat(0x7F800000u);
        float size = pow(abs(a), b);
        if (a > 0.0) return size;
        if (fract(b) != 0.0) return uintBitsToFloat(0x7FC00000u);
        return fract(b * 0.5) == 0.0 ? size : -size;
    }

    float $int_power(float a, float b) {
        float result = 1.0;
        for (uint left = uint(abs(b)); left > 0u; left >>= 1) {
            if ((left & 1u) == 1u) result *= a;
            a *= a;
        }
        return b < 0.0 ? 1.0 / result : result;
    }

    uint $power(uint a, uint b) {
        uint result = 1u;
        for (; b > 0u; b >>= 1) {
            if ((b & 1u) == 1u) result *= a;
            a *= a;
        }
        return result;
    }

    int $power(int a, int b) {
        int result = 1;
        for (; b > 0; b >>= 1) {
            if ((b & 1) == 1) result *= a;
            a *= a;
        }
        return result;
    }

    int $shift_left(int a, int b) {
        return b > 31 ? 0 : a << max(b, 0);
    }

    int $shift_right(int a, int b) {
        return a >> clamp(b, 0, 31);
    }

    uint $shift_left(uint a, uint b) {
        return b > 31u ? 0u : a << b;
    }

    uint $shift_right(uint a, uint b) {
        return b > 31u ? 0u : a >> b;
    }

    int $to_int(float a) {
        return isnan(a) ? 0 : int(clamp(a, -2147483648.0, 2147483520.0));
    }

    uint $to_uint(float a) {
        // The low 32 bits of the whole part, as on the CPU.
        float size = abs(trunc(a));
        uint low = isnan(a) || isinf(a) ? 0u : uint(size - 4294967296.0 * floor(size / 4294967296.0));
        return a < 0.0 ? 0u - low : low;
    }

    int $index(int a, int b) {
        return max(min(a < 0 ? a + b : a, b - 1), 0);
    }

    float $atan2(float a, float b) {
        return a == 0.0 && b == 0.0 ? 0.0 : atan(a, b);
    }

    float $fmod(float a, float b) {
        float rest = $floor_mod(abs(a), abs(b));
        return a < 0.0 ? -rest : rest;
    }

    float $expm1(float a) {
        return abs(a) < 0.03 ? a * (1.0 + a * (0.5 + a * (1.0 / 6.0 + a / 24.0))) : exp(a) - 1.0;
    }

    float $log1p(float a) {
        return abs(a) < 0.03 ? a * (1.0 - a * (0.5 - a * (1.0 / 3.0 - a / 4.0))) : log(1.0 + a);
    }

    vec4 $texel(sampler2D image, ivec2 at) {
        return texelFetch(image, clamp(at, ivec2(0), textureSize(image, 0) - 1), 0);
    }
"""
# By the helper's name and the type of its first parameter.
_HELPERS = {
    re.findall(r"\$(\w+)\((\w+)", text)[0]: string.Template(text)
    for text in textwrap.dedent(_SOURCE).strip().split("\n\n")
}


def declare(module: Module, helper: str, operand: str) -> str:
    """Declares the overload of a helper whose first parameter has the GLSL type `operand`, and returns its name."""
    name = module.name_for(("helper", helper), helper)
    template = _HELPERS[helper, operand]

    def write() -> list[SourceLine]:
        names = {other: declare(module, other, operand) for other in template.get_identifiers()}
        return list(map(SourceLine, template.substitute(names).splitlines()))

    module.overload(name, operand, write)
    return name


def apply(module: Module, helper: str, operand: Type, result: Type, args: list[Code]) -> Code:
    """Calls a helper. The arguments are all scalars, or all vectors, to which it is applied component by component."""
    name = declare(module, helper, str(element_of(operand)))
    if isinstance(result, VectorType):
        params, vector = "ab"[: len(args)], vector_name(element_of(operand), result.size)
        header = f"{result} {name}({', '.join(f'{vector} {param}' for param in params)})"
        parts = [call(name, *(f"{param}.{part}" for param in params)) for part in COMPONENTS[: result.size]]
        module.overload(name, vector, lambda: braced(header, [f"return {call(str(result), *parts)};"]))
    return call(name, *args)


def constant_power(module: Module, type_: Type, exponent: int, base: Code) -> Code:
    """`base ** exponent` for an exponent of 2 or more, by squaring."""
    name = module.name_for(("power", exponent), {2: "square", 3: "cube"}.get(exponent, f"power{exponent}"))

    def write() -> list[SourceLine]:
        squares = ["a", *(f"a{2**bit}" for bit in range(1, exponent.bit_length()))]
        *kept, (half, _) = itertools.pairwise(squares)
        body = [f"{type_} {square} = {root} * {root};" for root, square in kept]
        squares[-1] = f"({half} * {half})" if exponent.bit_count() > 1 else f"{half} * {half}"
        factors = [square for bit, square in enumerate(squares) if exponent >> bit & 1]
        return braced(f"{type_} {name}({type_} a)", [*body, f"return {' * '.join(factors)};"])

    module.overload(name, type_, write)
    return call(name, base)
