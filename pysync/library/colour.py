"""Conversions between colour spaces. Every channel runs from 0 to 1."""

from pysync.values import clamp, fract, max, min, mix, step, vec3


def hsv_to_rgb(hsv: vec3) -> vec3:
    """Converts hue, saturation and value, each from 0 to 1, to RGB. The hue wraps around: 0 and 1 are both red."""
    hue, saturation, value = hsv
    pure = clamp(abs(fract(vec3(0, 2, 1) / 3 + hue) * 6 - 3) - 1, 0.0, 1.0)
    return mix(vec3(1), pure, saturation) * value


def rgb_to_hsv(rgb: vec3) -> vec3:
    """Converts RGB to hue, saturation and value, each from 0 to 1. A grey has hue 0."""
    r, g, b = rgb
    value = max(r, g, b)
    spread = value - min(r, g, b)
    if spread == 0 or value == 0:
        return vec3(0, 0, value)
    if value == r:
        sixths = (g - b) / spread
    elif value == g:
        sixths = 2 + (b - r) / spread
    else:
        sixths = 4 + (r - g) / spread
    return vec3(fract(sixths / 6), spread / value, value)


def srgb_to_linear(srgb: vec3) -> vec3:
    """Converts an sRGB colour, as in an image or a hex code, to linear light, which is right to add and multiply."""
    curved = ((max(srgb, 0.0) + 0.055) / 1.055) ** 2.4
    return mix(curved, srgb / 12.92, step(srgb, vec3(0.04045)))


def linear_to_srgb(light: vec3) -> vec3:
    """Converts linear light to the sRGB colour that the screen expects. It undoes `srgb_to_linear`."""
    curved = max(light, 0.0) ** (1 / 2.4) * 1.055 - 0.055
    return mix(curved, light * 12.92, step(light, vec3(0.0031308)))
