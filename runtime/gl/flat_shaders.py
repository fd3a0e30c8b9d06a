"""The shaders behind Rect, Circle, Line, Sprite and Text. Their colours come out multiplied by alpha.

Each vertex is a `corner`, at -1 or 1 each way, followed by the row that its item has packed. A `Fit` at the end
of a row closes the seams between items that touch: see `seams.py`. Shapes have a second program without it, which draws
thousands of circles faster.
"""

from __future__ import annotations

from dataclasses import dataclass

from pysync.scene import Texture, shader
from pysync.values import (
    ceil,
    clamp,
    exp2,
    floatBitsToUint,
    floor,
    length,
    log2,
    max,
    min,
    mix,
    sign,
    step,
    uintBitsToFloat,
    uvec2,
    uvec4,
    vec2,
    vec4,
)

_SMALL_DISC = 16.0  # pixels
_CLEAR = 2.0  # pixels by which an edge is moved out of the way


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
class Fit:
    """One of `seams.Pieces`, in pixels. It is all zeros for an item that is drawn as usual."""

    quad: vec4
    box: vec4
    joins: vec4

    @property
    def is_used(self) -> bool:
        """Whether the item is a piece."""
        return self.box.z > 0.0

    def pixel(self, corner: vec2) -> vec2:
        """Where a corner of the piece lies."""
        return mix(self.quad.xy, self.quad.zw, corner * 0.5 + 0.5)

    def gaps(self, corner: vec2) -> vec4:
        """How much of a pixel at that corner lies beyond each side."""
        at = self.pixel(corner)
        return vec4(self.box.xy - at, at - self.box.zw) + 0.5 if self.is_used else vec4(0.0)


def fitted_cover(gaps: vec4, joins: vec4) -> float:
    """The share to blend by, so that the right one is left once the neighbours have been blended over it."""
    beyond = clamp(gaps, 0.0, 1.0)
    own, taken = max(1.0 - beyond.xy - beyond.zw, 0.0), beyond.xy * joins.xy + beyond.zw * joins.zw
    cover, diagonal = own.x * own.y, taken.x * taken.y / max(joins.x, joins.y, joins.z, joins.w, 1e-6)
    return cover / max(1.0 - taken.x * own.y - taken.y * own.x - diagonal, cover, 1e-6)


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


def in_box(box: Box, canvas: Canvas) -> InBox:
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


def box_color(point: InBox) -> vec4:
    """Covers each pixel by its distance from the edge."""
    shape: vec2 = uintBitsToFloat(point.radius_and_outline)
    radius, outline = shape
    beyond = abs(point.edge.xy) - point.edge.zw
    inside = radius - length(max(beyond, 0.0)) - min(max(beyond.x, beyond.y), 0.0)
    color: vec4 = uintBitsToFloat(point.color)
    return color * (clamp(inside + 0.5, 0.0, 1.0) - clamp(inside - outline + 0.5, 0.0, 1.0))


@shader.vertex
def place_box(box: Box, canvas: Canvas) -> InBox:
    """The vertex stage of a run of shapes."""
    return in_box(box, canvas)


@shader
def shade_box(point: InBox) -> vec4:
    """Its fragment stage."""
    return box_color(point)


@dataclass(frozen=True)
class FittedBox:
    """A corner of a shape in a run that has seams."""

    box: Box
    fit: Fit


@dataclass(frozen=True)
class InFittedBox:
    """A point of that."""

    position: vec4
    point: InBox
    gaps: vec4
    joins: vec4


@shader.vertex
def place_fitted_box(row: FittedBox, canvas: Canvas, pixels: vec2) -> InFittedBox:
    """The outer edge of a piece is left to `fitted_cover`."""
    box, fit = row.box, row.fit
    point = in_box(box, canvas)
    if fit.is_used:
        at = fit.pixel(box.corner) / pixels * canvas.size
        edge = vec4(turned(at - box.centre, box.turn * vec2(1.0, -1.0)), box.half) / canvas.pixel
        shape, color = vec2(0.0, box.outline / canvas.pixel + _CLEAR), premultiplied(box.color, 1.0)
        edge += vec4(0.0, 0.0, _CLEAR, _CLEAR)
        point = InBox(canvas.clip(at), edge, floatBitsToUint(shape), floatBitsToUint(color))
    return InFittedBox(point.position, point, fit.gaps(box.corner), fit.joins)


