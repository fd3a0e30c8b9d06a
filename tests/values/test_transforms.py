import numpy as np
import pytest
from pyglm import glm

from pysync import look_at, orthographic, perspective, rotate, scale, translate, vec3

A, B, C = (1.5, -2.0, 0.25), (0.5, 3.0, -4.0), (0.1, 2.0, 0.3)


@pytest.mark.parametrize(
    ("ours", "args", "theirs"),
    [
        (perspective, (0.9, 1.6, 0.1, 50.0), glm.perspective(0.9, 1.6, 0.1, 50)),
        (orthographic, (-1, 3, -2, 5, 0.5, 9), glm.ortho(-1, 3, -2, 5, 0.5, 9)),
        (orthographic, (0, 640, 0, 480), glm.ortho(0, 640, 0, 480)),
        (look_at, (vec3(A), vec3(B), vec3(C)), glm.lookAt(A, B, C)),
        (look_at, (vec3(A), vec3(B)), glm.lookAt(A, B, (0, 1, 0))),
        (translate, (vec3(A),), glm.translate(A)),
        (rotate, (-2.2, vec3(B)), glm.rotate(-2.2, B)),
        (scale, (vec3(A),), glm.scale(A)),
        (scale, (3,), glm.scale((3, 3, 3))),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_transforms_agree_with_glm(call, ours, args, theirs):
    columns = [list(column) for column in call(ours, *args)]
    np.testing.assert_allclose(columns, theirs.to_list(), atol=1e-6)


@pytest.mark.parametrize("up", [vec3(0, 1, 0), vec3(0, -2, 0), vec3(1, 0, 0), vec3(1, 1, 1)], ids=repr)
def test_a_camera_may_look_along_its_up(call, up):
    view = np.array(call(look_at, 4 * up, vec3(0), up))
    np.testing.assert_allclose(view[:3, :3] @ view[:3, :3].T, np.eye(3), atol=1e-12)
    np.testing.assert_allclose(view[:3, 3], [0, 0, -4 * np.linalg.norm(up)], atol=1e-12)


@pytest.mark.parametrize(("fov", "near", "message"), [(60.0, 0.1, "radians"), (1.0, 0.0, "above 0")])
def test_a_projection_that_could_show_nothing_right_is_refused(call, fov, near, message):
    with pytest.raises(ValueError, match=message):
        call(perspective, fov, 1.0, near, 100.0)


def test_plain_python_may_give_tuples():
    assert look_at(A, B, C) == look_at(vec3(A), vec3(B), vec3(C))
    assert translate(A) @ rotate(1, B) == translate(vec3(A)) @ rotate(1, vec3(B))
