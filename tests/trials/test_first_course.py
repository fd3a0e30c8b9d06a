"""What a first course in graphics leads one to write works, or is refused with the way out."""

import numpy as np
import pytest

from pysync import Draw, Frame, Mesh, Pass, Pixel, PysyncError, Texture, Vertex, mat4, render, shader, vec3, vec4

CORNERS = [vec3(-1, -1, 0.5), vec3(3, -1, 0.5), vec3(-1, 3, 0.5)]


@shader.vertex
def bare(position: vec3) -> vec4:
    return vec4(position, 1)


@shader.vertex
def placed(vertex: Vertex, model: mat4 = mat4()) -> vec4:
    return model @ vec4(vertex.position, 1)


@shader
def position(clip: vec4) -> vec3:
    return clip.xyz


@shader
def gradient(px: Pixel) -> vec3:
    return vec3(px.uv, 0)


@shader
def textured(px: Pixel, image: Texture) -> vec4:
    return image.sample(px.uv)


@pytest.mark.parametrize(("fragment", "corner"), [(position, [0.5, 0.5, 0.5, 1]), (gradient, [0.75, 0.75, 0, 1])])
def test_a_vertex_shader_may_return_its_position_alone(fragment, corner):
    picture = render(Frame(Draw(Mesh(CORNERS), bare, fragment)), (2, 2), "float32")
    assert picture[0, 1].tolist() == pytest.approx(corner)


@pytest.mark.parametrize(
    ("drawn", "way_out"),
    [
        (lambda: Frame(Draw(Mesh(CORNERS), placed, position)), "`Vertex(...)`"),
        (lambda: Frame(Draw(Mesh(np.eye(3)), placed, position)), "`Vertex(...)`"),
        (lambda: Frame(Draw(Mesh.cube(), placed.bind(model=[mat4()]), position)), "`per_instance(items)`"),
        (lambda: Frame(Draw(Mesh.cube(), placed.bind(model=np.eye(4)), position)), "`mat4(...)`"),
        (lambda: textured.bind(image="wall.png"), "`Texture(...)`"),
        (lambda: Pass(size=(2, 2)), "`Frame(*the_pass.items)`"),
    ],
)
def test_a_refusal_says_what_to_write(drawn, way_out):
    with pytest.raises(PysyncError) as caught:
        render(drawn(), (2, 2))
    assert way_out in caught.value.diagnostic.help
