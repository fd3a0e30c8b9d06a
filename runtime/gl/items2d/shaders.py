"""The shaders that draw Rect, Circle, Line, Sprite and Text. Their colours come out multiplied by alpha.

Each vertex is a tuple. It starts with the quad's corner, which is -1 or 1 on each axis, and the item's row. A
`PieceRow` after that closes the seams between items that touch: see `seams.py`. Shapes have a program without one too,
which draws thousands of circles faster.
"""

from __future__ import annotations

from dataclasses import dataclass

from pysync.scene import Texture, shader
from pysync.values import clamp, length, mix, sign, step, uvec2, uvec4, vec2, vec4
from pysync.values.elementary import ceil, exp2, floatBitsToUint, floor, log2, max, min, uintBitsToFloat
from runtime.gl.items2d.rows import GlyphRow, PieceRow, ShapeRow, SpriteRow

_SMALL_DISC = 16.0  # pixels
_MARGIN = 2.0  # pixels by which a piece's soft edge is moved outwards, to leave its coverage to `piece_coverage`


@dataclass(frozen=True)
class Viewport:
    """The size of the target, and the size of one pixel, in window units."""

    size: vec2
    pixel: float

    def clip(self, at: vec2) -> vec4:
        """Converts a point to clip space, for a vertex shader's `position`."""
        return vec4(at / self.size * 2.0 - 1.0, 0.0, 1.0)


def rotated(offset: vec2, turn: vec2) -> vec2:
    """The offset, rotated by the angle whose cosine and sine `turn` holds."""
    return turn * offset.x + vec2(-turn.y, turn.x) * offset.y


def premultiplied(color: vec4, opacity: float) -> vec4:
    """The colour with its alpha scaled by `opacity`, and multiplied by that alpha."""
    return vec4(color.rgb, 1.0) * (clamp(color.a, 0.0, 1.0) * opacity)


def piece_coverage(gaps: vec4, joins: vec4) -> float:
    """The coverage to blend a piece with, so that its true share is left once its neighbours are blended over it."""
    beyond = clamp(gaps, 0.0, 1.0)
    own, taken = max(1.0 - beyond.xy - beyond.zw, 0.0), beyond.xy * joins.xy + beyond.zw * joins.zw
    cover, diagonal = own.x * own.y, taken.x * taken.y / max(joins.x, joins.y, joins.z, joins.w, 1e-6)
    return cover / max(1.0 - taken.x * own.y - taken.y * own.x - diagonal, cover, 1e-6)


@dataclass(frozen=True)
class ShapePoint:
    """A point of a shape. `edge` is its offset from the centre, then half the size less the radius, in pixels.

    The last two fields hold the bits of floats. Integers are not interpolated, which saves a software driver work.
    """

    position: vec4
    edge: vec4
    radius_and_outline: uvec2
    color: uvec4


def shape_corner(corner: vec2, shape: ShapeRow, viewport: Viewport) -> ShapePoint:
    """Places one corner of a shape's quad. A shape thinner than a pixel is drawn a pixel wide, and fainter."""
    true_half = max(shape.half / viewport.pixel, 0.0)
    half = max(true_half, 0.5)
    opacity = true_half.x / half.x * true_half.y / half.y
    radius = clamp(shape.radius / viewport.pixel, 0.0, min(half.x, half.y))
    if max(half.x, half.y) <= min(radius, _SMALL_DISC):
        # One triangle around a small disc costs less than two, so the top corners meet.
        offset = (vec2(corner.x * 3**0.5, -1.0) if corner.y < 0 else vec2(0.0, 2.0)) * (half + 0.5)
    else:
        # Cut down to what can be seen, since a driver clips a huge triangle coarsely.
        middle = rotated(viewport.size / 2 - shape.centre, shape.turn * vec2(1.0, -1.0)) / viewport.pixel
        reach = length(viewport.size) / viewport.pixel
        offset = clamp(corner * (half + 0.5), middle - reach, middle + reach)
    at = shape.centre + rotated(offset, shape.turn) * viewport.pixel
    widths, color = vec2(radius, shape.outline / viewport.pixel), premultiplied(shape.color, opacity)
    return ShapePoint(viewport.clip(at), vec4(offset, half - radius), floatBitsToUint(widths), floatBitsToUint(color))


def shape_color(point: ShapePoint) -> vec4:
    """The colour at a point, anti-aliased by its signed distance from the shape's edge."""
    widths: vec2 = uintBitsToFloat(point.radius_and_outline)
    radius, outline = widths
    beyond = abs(point.edge.xy) - point.edge.zw
    inside = radius - length(max(beyond, 0.0)) - min(max(beyond.x, beyond.y), 0.0)
    color: vec4 = uintBitsToFloat(point.color)
    return color * (clamp(inside + 0.5, 0.0, 1.0) - clamp(inside - outline + 0.5, 0.0, 1.0))


@shader.vertex
def place_shape(vertex: tuple[vec2, ShapeRow], viewport: Viewport) -> ShapePoint:
    """Places a shape that has no seams."""
    corner, shape = vertex
    return shape_corner(corner, shape, viewport)


@shader
def shade_shape(point: ShapePoint) -> vec4:
    """Colours a shape that has no seams."""
    return shape_color(point)


@dataclass(frozen=True)
class SeamlessPoint:
    """A point of a shape, in a batch that has seams to close."""

    position: vec4
    point: ShapePoint
    gaps: vec4
    joins: vec4


