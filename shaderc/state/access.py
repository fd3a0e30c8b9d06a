"""The GLSL that reads an instance from its planes and writes it back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import reduce

from pysync.flow import NearbyCell
from pysync.ir.types import UINT, Type
from shaderc import packing
from shaderc.builder import StageBuilder
from shaderc.glsl.constants import number
from shaderc.glsl.expressions import Expressions
from shaderc.glsl.module import Section
from shaderc.glsl.text import Code, Line, binary, braced, call
from shaderc.glsl.types import COMPONENTS, has_data, shaped
from shaderc.glsl.words import from_words, to_words
from shaderc.state.layout import PLANE, WORD, Bits, Layout
from shaderc.state.plan import nearby_sampler, state_sampler

Fetch = Callable[[str], Code]  # from the name of a plane's sampler to one instance's texel


def by_texel(at: Code) -> Fetch:
    """The instance at an `ivec2`."""
    return lambda sampler: call("texelFetch", sampler, at, 0)


def by_cell(stage: StageBuilder, centre: Code) -> Fetch:
    """The instance of the cell with this centre. A software driver samples faster than it fetches."""
    return lambda sampler: call("texture", sampler, binary(centre, "*", stage.frame(packing.CELL_SHARE)))


def sampler_names(layout: Layout) -> list[str]:
    """The names that a stage must keep free for the planes."""
    return [name(plane) for name in (state_sampler, nearby_sampler) for plane in range(len(layout.planes))]


class Planes:
    """One stage's access to a memory. The flags of the cells that are `surely_set` are constants."""

    def __init__(self, stage: StageBuilder, layout: Layout, surely_set: Collection[str] = ()) -> None:
        self._stage, self._layout = stage, layout
        self._ones = {cell.is_set for cell in layout.cells if cell.path in surely_set}
        stage.writer.extensions[NearbyCell] = self._nearby

    def _sampler(self, name: str) -> str:
        module = self._stage.module
        if name not in module.samplers:
            module.samplers.append(name)
            module.add(Section.UNIFORMS, f"uniform usampler2D {name};")
        return name

    def words(self, leaves: Sequence[Bits], instance: Fetch) -> list[Code]:
        """Fetches some leaves of an instance, in `main`."""

        def fetch(plane: int) -> Code:
            texel = instance(self._sampler(state_sampler(plane)))
            return self._stage.let("uvec4", f"texel{plane}", texel)

        return _extracted(leaves, fetch, self._ones)

    def load(self, type_: Type, leaves: Sequence[Bits], instance: Fetch) -> Code | None:
        """The value that those leaves make up."""
        return from_words(self._stage.types, type_, iter(self.words(leaves, instance))) if has_data(type_) else None

    def store(self, planes: range, state: Code | None, output: Code | None) -> None:
        """Makes these planes the stage's outputs, and sets them."""
        layout, stage = self._layout, self._stage
        sharing: dict[int, list[Code]] = defaultdict(list)
        for type_, value, leaves in (
            (layout.state, state, layout.state_leaves),
            (layout.output, output, layout.output_leaves),
        ):
            for bits, word in zip(leaves, to_words(stage.types, type_, value) if value else ()):
                sharing[bits.word].append(binary(word, "<<", Code(str(bits.shift))) if bits.shift else word)
        for location, plane in enumerate(planes):
            size = layout.planes[plane]
            name = stage.output(shaped(UINT, size), f"next_{plane}", location)
            for component in range(size):
                place = f"{name}.{COMPONENTS[component]}" if size > 1 else name
                stage.say(f"{place} = {_combined(sharing[plane * PLANE + component])};")

    def _nearby(self, expr: Expressions, read: NearbyCell) -> Code:
        stage, path = self._stage, ".".join(read.path)
        cell = next(cell for cell in self._layout.cells if cell.path == path)
        result, names = stage.types.name(read.type), stage.module.names

        def write(name: str) -> list[Line]:
            with names.scope():
                dx, dy, at = map(names.local, ("dx", "dy", "at"))
                body = [f"vec2 {at} = (gl_FragCoord.xy + vec2({dx}, {dy})) * {stage.frame(packing.CELL_SHARE)};"]

                def fetch(plane: int) -> Code:
                    texel = names.local(f"texel{plane}")
                    body.append(f"uvec4 {texel} = texture({self._sampler(nearby_sampler(plane))}, {at});")
                    return Code(texel)

                words = _extracted((cell.is_set, *cell.leaves), fetch, self._ones)
                value = from_words(stage.types, read.type, iter(words))
                return braced(f"{result} {name}(int {dx}, int {dy})", [*body, f"return {value};"])

        helper = stage.module.once(("nearby", path), Section.HELPERS, f"nearby_{path.rpartition('.')[2]}", write)
        return call(helper, expr(read.dx), expr(read.dy))


def _extracted(leaves: Sequence[Bits], fetch: Callable[[int], Code], ones: Collection[Bits]) -> list[Code]:
    texels = {plane: fetch(plane) for plane in sorted({bits.word // PLANE for bits in leaves})}
    found = []
    for bits in leaves:
        word = texels[bits.word // PLANE].dot(COMPONENTS[bits.word % PLANE])
        word = binary(word, ">>", Code(str(bits.shift))) if bits.shift else word
        word = word if bits.count == WORD else binary(word, "&", number(2**bits.count - 1, UINT))
        found.append(number(1, UINT) if bits in ones else word)
    return found


def _combined(words: Iterable[Code]) -> Code:
    return reduce(lambda left, right: binary(left, "|", right), list(words) or [Code("0u")])
