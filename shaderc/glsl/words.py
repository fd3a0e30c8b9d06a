"""Values as 32-bit words: how they are read from a data texture and written to one, with no loss."""

from __future__ import annotations

from collections.abc import Iterator

from pysync.ir.types import BOOL, FLOAT, UINT, Type
from shaderc.glsl.module import Module, Section
from shaderc.glsl.text import Code, Line, binary, braced, call
from shaderc.glsl.types import COMPONENTS, Types, shape_of, shaped
from shaderc.packing import ROW, ROW_BITS, texels_per_item


def from_words(types: Types, type_: Type, words: Iterator[Code]) -> Code:
    """A value from a `uint` for each of its leaves."""
    pieces = []
    for piece in types.pieces(Code(""), type_):
        element, size = shape_of(piece.type)
        raw = _gathered([next(words) for _ in range(size)])
        if element is BOOL:
            pieces.append(binary(raw, "!=", Code("0u")))
        else:
            pieces.append(
                raw if element is UINT else call("uintBitsToFloat" if element is FLOAT else shaped(element, size), raw)
            )
    return types.assembled(type_, iter(pieces))


def _gathered(words: list[Code]) -> Code:
    if len(words) == 1:
        return words[0]
    sources = {word.text[:-2] for word in words}
    if len(sources) == 1 and all(word.is_simple and word.text[-2:-1] == "." for word in words):
        return Code(sources.pop()).dot("".join(word.text[-1] for word in words))
    return call(shaped(UINT, len(words)), *words)


def to_words(types: Types, type_: Type, value: Code) -> Iterator[Code]:
    """A `uint` for each leaf of a value."""
    for piece in types.pieces(value, type_):
        element, size = shape_of(piece.type)
        for part in [piece.code.dot(component) for component in COMPONENTS[:size]] if size > 1 else [piece.code]:
            yield part if element is UINT else call("floatBitsToUint" if element is FLOAT else "uint", part)


def load_item(module: Module, types: Types, element: Type, sampler: str, index: Code) -> Code:
    """An item of a list in a data texture."""
    result, stride = types.name(element), texels_per_item(element)

    def write(name: str) -> list[Line]:
        with module.names.scope():
            items, position, at = map(module.names.local, ("items", "position", "at"))
            texels = [module.names.local(f"texel{part}") for part in range(stride)]
            body = [f"int {at} = {position}{f' * {stride}' * (stride > 1)};"]
            for texel in texels:
                body += [f"{at}++;"] * (texel != texels[0])
                body.append(f"uvec4 {texel} = texelFetch({items}, ivec2({at} & {ROW - 1}, {at} >> {ROW_BITS}), 0);")
            value = from_words(types, element, (Code(texel).dot(part) for texel in texels for part in COMPONENTS))
            return braced(f"{result} {name}(usampler2D {items}, int {position})", [*body, f"return {value};"])

    return call(module.once(("load", element), Section.HELPERS, f"load_{result}", write), sampler, index)
