"""Writes the GLSL that loads one instance's memory from the planes, and stores it back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import reduce

from pysync.flow import NearbyCell
from pysync.ir.types import UINT, Type
from shaderc.builder import StageBuilder
from shaderc.glsl.constants import number
from shaderc.glsl.expressions import Expressions
from shaderc.glsl.module import Section
from shaderc.glsl.text import Code, SourceLine, binary, braced, call
from shaderc.glsl.types import COMPONENTS, has_data, vector_name
from shaderc.glsl.words import from_words, to_words
from shaderc.packing import CELL_SHARE
from shaderc.state.layout import PLANE_WORDS, WORD_BITS, BitField, MemoryLayout, nearby_sampler, state_sampler

Fetch = Callable[[str], Code]  # given the name of a plane's sampler, reads one instance's texel


def by_texel(at: Code) -> Fetch:
    """Fetches the instance at a texel, given as an `ivec2`."""
    return lambda sampler: call("texelFetch", sampler, at, 0)


def by_cell(stage: StageBuilder, centre: Code) -> Fetch:
    """Fetches the instance of the grid cell with this centre. On a software driver `texture` beats `texelFetch`."""
    return lambda sampler: call("texture", sampler, binary(centre, "*", stage.frame_uniform(CELL_SHARE)))


def sampler_names(layout: MemoryLayout) -> list[str]:
    """The names that a stage must keep free for the planes."""
    return [name(plane) for name in (state_sampler, nearby_sampler) for plane in range(len(layout.planes))]


class PlaneAccess:
    """Writes one stage's loads and stores of a memory.

    The cells whose paths are in `surely_set` are known to have a value, so their flags are read as constants.
    """

    def __init__(self, stage: StageBuilder, layout: MemoryLayout, surely_set: Collection[str] = ()) -> None:
        self._stage, self._layout = stage, layout
        self._true_flags = {cell.is_set for cell in layout.cells if cell.path in surely_set}
        stage.writer.extensions[NearbyCell] = self._nearby

    def _sampler(self, name: str) -> str:
        module = self._stage.module
        if name not in module.samplers:
            module.samplers.append(name)
            module.add(Section.UNIFORMS, f"uniform usampler2D {name};")
        return name

    def words(self, leaves: Sequence[BitField], instance: Fetch) -> list[Code]:
        """Fetches some leaves of an instance in `main`, and returns a `uint` for each."""

        def fetch(plane: int) -> Code:
            texel = instance(self._sampler(state_sampler(plane)))
            return self._stage.declare("uvec4", f"texel{plane}", texel)

        return _extract_bits(leaves, fetch, self._true_flags)

    def load(self, type_: Type, leaves: Sequence[BitField], instance: Fetch) -> Code | None:
        """Fetches the leaves, and builds a value of `type_` from them."""
        return from_words(self._stage.types, type_, iter(self.words(leaves, instance))) if has_data(type_) else None

    def store(self, planes: range, state: Code | None, output: Code | None) -> None:
        """Declares an output of the stage for each of these planes, and packs the state and the output into them."""
        layout, stage = self._layout, self._stage
        by_word: dict[int, list[Code]] = defaultdict(list)
        for type_, value, leaves in (
            (layout.state, state, layout.state_leaves),
            (layout.output, output, layout.output_leaves),
        ):
            for bits, word in zip(leaves, to_words(stage.types, type_, value) if value else ()):
                by_word[bits.word].append(binary(word, "<<", Code(str(bits.shift))) if bits.shift else word)
        for location, plane in enumerate(planes):
            size = layout.planes[plane]
            name = stage.output(vector_name(UINT, size), f"next_{plane}", location)
            for component in range(size):
                place = f"{name}.{COMPONENTS[component]}" if size > 1 else name
                stage.emit(f"{place} = {_bitwise_or(by_word[plane * PLANE_WORDS + component])};")

    def _nearby(self, expr: Expressions, read: NearbyCell) -> Code:
        stage, path = self._stage, ".".join(read.path)
        cell = next(cell for cell in self._layout.cells if cell.path == path)
        result, names = stage.types.name(read.type), stage.module.names

        def write(name: str) -> list[SourceLine]:
            with names.scope():
                dx, dy, at = map(names.local, ("dx", "dy", "at"))
                body = [f"vec2 {at} = (gl_FragCoord.xy + vec2({dx}, {dy})) * {stage.frame_uniform(CELL_SHARE)};"]

                def fetch(plane: int) -> Code:
                    texel = names.local(f"texel{plane}")
                    body.append(f"uvec4 {texel} = texture({self._sampler(nearby_sampler(plane))}, {at});")
                    return Code(texel)

                words = _extract_bits((cell.is_set, *cell.leaves), fetch, self._true_flags)
                value = from_words(stage.types, read.type, iter(words))
                return braced(f"{result} {name}(int {dx}, int {dy})", [*body, f"return {value};"])

        helper = stage.module.once(("nearby", path), Section.HELPERS, f"nearby_{path.rpartition('.')[2]}", write)
        return call(helper, expr(read.dx), expr(read.dy))


def _extract_bits(
    leaves: Sequence[BitField], fetch: Callable[[int], Code], true_flags: Collection[BitField]
) -> list[Code]:
    texels = {plane: fetch(plane) for plane in sorted({bits.word // PLANE_WORDS for bits in leaves})}
    found = []
    for bits in leaves:
        word = texels[bits.word // PLANE_WORDS].dot(COMPONENTS[bits.word % PLANE_WORDS])
        word = binary(word, ">>", Code(str(bits.shift))) if bits.shift else word
        word = word if bits.count == WORD_BITS else binary(word, "&", number(2**bits.count - 1, UINT))
        found.append(number(1, UINT) if bits in true_flags else word)
    return found


def _bitwise_or(words: Iterable[Code]) -> Code:
    return reduce(lambda left, right: binary(left, "|", right), list(words) or [Code("0u")])
