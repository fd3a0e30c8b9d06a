"""Functions that GLSL lacks, written in compilable Python. They run in nodes, in plain Python and in shaders.

The one exception is `near`, which cannot run in a shader.
"""

from pysync.library.colour import hsv_to_rgb as hsv_to_rgb
from pysync.library.colour import linear_to_srgb as linear_to_srgb
from pysync.library.colour import rgb_to_hsv as rgb_to_hsv
from pysync.library.colour import srgb_to_linear as srgb_to_linear
from pysync.library.easing import ease_back as ease_back
from pysync.library.easing import ease_bounce as ease_bounce
from pysync.library.easing import ease_elastic as ease_elastic
from pysync.library.easing import ease_in as ease_in
from pysync.library.easing import ease_in_out as ease_in_out
from pysync.library.easing import ease_linear as ease_linear
from pysync.library.easing import ease_out as ease_out
from pysync.library.grid import Grid as Grid
from pysync.library.grid import near as near
from pysync.library.hashing import rand as rand
from pysync.library.noise import fractal_noise as fractal_noise
from pysync.library.noise import gradient_noise as gradient_noise
from pysync.library.noise import value_noise as value_noise
from pysync.library.paths import bezier as bezier
from pysync.library.paths import spline as spline
from pysync.library.transforms import look_at as look_at
from pysync.library.transforms import orthographic as orthographic
from pysync.library.transforms import perspective as perspective
from pysync.library.transforms import rotate as rotate
from pysync.library.transforms import scale as scale
from pysync.library.transforms import translate as translate
