"""Reads the triangles of a glTF 2.0 scene, in the pose that it has before any animation."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pysync.scene.mesh_formats.gltf_file import GltfFile, Json, as_indices, damaged, unsupported
from pysync.scene.mesh_formats.normals import completed_normals, unit
from pysync.scene.mesh_formats.triangles import Triangles, fan_triangles, no_triangles, strip_triangles

_TRIANGLES, _STRIP, _FAN = 4, 5, 6
_OTHER_MODES = {0: "points", 1: "lines", 2: "lines", 3: "lines"}
_DRACO = "KHR_draco_mesh_compression"
# The parts of a transform, each with the value that changes nothing.
_IDENTITY = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}


def read_gltf(data: bytes, path: str) -> Triangles:
    """Every mesh of the default scene, joined into one."""
    try:
        parts = list(_parts(GltfFile(data, path)))
    except KeyError as error:
        raise damaged(f"the property {error} is missing") from None
    except (TypeError, AttributeError, ValueError):
        raise damaged("one of its properties has the wrong type or length") from None
    positions, normals, uvs, indices, left_out = zip(no_triangles(), *parts)
    starts = itertools.accumulate(map(len, positions), initial=0)
    indices = tuple(part + start for part, start in zip(indices, starts))
    joined = np.concatenate(positions), np.concatenate(normals), np.concatenate(uvs), np.concatenate(indices)
    return Triangles(*joined, frozenset().union(*left_out))


def _parts(file: GltfFile) -> Iterator[Triangles]:
    document = file.document
    nodes = document.get("nodes", ())
    children = {child for node in nodes for child in node.get("children", ())}
    roots = [index for index in range(len(nodes)) if index not in children]
    shown = file.item("scenes", document.get("scene", 0)).get("nodes", ()) if document.get("scenes") else roots
    placed = [(file.item("nodes", index), matrix) for index, matrix in _walk_nodes(file, shown, with_hidden=False)]
    if not nodes and not document.get("scenes"):
        placed = [({"mesh": index}, np.eye(4)) for index in range(len(document.get("meshes", ())))]
    # A skin may have joints that are hidden, or outside the scene.
    joint_matrices = dict(_walk_nodes(file, roots, with_hidden=True)) if "skins" in document else {}
    for node, matrix in placed:
        if "mesh" in node:
            for primitive in file.item("meshes", node["mesh"])["primitives"]:
                yield from _primitive_parts(file, primitive, node, matrix, joint_matrices)


def _walk_nodes(file: GltfFile, roots: list[int], with_hidden: bool) -> Iterator[tuple[int, NDArray[Any]]]:
    """These nodes and all below them, in order, each with the matrix from its own space to the scene's."""
    pending = [(index, np.eye(4), 0) for index in reversed(roots)]
    while pending:
        index, parent, depth = pending.pop()
        node = file.item("nodes", index)
        if depth == len(file.document["nodes"]):
            raise damaged("one of its nodes is its own ancestor")
        if with_hidden or _extension(node, "KHR_node_visibility").get("visible", True):
            if "matrix" in node:
                matrix = parent @ np.array(node["matrix"], float).reshape(4, 4).T
            else:
                given = {part: np.array([node[part]], float) for part in _IDENTITY if part in node}
                matrix = parent @ _trs_matrices(given)[0]
            yield index, matrix
            pending += [(child, matrix, depth + 1) for child in reversed(node.get("children", ()))]


