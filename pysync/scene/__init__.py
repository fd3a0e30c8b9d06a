"""Plain descriptions of what to draw. Nothing here holds a GL object."""

from pysync.scene.app import App
from pysync.scene.draws import Draw, Fill
from pysync.scene.frame import Frame, Pass
from pysync.scene.item import Item
from pysync.scene.memory import remembers as remembers
from pysync.scene.mesh import Mesh
from pysync.scene.particles import Particles
from pysync.scene.shaders import BoundShader, Shader, per_instance, shader
from pysync.scene.shapes import Circle, Line, Rect
from pysync.scene.sprite import Sprite
from pysync.scene.text import Text
from pysync.scene.text import text_width as text_width
from pysync.scene.texture import Texture

__all__ = [
    "App",
    "BoundShader",
    "Circle",
    "Draw",
    "Fill",
    "Frame",
    "Item",
    "Line",
    "Mesh",
    "Particles",
    "Pass",
    "Rect",
    "Shader",
    "Sprite",
    "Text",
    "Texture",
    "per_instance",
    "shader",
]
