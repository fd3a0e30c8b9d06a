"""Plain functions written in the language. They run in nodes, in plain Python and, except `near`, in shaders."""

from pysync.library.colour import hsv_to_rgb, linear_to_srgb, rgb_to_hsv, srgb_to_linear
from pysync.library.easing import ease_back, ease_bounce, ease_elastic, ease_in, ease_in_out, ease_linear, ease_out
from pysync.library.grid import Grid, near
from pysync.library.hashing import rand
from pysync.library.noise import fractal_noise, gradient_noise, value_noise
from pysync.library.paths import bezier, spline
from pysync.library.transforms import look_at, orthographic, perspective, rotate, scale, translate

__all__ = [
    "Grid",
    "bezier",
    "ease_back",
    "ease_bounce",
    "ease_elastic",
    "ease_in",
    "ease_in_out",
    "ease_linear",
    "ease_out",
    "fractal_noise",
    "gradient_noise",
    "hsv_to_rgb",
    "linear_to_srgb",
    "look_at",
    "near",
    "orthographic",
    "perspective",
    "rand",
    "rgb_to_hsv",
    "rotate",
    "scale",
    "spline",
    "srgb_to_linear",
    "translate",
    "value_noise",
]