def _trs_matrices(given: dict[str, NDArray[Any]], count: int = 1) -> NDArray[Any]:
    """A matrix for each row of the translations, rotations and scales that are given."""
    translations, rotations, scales = (given.get(part, np.array([value])) for part, value in _IDENTITY.items())
    # A quaternion that was rounded or quantised is not quite of length 1, and would scale the mesh.
    x, y, z, w = unit(rotations).T
    rotation = [
        [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
        [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
        [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
    ]
    matrices = np.tile(np.eye(4), (count, 1, 1))
    matrices[:, :3, :3] = np.moveaxis(np.array(rotation), 2, 0) * scales.reshape(len(scales), 1, 3)
    matrices[:, :3, 3] = translations.reshape(len(translations), 3)
    return matrices


def _instances(file: GltfFile, node: Json) -> NDArray[Any]:
    """A matrix for each copy of the node's mesh. An ordinary node has one copy."""
    attributes = _extension(node, "EXT_mesh_gpu_instancing").get("attributes", {})
    count = max((file.item("accessors", index)["count"] for index in attributes.values()), default=1)
    given = {
        part: file.array(attributes[part.upper()], f"VEC{len(value)}", count)
        for part, value in _IDENTITY.items()
        if part.upper() in attributes
    }
    return _trs_matrices(given, count)


def _primitive_parts(
    file: GltfFile, primitive: Json, node: Json, matrix: NDArray[Any], joint_matrices: dict[int, NDArray[Any]]
) -> Iterator[Triangles]:
    """One part for each copy of the primitive that the node places."""
    attributes, name = primitive["attributes"], f"meshes[{node['mesh']}]"
    if "POSITION" not in attributes:
        return
    if primitive.get("mode") in _OTHER_MODES:
        yield no_triangles(frozenset([_OTHER_MODES[primitive["mode"]]]))
        return
    accessor = file.item("accessors", attributes["POSITION"])
    if _extension(primitive, _DRACO) and "bufferView" not in accessor:
        raise unsupported(_DRACO)
    count = accessor["count"]
    weights = node.get("weights") or file.item("meshes", node["mesh"]).get("weights", ())

    def morphed(attribute: str, type_: str) -> NDArray[Any] | None:
        if attribute not in attributes:
            return None
        values = file.array(attributes[attribute], type_, count)
        for weight, target in zip(weights, primitive.get("targets", ())):
            if weight and attribute in target:
                values += weight * file.array(target[attribute], type_, count)
        return values

    positions, normals = morphed("POSITION", "VEC3"), morphed("NORMAL", "VEC3")
    assert positions is not None
    uv_set, uv_transform = _texture_mapping(file, primitive)
    uvs = morphed(f"TEXCOORD_{uv_set}", "VEC2")
    mesh = Triangles(
        positions,
        np.zeros((count, 3)) if normals is None else normals,
        np.zeros((count, 2)) if uvs is None else _transformed_uvs(uvs, uv_transform),
        _triangle_indices(file, primitive, count, name),
    )
    if "skin" in node and "JOINTS_0" in attributes:
        transforms = [_skinning(file, file.item("skins", node["skin"]), attributes, count, joint_matrices)]
    else:
        transforms = list(matrix @ _instances(file, node))
    for transform in transforms:
        part = _transformed(mesh, transform)
        if not np.isfinite(part.positions[part.indices]).all():
            raise damaged(f"{name} has a position that is not a number")
        yield _with_normals(part, "indices" in primitive)


def _triangle_indices(file: GltfFile, primitive: Json, count: int, name: str) -> NDArray[Any]:
    indices, mode = np.arange(count), primitive.get("mode", _TRIANGLES)
    if "indices" in primitive:
        indices = as_indices(file.array(primitive["indices"], "SCALAR"), count, name)
    if mode not in (_TRIANGLES, _STRIP, _FAN):
        raise damaged(f"{name} has the unknown mode {mode!r}")
    if len(indices) % 3 if mode == _TRIANGLES else len(indices) < 3:
        raise damaged(f"the {len(indices)} corners of a primitive in {name} do not make whole triangles")
    return strip_triangles(indices) if mode == _STRIP else fan_triangles(indices) if mode == _FAN else indices


def _texture_mapping(file: GltfFile, primitive: Json) -> tuple[int, Json]:
    """Which set of texture coordinates the base colour uses, and how it transforms them.

    A quantised file keeps the scale of its coordinates in that transform. With no base colour, another texture has it.
    """
    # A file that was stripped of its materials still has its shape.
    has_material = "material" in primitive and file.document.get("materials")
    material = file.item("materials", primitive["material"]) if has_material else {}
    textures = dict(_textures_in(material))
    others = (texture for texture in textures.values() if not texture.get("texCoord"))
    texture = textures.get("baseColorTexture") or textures.get("diffuseTexture") or next(others, {})
    transform = _extension(texture, "KHR_texture_transform")
    uv_set: int = (texture | transform).get("texCoord", 0)
    return uv_set if f"TEXCOORD_{uv_set}" in primitive["attributes"] else 0, transform


def _textures_in(material: Json) -> Iterator[tuple[str, Json]]:
    for name, value in material.items():
        if isinstance(value, dict) and name != "extras":
            yield from [(name, value)] if name.endswith("Texture") else _textures_in(value)


def _transformed_uvs(uvs: NDArray[Any], transform: Json) -> NDArray[Any]:
    """The texture coordinates with their transform applied, and with v running up. In the file it runs down."""
    cos, sin = math.cos(angle := transform.get("rotation", 0)), math.sin(angle)
    moved = uvs * transform.get("scale", 1) @ np.array([[cos, -sin], [sin, cos]]) + transform.get("offset", 0)
    upright: NDArray[Any] = moved * (1, -1) + (0, 1)
    return upright


def _skinning(
    file: GltfFile, skin: Json, attributes: Json, count: int, joint_matrices: dict[int, NDArray[Any]]
) -> NDArray[Any]:
    """A matrix for each vertex, blended from those of its joints. It takes the place of the node's own."""
    if not joint_matrices.keys() >= set(skin["joints"]):
        raise damaged("a skin has a joint that is not one of its nodes")
    joints = np.array([joint_matrices[index] for index in skin["joints"]])
    if "inverseBindMatrices" in skin:
        inverse_binds = file.array(skin["inverseBindMatrices"], "MAT4").reshape(-1, 4, 4)
        joints = joints @ inverse_binds[: len(joints)].swapaxes(1, 2)
    blended = np.zeros((count, 4, 4))
    for name in attributes:
        if name.startswith("JOINTS_"):
            weights = file.array(attributes[name.replace("JOINTS", "WEIGHTS")], "VEC4", count)
            chosen = as_indices(file.array(attributes[name], "VEC4", count) * (weights != 0), len(joints), name)
            for joint, weight in zip(chosen.reshape(-1, 4).T, weights.T):
                blended += joints[joint] * weight[:, None, None]
    # The last entry is the sum of the weights. Exporters do not always make it 1, and some leave a vertex with none.
    blended[blended[:, 3, 3] == 0] = joints[0]
    return blended / blended[:, 3:, 3:]


def _transformed(mesh: Triangles, matrix: NDArray[Any]) -> Triangles:
    """The mesh moved by one matrix, or by one for each vertex."""
    linear = matrix[..., :3, :3]
    # The cofactors transform normals as the inverse transpose does, and exist even if a scale of 0 flattens the mesh.
    cofactors = np.cross(linear[..., [1, 2, 0], :], linear[..., [2, 0, 1], :])
    is_mirrored = np.broadcast_to((linear * cofactors).sum(axis=(-2, -1)) < 0, len(mesh.positions))
    positions = np.einsum("...ij,...j->...i", linear, mesh.positions) + matrix[..., :3, 3]
    normals = np.einsum("...ij,...j->...i", cofactors, mesh.normals) * np.where(is_mirrored, -1, 1)[:, None]
    triangles = mesh.indices.reshape(-1, 3)
    indices = np.where(is_mirrored[triangles[:, :1]], triangles[:, ::-1], triangles).ravel()
    return Triangles(positions, unit(normals), mesh.uvs, indices)


def _with_normals(mesh: Triangles, is_indexed: bool) -> Triangles:
    """Computes the normals that the mesh lacks. Each corner then becomes a vertex, since a crease splits them."""
    positions, normals, uvs, indices, _ = mesh
    if normals[indices].any(axis=1).all():
        return mesh
    normals = completed_normals(positions[indices], normals[indices], indices if is_indexed else None)
    return Triangles(positions[indices], normals, uvs[indices], np.arange(len(indices)))


def _extension(owner: Json, name: str) -> Json:
    found: Json = owner.get("extensions", {}).get(name, {})
    return found
