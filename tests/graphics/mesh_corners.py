import numpy as np
import pytest

from pysync import Mesh


def corners(path):
    """The positions, normals and uvs of each corner of each triangle."""
    mesh = Mesh.load(path)
    rows = np.array([(*vertex.position, *vertex.normal, *vertex.uv) for vertex in mesh.vertices])
    return np.split(rows[mesh.indices], [3, 6], axis=1)


def close(expected):
    return pytest.approx(np.array(expected, float), abs=1e-5)


def facing(positions):
    """The normal that each corner's triangle has by its winding."""
    normals = np.cross(positions[1::3] - positions[::3], positions[2::3] - positions[::3])
    return np.repeat(normals / np.linalg.norm(normals, axis=1, keepdims=True), 3, axis=0)