@shader
def shade_fitted_box(fitted: InFittedBox) -> vec4:
    """A shape, with its seams closed."""
    return box_color(fitted.point) * fitted_cover(fitted.gaps, fitted.joins)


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
    fit: Fit


@dataclass(frozen=True)
class Sheet:
    """A sprite's texture. `last_level` is that of its smallest mipmap, or 0."""

    texels: vec2
    natural_size: vec2
    last_level: float

    def whole_texels(self, region: vec4, level: float) -> vec4:
        """The first and last centres of a mipmap's texels that hold nothing from outside the region."""
        count = max(floor(self.texels / exp2(level)), 1.0)
        sides = vec4(region.xy, region.xy + region.zw)
        # Where a side does not halve evenly, drivers mix in a little of the next texel, except at the sheet's border.
        is_uneven, is_inner = (
            step(0.5, abs(count * exp2(level) - self.texels)),
            step(1e-6, abs(sides - floor(sides + 0.5))),
        )
        spill = 0.5 * is_uneven.xyxy * is_inner - 0.001
        first, last = ceil(sides.xy * count + spill.xy) + 0.5, floor(sides.zw * count - spill.zw) - 0.5
        return vec4(first, last) / count.xyxy


@dataclass(frozen=True)
class InCard:
    """`edge` holds the offset from the centre, then half the size, in pixels. `bounds` is where `uv` may go."""

    position: vec4
    uv: vec2
    level: float
    edge: vec4
    bounds: vec4
    color: vec4
    gaps: vec4
    joins: vec4


@shader.vertex
def place_card(card: Card, canvas: Canvas, sheet: Sheet, pixels: vec2) -> InCard:
    """Reads only texels that lie wholly inside the region, so that its neighbours on a sheet do not bleed in."""
    region = card.region / mix(vec4(1.0), vec4(sheet.texels, sheet.texels), card.counts_texels)
    size = mix(region.zw * sheet.natural_size, card.size, card.has_size)
    half, centre = max(abs(size) * 0.5 / canvas.pixel, 0.001), (0.5 - card.anchor) * abs(size)
    if not card.fit.is_used:
        offset = card.corner * (half + 0.5)
        at = card.at + turned(centre + offset * canvas.pixel, card.turn)
        edge, opacity = vec4(offset, half), min(half.x * 2.0, 1.0) * min(half.y * 2.0, 1.0)
    else:
        at = card.fit.pixel(card.corner) / pixels * canvas.size
        offset = (turned(at - card.at, card.turn * vec2(1.0, -1.0)) - centre) / canvas.pixel
        edge, opacity = vec4(0.0, 0.0, _CLEAR, _CLEAR), 1.0
    middle, reach = region.xy + region.zw * 0.5, max(region.zw * 0.5 - 0.5 / sheet.texels, 0.0)
    bounds, shrunk = vec4(middle - reach, middle + reach), region.zw * sheet.texels / (half * 2.0)
    wanted, level = min(log2(max(shrunk.x, shrunk.y, 1.0)), sheet.last_level), 0.0
    while level < wanted - 0.01:
        coarser = sheet.whole_texels(region, level + 1.0)
        if coarser.x > coarser.z or coarser.y > coarser.w:
            break
        bounds, level = coarser, level + 1.0
    uv = middle + offset / half * sign(size) * region.zw * 0.5
    color, gaps = premultiplied(card.color, opacity), card.fit.gaps(card.corner)
    return InCard(canvas.clip(at), uv, min(level, wanted), edge, bounds, color, gaps, card.fit.joins)


@shader
def shade_card(point: InCard, picture: Texture) -> vec4:
    """The picture's colours are already multiplied by their alpha."""
    cover = clamp(point.edge.zw - abs(point.edge.xy) + 0.5, 0.0, 1.0)
    texel = picture.sample(clamp(point.uv, point.bounds.xy, point.bounds.zw), point.level)
    return texel * point.color * (cover.x * cover.y * fitted_cover(point.gaps, point.joins))
