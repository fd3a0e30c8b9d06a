"""The shaders behind Rect, Circle, Line, Sprite and Text. Their colours come out multiplied by alpha.

Each vertex is a `corner`, at -1 or 1 each way, followed by the row that its item has packed.
"""

from __future__ import annotations

from dataclasses import dataclass

from pysync.scene import Texture, shader
from pysync.values import clamp, floatBitsToUint, length, max, min, mix, sign, uintBitsToFloat, uvec2, uvec4, vec2, vec4

_SMALL_DISC = 16.0  # pixels


@dataclass(frozen=True)
class Canvas:
    """The size of the target in the units that items are placed in, and the size of a pixel in those units."""

    size: vec2
    pixel: float

    def clip(self, at: vec2) -> vec4:
        """A point as a vertex shader's `position`."""
        return vec4(at / self.size * 2.0 - 1.0, 0.0, 1.0)


def turned(offset: vec2, turn: vec2) -> vec2:
    """The offset, rotated by the angle whose cosine and sine `turn` holds."""
    return turn * offset.x + vec2(-turn.y, turn.x) * offset.y


def premultiplied(color: vec4, opacity: float) -> vec4:
    """The colour at a part of its own alpha."""
    return vec4(color.rgb, 1.0) * (clamp(color.a, 0.0, 1.0) * opacity)


@dataclass(frozen=True)
class Box:
    """A corner of a rectangle, circle or line."""

    corner: vec2
    centre: vec2
    half: vec2
    turn: vec2
    radius: float
    outline: float
    color: vec4


@dataclass(frozen=True)
class InBox:
    """Lengths in pixels. `edge` holds the offset from the centre, then half the size less the radius.

    The last two hold the bits of floats: integers are not interpolated, which spares a software driver work.
    """

    position: vec4
    edge: vec4
    radius_and_outline: uvec2
    color: uvec4


@shader.vertex
def place_box(box: Box, canvas: Canvas) -> InBox:
    """What is thinner than a pixel is drawn a pixel wide, and fainter."""
    true_half = max(box.half / canvas.pixel, 0.0)
    half = max(true_half, 0.5)
    opacity = true_half.x / half.x * true_half.y / half.y
    radius = clamp(box.radius / canvas.pixel, 0.0, min(half.x, half.y))
    if max(half.x, half.y) <= min(radius, _SMALL_DISC):
        # One triangle around a small disc costs less than two, so the top corners meet.
        offset = (vec2(box.corner.x * 3**0.5, -1.0) if box.corner.y < 0 else vec2(0.0, 2.0)) * (half + 0.5)
    else:
        # Cut down to what can be seen, since a driver clips a huge triangle coarsely.
        middle = turned(canvas.size / 2 - box.centre, box.turn * vec2(1.0, -1.0)) / canvas.pixel
        reach = length(canvas.size) / canvas.pixel
        offset = clamp(box.corner * (half + 0.5), middle - reach, middle + reach)
    at = box.centre + turned(offset, box.turn) * canvas.pixel
    shape, color = vec2(radius, box.outline / canvas.pixel), premultiplied(box.color, opacity)
    return InBox(canvas.clip(at), vec4(offset, half - radius), floatBitsToUint(shape), floatBitsToUint(color))


@shader
def shade_box(point: InBox) -> vec4:
    """Covers each pixel by its distance from the edge."""
    shape: vec2 = uintBitsToFloat(point.radius_and_outline)
    radius, outline = shape
    beyond = abs(point.edge.xy) - point.edge.zw
    inside = radius - length(max(beyond, 0.0)) - min(max(beyond.x, beyond.y), 0.0)
    color: vec4 = uintBitsToFloat(point.color)
    return color * (clamp(inside + 0.5, 0.0, 1.0) - clamp(inside - outline + 0.5, 0.0, 1.0))


@dataclass(frozen=True)
class Letter:
    """A corner of a glyph. `box` and `region` hold the bottom left and the top right, on the target and the atlas."""

    corner: vec2
    box: vec4
    region: vec4
    magnified: float
    color: vec4


@dataclass(frozen=True)
class InLetter:
    """A point of a glyph."""

    position: vec4
    uv: vec2
    magnified: float
    color: vec4


@shader.vertex
def place_letter(letter: Letter, canvas: Canvas) -> InLetter:
    """Stretches the glyph's part of the atlas over its box."""
    along = letter.corner * 0.5 + 0.5
    at, uv = mix(letter.box.xy, letter.box.zw, along), mix(letter.region.xy, letter.region.zw, along)
    return InLetter(canvas.clip(at), uv, letter.magnified, premultiplied(letter.color, 1.0))


@shader
def shade_letter(point: InLetter, picture: Texture) -> vec4:
    """A glyph larger than its raster has its edge steepened, back to the width of a pixel."""
    return point.color * clamp((picture.sample(point.uv).r - 0.5) * point.magnified + 0.5, 0.0, 1.0)


@dataclass(frozen=True)
class Card:
    """A corner of a sprite. `has_size` and `counts_texels` are 0 or 1."""

    corner: vec2
    at: vec2
    size: vec2
    anchor: vec2
    turn: vec2
    region: vec4
    color: vec4
    has_size: float
    counts_texels: float


@dataclass(frozen=True)
class InCard:
    """`edge` holds the offset from the centre, then half the size, in pixels. `bounds` is where `uv` may go."""

    position: vec4
    uv: vec2
    edge: vec4
    bounds: vec4
    color: vec4


@shader.vertex
def place_card(card: Card, canvas: Canvas, texels: vec2, natural_size: vec2) -> InCard:
    """Keeps half a texel inside the region, so that its neighbours on a sheet do not bleed in."""
    region = card.region / mix(vec4(1.0), vec4(texels, texels), card.counts_texels)
    size = mix(region.zw * natural_size, card.size, card.has_size)
    half = max(abs(size) * 0.5 / canvas.pixel, 0.001)
    offset = card.corner * (half + 0.5)
    at = card.at + turned((0.5 - card.anchor) * abs(size) + offset * canvas.pixel, card.turn)
    middle, reach = region.xy + region.zw * 0.5, max(region.zw * 0.5 - 0.5 / texels, 0.0)
    uv = middle + offset / half * sign(size) * region.zw * 0.5
    color = premultiplied(card.color, min(half.x * 2.0, 1.0) * min(half.y * 2.0, 1.0))
    return InCard(canvas.clip(at), uv, vec4(offset, half), vec4(middle - reach, middle + reach), color)


@shader
def shade_card(point: InCard, picture: Texture) -> vec4:
    """The picture's colours are already multiplied by their alpha."""
    cover = clamp(point.edge.zw - abs(point.edge.xy) + 0.5, 0.0, 1.0)
    return picture.sample(clamp(point.uv, point.bounds.xy, point.bounds.zw)) * point.color * (cover.x * cover.y)
