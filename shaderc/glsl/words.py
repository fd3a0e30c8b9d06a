"""Writes the GLSL that converts values to and from 32-bit words, as textures store them. No bits are lost."""

from __future__ import annotations

from collections.abc import Iterator

from pysync.ir.types import BOOL, FLOAT, UINT, Type
from shaderc.glsl.module import Module, Section
from shaderc.glsl.text import Code, SourceLine, binary, braced, call
from shaderc.glsl.types import COMPONENTS, Types, components_of, vector_name
from shaderc.packing import ROW, ROW_BITS, texels_per_item


def from_words(types: Types, type_: Type, words: Iterator[Code]) -> Code:
    """Builds a value from one `uint` for each of its scalars."""
    fields = []
    for field in types.flatten(Code(""), type_):
        element, size = components_of(field.type)
        raw = _as_vector([next(words) for _ in range(size)])
        if element is BOOL:
            fields.append(binary(raw, "!=", Code("0u")))
        elif element is FLOAT:
            fields.append(call("uintBitsToFloat", raw))
        else:
            fields.append(raw if element is UINT else call(vector_name(element, size), raw))
    return types.unflatten(type_, iter(fields))


def _as_vector(words: list[Code]) -> Code:
    if len(words) == 1:
        return words[0]
    selections = [word.selection for word in words if word.selection]
    if len(selections) == len(words) and len({texel for texel, _ in selections}) == 1:  # a swizzle of one texel
        return selections[0][0].dot("".join(component for _, component in selections))
    return call(vector_name(UINT, len(words)), *words)


def to_words(types: Types, type_: Type, value: Code) -> Iterator[Code]:
    """Yields one `uint` for each scalar of a value."""
    for field in types.flatten(value, type_):
        element, size = components_of(field.type)
        for part in [field.code.dot(component) for component in COMPONENTS[:size]] if size > 1 else [field.code]:
            yield part if element is UINT else call("floatBitsToUint" if element is FLOAT else "uint", part)


def load_item(module: Module, types: Types, element: Type, sampler: str, index: Code) -> Code:
    """Reads an item of a list from its data texture."""
    result, stride = types.name(element), texels_per_item(element)

    def write(name: str) -> list[SourceLine]:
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
