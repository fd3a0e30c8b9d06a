"""Descriptions of what to draw: frames, their items, and the shaders, textures and meshes that items use.

All are plain Python values with no GL object in them; `runtime.gl` draws them.
"""

from pysync.scene.app import App as App
from pysync.scene.draws import Draw as Draw
from pysync.scene.draws import Fill as Fill
from pysync.scene.frame import Frame as Frame
from pysync.scene.frame import Pass as Pass
from pysync.scene.item import Item as Item
from pysync.scene.memory import remembers as remembers
from pysync.scene.mesh import Mesh as Mesh
from pysync.scene.particles import Particles as Particles
from pysync.scene.shaders import BoundShader as BoundShader
from pysync.scene.shaders import Shader as Shader
from pysync.scene.shaders import per_instance as per_instance
from pysync.scene.shaders import shader as shader
from pysync.scene.shapes import Circle as Circle
from pysync.scene.shapes import Line as Line
from pysync.scene.shapes import Rect as Rect
from pysync.scene.sprite import Sprite as Sprite
from pysync.scene.text import Text as Text
from pysync.scene.texture import Texture as Texture