@shader.vertex
def place_seamless_shape(vertex: tuple[vec2, ShapeRow, PieceRow], viewport: Viewport, pixels: vec2) -> SeamlessPoint:
    """Places a shape, or one piece of it."""
    corner, shape, piece = vertex
    point = shape_corner(corner, shape, viewport)
    if piece.is_used:
        at = piece.pixel(corner) / pixels * viewport.size
        edge = vec4(rotated(at - shape.centre, shape.turn * vec2(1.0, -1.0)), shape.half) / viewport.pixel
        widths, color = vec2(0.0, shape.outline / viewport.pixel + _MARGIN), premultiplied(shape.color, 1.0)
        edge += vec4(0.0, 0.0, _MARGIN, _MARGIN)
        point = ShapePoint(viewport.clip(at), edge, floatBitsToUint(widths), floatBitsToUint(color))
    return SeamlessPoint(point.position, point, piece.gaps(corner), piece.joins)


@shader
def shade_seamless_shape(seamless: SeamlessPoint) -> vec4:
    """Colours a shape, with its seams closed."""
    return shape_color(seamless.point) * piece_coverage(seamless.gaps, seamless.joins)


@dataclass(frozen=True)
class GlyphPoint:
    """A point of a glyph."""

    position: vec4
    uv: vec2
    magnified: float
    color: vec4


@shader.vertex
def place_glyph(vertex: tuple[vec2, GlyphRow], viewport: Viewport) -> GlyphPoint:
    """Stretches the glyph's part of the atlas over its box."""
    corner, glyph = vertex
    along = corner * 0.5 + 0.5
    at, uv = mix(glyph.box.xy, glyph.box.zw, along), mix(glyph.region.xy, glyph.region.zw, along)
    return GlyphPoint(viewport.clip(at), uv, glyph.magnified, premultiplied(glyph.color, 1.0))


@shader
def shade_glyph(point: GlyphPoint, picture: Texture) -> vec4:
    """Colours a glyph. If it is magnified, its edge is sharpened back to the width of one pixel."""
    return point.color * clamp((picture.sample(point.uv).r - 0.5) * point.magnified + 0.5, 0.0, 1.0)


@dataclass(frozen=True)
class SheetUniforms:
    """A sprite's texture. `last_level` is that of its smallest mipmap, or 0."""

    texels: vec2
    natural_size: vec2
    last_level: float

    def whole_texels(self, region: vec4, level: float) -> vec4:
        """The first and last centres of a mipmap's texels that hold nothing from outside the region."""
        count = max(floor(self.texels / exp2(level)), 1.0)
        sides = vec4(region.xy, region.xy + region.zw)
        # Where a side does not halve evenly, drivers mix in a little of the next texel, except at the sheet's border.
        is_uneven = step(0.5, abs(count * exp2(level) - self.texels))
        is_inner = step(1e-6, abs(sides - floor(sides + 0.5)))
        spill = 0.5 * is_uneven.xyxy * is_inner - 0.001
        first, last = ceil(sides.xy * count + spill.xy) + 0.5, floor(sides.zw * count - spill.zw) - 0.5
        return vec4(first, last) / count.xyxy


@dataclass(frozen=True)
class SpritePoint:
    """A point of a sprite. `edge` is the offset from the centre, then half the size, in pixels."""

    position: vec4
    uv: vec2
    level: float
    edge: vec4
    bounds: vec4  # the limits of `uv`
    color: vec4
    gaps: vec4
    joins: vec4


@shader.vertex
def place_sprite(
    vertex: tuple[vec2, SpriteRow, PieceRow], viewport: Viewport, sheet: SheetUniforms, pixels: vec2
) -> SpritePoint:
    """Places a sprite. Only texels wholly inside its region are read, so its neighbours on a sheet do not bleed in."""
    corner, sprite, piece = vertex
    region = sprite.region / mix(vec4(1.0), vec4(sheet.texels, sheet.texels), sprite.counts_texels)
    size = mix(region.zw * sheet.natural_size, sprite.size, sprite.has_size)
    half, centre = max(abs(size) * 0.5 / viewport.pixel, 0.001), (0.5 - sprite.anchor) * abs(size)
    if not piece.is_used:
        offset = corner * (half + 0.5)
        at = sprite.at + rotated(centre + offset * viewport.pixel, sprite.turn)
        edge, opacity = vec4(offset, half), min(half.x * 2.0, 1.0) * min(half.y * 2.0, 1.0)
    else:
        at = piece.pixel(corner) / pixels * viewport.size
        offset = (rotated(at - sprite.at, sprite.turn * vec2(1.0, -1.0)) - centre) / viewport.pixel
        edge, opacity = vec4(0.0, 0.0, _MARGIN, _MARGIN), 1.0
    middle, reach = region.xy + region.zw * 0.5, max(region.zw * 0.5 - 0.5 / sheet.texels, 0.0)
    bounds, shrunk = vec4(middle - reach, middle + reach), region.zw * sheet.texels / (half * 2.0)
    wanted, level = min(log2(max(shrunk.x, shrunk.y, 1.0)), sheet.last_level), 0.0
    while level < wanted - 0.01:
        coarser = sheet.whole_texels(region, level + 1.0)
        if coarser.x > coarser.z or coarser.y > coarser.w:
            break
        bounds, level = coarser, level + 1.0
    uv = middle + offset / half * sign(size) * region.zw * 0.5
    color, gaps = premultiplied(sprite.color, opacity), piece.gaps(corner)
    return SpritePoint(viewport.clip(at), uv, min(level, wanted), edge, bounds, color, gaps, piece.joins)


@shader
def shade_sprite(point: SpritePoint, picture: Texture) -> vec4:
    """Colours a sprite. The picture's colours are already multiplied by their alpha."""
    cover = clamp(point.edge.zw - abs(point.edge.xy) + 0.5, 0.0, 1.0)
    texel = picture.sample(clamp(point.uv, point.bounds.xy, point.bounds.zw), point.level)
    return texel * point.color * (cover.x * cover.y * piece_coverage(point.gaps, point.joins))
