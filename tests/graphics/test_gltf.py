"""glTF geometry, against the specification's formulas and PyGLM's matrices."""

import base64
import json
import math
import struct

import numpy as np
import pytest
from pyglm import glm

from pysync import CompileWarning, PysyncError
from tests.graphics.mesh_corners import close, corners, facing

COMPONENT_TYPES = {"int8": 5120, "uint8": 5121, "int16": 5122, "uint16": 5123, "uint32": 5125, "float32": 5126}
TYPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
FLAT = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0)])
SLANTED = np.eye(3)
TURN = glm.angleAxis(0.7, glm.normalize(glm.vec3(1, 2, 3)))
QUATERNION = [TURN.x, TURN.y, TURN.z, TURN.w]


class Model(dict):
    """A document with one node and one mesh, to which a test adds."""

    def __init__(self, folder):
        super().__init__(asset={"version": "2.0"}, scenes=[{"nodes": [0]}], nodes=[{"mesh": 0}])
        self.update(meshes=[{"primitives": []}], accessors=[], bufferViews=[])
        self.path, self.data = folder / "a.gltf", b""

    def view(self, data, **settings):
        """The data lies at an offset both in the buffer and in its view."""
        self["bufferViews"].append({"buffer": 0, "byteOffset": len(self.data), "byteLength": len(data) + 4, **settings})
        self.data += b"\xff" * 4 + data + bytes(-len(data) % 4)
        return {"bufferView": len(self["bufferViews"]) - 1, "byteOffset": 4}

    def accessor(self, rows, dtype="float32", *, stored=True, sparse=None, stride=None, **settings):
        rows = np.array(rows, dtype).reshape(len(rows), -1)
        settings |= {"componentType": COMPONENT_TYPES[dtype], "count": len(rows), "type": TYPES[rows.shape[1]]}
        if stride:
            gap = b"\xff" * (stride - rows[0].nbytes)
            settings |= self.view(gap.join(row.tobytes() for row in rows), byteStride=stride)
        elif stored:
            settings |= self.view(rows.tobytes())
        if sparse:
            indices = self.view(np.array(list(sparse), "<u2").tobytes()) | {"componentType": 5123}
            values = self.view(np.array(list(sparse.values()), dtype).tobytes())
            settings["sparse"] = {"count": len(sparse), "indices": indices, "values": values}
        self["accessors"].append(settings)
        return len(self["accessors"]) - 1

    def add(self, positions=FLAT, **given):
        """Adds a primitive. Names in capitals are attributes, each an accessor or its rows."""
        attributes = {name: given.pop(name) for name in list(given) if name.isupper()} | {"POSITION": positions}
        attributes = {name: rows if isinstance(rows, int) else self.accessor(rows) for name, rows in attributes.items()}
        self["meshes"][0]["primitives"].append({"attributes": attributes, **given})

    def corners(self, **buffer):
        uri = "data:application/gltf-buffer;base64," + base64.b64encode(self.data).decode()
        self.path.write_text(json.dumps({"buffers": [{"byteLength": len(self.data), "uri": uri} | buffer]} | self))
        return corners(self.path)


def moved(matrix, points):
    return np.array([glm.vec3(matrix * glm.vec4(*point, 1)) for point in points.tolist()])


@pytest.fixture
def model(tmp_path):
    return Model(tmp_path)


@pytest.mark.parametrize("stored", [True, False])
def test_sparse_accessors_on_every_attribute_and_on_indices(stored, model):
    model.add(
        model.accessor([(0, 0, 0), (9, 9, 9), (9, 9, 9)], stored=stored, sparse={1: (2, 0, 0), 2: (0, 3, 0)}),
        NORMAL=model.accessor([(1, 0, 0)] * 3, stored=stored, sparse=dict.fromkeys(range(3), (0, 1, 0))),
        TEXCOORD_0=model.accessor([(0, 0)] * 3, "uint8", stored=stored, sparse={2: (51, 255)}, normalized=True),
        indices=model.accessor([2, 0, 0], "uint16", stored=stored, sparse={0: 1, 1: 2}),
    )
    positions, normals, uvs = model.corners()
    assert positions == close([(2, 0, 0), (0, 3, 0), (0, 0, 0)]) and normals == close([(0, 1, 0)] * 3)
    assert uvs == close([(0, 1), (0.2, 0), (0, 1)])


def test_a_sparse_accessor_leaves_the_data_that_it_shares_alone(model):
    model.add(model.accessor(FLAT, stride=16, sparse={0: (0, 0, 5)}))
    model["accessors"].append({name: value for name, value in model["accessors"][0].items() if name != "sparse"})
    model.add(1)
    assert model.corners()[0][::3] == close([(0, 0, 5), (0, 0, 0)])


@pytest.mark.parametrize("index_type", [None, "uint8", "uint16", "uint32"])
@pytest.mark.parametrize(
    ("mode", "points", "triangles"),
    [
        (5, [(0, 1), (0, 0), (1, 1), (1, 0), (2, 1)], [0, 1, 2, 1, 3, 2, 2, 3, 4]),
        (6, [(0, 0), (1, 0), (1, 1), (0, 1), (-1, 1)], [1, 2, 0, 2, 3, 0, 3, 4, 0]),
    ],
    ids=["strip", "fan"],
)
def test_strips_and_fans_face_one_way(mode, points, triangles, index_type, model):
    points = np.pad(points, ((0, 0), (0, 1)))
    if index_type:
        model.add(points[::-1], mode=mode, indices=model.accessor([4, 3, 2, 1, 0], index_type))
    else:
        model.add(points, mode=mode)
    positions, normals, _ = model.corners()
    assert positions == close(points[triangles]) and normals == close([(0, 0, 1)] * 9)


@pytest.mark.parametrize(("mode", "name"), [(0, "points"), (1, "lines"), (2, "lines"), (3, "lines")])
def test_points_and_lines_are_never_dropped_in_silence(mode, name, model):
    model.add(FLAT[:2], mode=mode)
    with pytest.raises(PysyncError, match=f"no faces, only {name}"):
        model.corners()
    model.add()
    with pytest.warns(CompileWarning, match=rf"a\.gltf has {name}, which are left out"):
        assert model.corners()[0] == close(FLAT)


@pytest.mark.parametrize("dtype", ["int8", "uint8", "int16", "uint16"])
@pytest.mark.parametrize("normalized", [False, True])
def test_quantised_attributes(dtype, normalized, model):
    low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
    stored = np.array([(low, 0, 7), (high, 0, 7), (0, high, 7)])
    model["extensionsRequired"] = ["KHR_mesh_quantization"]
    model.add(
        model.accessor(stored, dtype, stride=8, normalized=normalized),
        NORMAL=model.accessor([(0, -76, 101)] * 3, "int8", stride=4, normalized=True),
        TEXCOORD_0=model.accessor(stored[:, :2], dtype, stride=4, normalized=normalized),
    )
    positions, normals, uvs = model.corners()
    expected = np.maximum(stored / high, -1) if normalized else stored
    assert positions == close(expected) and uvs == close([(u, 1 - v) for u, v, _ in expected])
    assert normals == close([glm.normalize(glm.vec3(0, -76, 101))] * 3)


@pytest.mark.parametrize("given_normals", [False, True])
@pytest.mark.parametrize("scale", [(1, 2, 3), (-1, 2, 3), (-1, -2, 3), (1, 2, 0), (1e-9, 1e-9, 2e-9)], ids=str)
def test_transforms_nest_and_normals_stay_upright_on_their_faces(scale, given_normals, model):
    outer = glm.translate(glm.vec3(0.5, 0, 0)) * glm.rotate(1, glm.vec3(0, 1, 0)) * glm.scale(glm.vec3(2, 1, 1))
    model["nodes"] = [
        {"matrix": [number for column in outer for number in column], "children": [1]},
        {"translation": [1, 2, 3], "rotation": QUATERNION, "scale": scale, "mesh": 0},
    ]
    model.add(SLANTED, **({"NORMAL": facing(SLANTED)} if given_normals else {}))
    positions, normals, _ = model.corners()
    expected = moved(outer * glm.translate(glm.vec3(1, 2, 3)) * glm.mat4_cast(TURN) * glm.scale(scale), SLANTED)
    assert positions == close(expected[:: -1 if math.prod(scale) < 0 else 1]) and normals == close(facing(positions))


def test_one_mesh_in_several_nodes_of_the_same_name(model):
    model["nodes"] = [{"mesh": 0, "name": "same", "translation": [0, 0, z]} for z in range(4)]
    model["nodes"][0]["children"] = [1, 2]
    model.add()
    assert model.corners()[0][::3, 2].tolist() == [0, 1, 2]


def test_instances_are_placed_inside_their_node(model):
    attributes = {
        "TRANSLATION": model.accessor([(1, 0, 0), (0, 2, 0)]),
        "ROTATION": model.accessor(
            [(0, 0, 0, 32767), np.round(np.multiply(QUATERNION, 32767))], "int16", normalized=True
        ),
        "SCALE": model.accessor([(-1, 1, 1), (1, 2, 3)]),
    }
    model["nodes"][0] |= {"scale": [2, 1, 1], "extensions": {"EXT_mesh_gpu_instancing": {"attributes": attributes}}}
    model["extensionsRequired"] = ["EXT_mesh_gpu_instancing"]
    model.add(SLANTED, NORMAL=facing(SLANTED))
    positions, normals, _ = model.corners()
    first = glm.scale((2, 1, 1)) * glm.translate(glm.vec3(1, 0, 0)) * glm.scale((-1, 1, 1))
    second = glm.scale((2, 1, 1)) * glm.translate(glm.vec3(0, 2, 0)) * glm.mat4_cast(TURN) * glm.scale((1, 2, 3))
    assert positions == pytest.approx(np.vstack([moved(first, SLANTED)[::-1], moved(second, SLANTED)]), abs=1e-3)
    assert normals == close(facing(positions))


@pytest.mark.parametrize(
    ("changes", "heights"),
    [
        ({"scene": 1}, [2]),
        ({"scene": 1.0}, [2]),
        ({}, [1]),
        ({"scenes": []}, [1, 2]),
        ({"scenes": [], "nodes": []}, [0]),
    ],
    ids=str,
)
def test_the_default_scene_is_the_one_that_is_read(changes, heights, model):
    model.update(nodes=[{"mesh": 0, "translation": [0, 0, z]} for z in (1, 2)], scenes=[{"nodes": [0]}, {"nodes": [1]}])
    model.update(changes)
    model.add()
    assert model.corners()[0][::3, 2].tolist() == heights


def test_a_hidden_node_hides_its_children(model):
    hidden = {"mesh": 0, "children": [2], "extensions": {"KHR_node_visibility": {"visible": False}}}
    model["nodes"] = [{"mesh": 0, "children": [1]}, hidden, {"mesh": 0}]
    model.add()
    assert model.corners()[0] == close(FLAT)


@pytest.mark.parametrize(
    ("of_mesh", "of_node", "first", "second"),
    [({}, {}, 0, 0), ({"weights": [0.5, 2]}, {}, 0.5, 2), ({"weights": [0.5, 2]}, {"weights": [0, -1]}, 0, -1)],
)
def test_morph_targets_have_their_default_weights(of_mesh, of_node, first, second, model):
    targets = [
        {"POSITION": model.accessor([(0, 0, 1)] * 3), "NORMAL": model.accessor([(2, 0, 0)] * 3)},
        {"POSITION": model.accessor(FLAT, stored=False, sparse={1: (3, 0, 0)})},
    ]
    model.add(NORMAL=[(0, 0, 1)] * 3, targets=targets)
    model["meshes"][0] |= of_mesh
    model["nodes"][0] |= of_node
    positions, normals, _ = model.corners()
    assert positions == close([(0, 0, first), (1 + 3 * second, 0, first), (0, 1, first)])
    assert normals == close([glm.normalize(glm.vec3(2 * first, 0, 1))] * 3)


def test_a_skinned_mesh_follows_its_joints_and_not_its_node(model):
    binds = [glm.mat4(1), glm.translate(glm.vec3(0, -1, 0))]
    model["skins"] = [{"joints": [1, 2], "inverseBindMatrices": model.accessor([bind.to_list() for bind in binds])}]
    model["nodes"] = [
        {"mesh": 0, "skin": 0, "scale": [-9, 9, 9]},
        {"translation": [0, 0, 4], "children": [2]},
        {"rotation": QUATERNION},
    ]
    model["scenes"] = [{"nodes": [0, 1]}]
    model.add(
        NORMAL=[(0, 0, 1)] * 3,
        JOINTS_0=model.accessor([(0, 1, 0, 0)] * 3, "uint8"),
        WEIGHTS_0=[(1, 0, 0, 0), (0.25, 0.75, 0, 0), (0, 1, 0, 0)],
    )
    positions, normals, _ = model.corners()
    root = glm.translate(glm.vec3(0, 0, 4))
    share = np.array([[0], [0.75], [1]])
    assert positions == close(
        moved(root, FLAT) * (1 - share) + moved(root * glm.mat4_cast(TURN) * binds[1], FLAT) * share
    )
    assert normals[::2] == close([(0, 0, 1), TURN * glm.vec3(0, 0, 1)])


def test_only_some_primitives_have_normals_or_uvs(model):
    model.add(NORMAL=[(1, 0, 0)] * 3)
    model.add(TEXCOORD_0=[(0.25, 0.25)] * 3)
    model.add(NORMAL=[(0, 0, 0), (math.nan, 0, 0), (0, 2, 0)])
    model["meshes"][0]["primitives"].append({"attributes": {}})
    _, normals, uvs = model.corners()
    assert normals == close([(1, 0, 0)] * 3 + [(0, 0, 1)] * 5 + [(0, 1, 0)])
    assert uvs[::3] == close([(0, 0), (0.25, 0.75), (0, 0)])


def test_triangles_with_no_indices_are_smooth_where_they_meet(model):
    model.add([(-1, 0, 0), (0, -1, 0.1), (0, 1, 0.1), (0, -1, 0.1), (1, 0, 0), (0, 1, 0.1)])
    assert model.corners()[1][[1, 2, 3, 5]] == close([(0, 0, 1)] * 4)


def test_uvs_are_those_of_the_base_colour(model):
    # A quarter turn, so that the square shows the bottom left quarter of the image.
    transform = {"offset": [0, 1], "rotation": math.pi / 2, "scale": [0.5, 0.5]}
    texture = {"index": 0, "texCoord": 1, "extensions": {"KHR_texture_transform": transform}}
    model["materials"] = [{"normalTexture": {"index": 0}, "pbrMetallicRoughness": {"baseColorTexture": texture}}]
    model["extensionsRequired"] = ["KHR_texture_transform", "KHR_materials_unlit", "KHR_lights_punctual"]
    model.add(TEXCOORD_0=[(9, 9)] * 3, TEXCOORD_1=FLAT[:, :2], material=0)
    assert model.corners()[2] == close([(0, 0), (0, 0.5), (0.5, 0)])


@pytest.mark.parametrize(
    ("name", "uri"),
    [("é #1.bin", "%C3%A9%20%231.bin"), ("é.bin", "é.bin"), ("a%20b.bin", "a%20b.bin"), ("in/a.bin", ".\\in\\a.bin")],
)
def test_paths_of_buffers(name, uri, model, tmp_path):
    model.add()
    (tmp_path / "in").mkdir()
    (tmp_path / name).write_bytes(model.data)
    assert model.corners(uri=uri)[0] == close(FLAT)


def test_a_glb_with_a_chunk_of_another_kind_and_one_that_is_cut_short(model, tmp_path):
    model.add()
    text = json.dumps(model | {"buffers": [{"byteLength": len(model.data)}]}).encode()
    parts = {b"JSON": text + b" " * (-len(text) % 4), b"BIN\0": model.data, b"MORE": bytes(8)}
    chunks = b"".join(struct.pack("<I4s", len(content), kind) + content for kind, content in parts.items())
    (path := tmp_path / "a.glb").write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks)
    assert corners(path)[0] == close(FLAT)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(PysyncError, match="cut short"):
        corners(path)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda m: m.update(asset={"version": "1.0"}), "it is glTF 1.0"),
        (lambda m: m.update(asset={"version": "2.1", "minVersion": "2.1"}), "it is glTF 2.1"),
        (lambda m: m.update(extensionsRequired=["EXT_meshopt_compression"]), "compressed with EXT_meshopt"),
        (lambda m: m.update(extensionsRequired=["ACME_bent_space"]), "needs the extension ACME_bent_space"),
        (
            lambda m: m.add(
                m.accessor(FLAT, stored=False), extensions={"KHR_draco_mesh_compression": {"bufferView": 0}}
            ),
            "draco",
        ),
        (lambda m: m.update(buffers=[{"byteLength": 40}]), "buffers[0] has no data"),
        (lambda m: m.update(buffers=[{"uri": "data:;base64,AAAA"}]), "buffers[0] has 3 bytes"),
        (lambda m: m["accessors"][0].update(count=6), "accessors[0] does not fit"),
        (lambda m: m["accessors"][0].pop("type"), "'type' is missing"),
        (lambda m: m["nodes"][0].update(mesh=-1), "meshes[-1]"),
        (lambda m: m["nodes"][0].update(children=[0]), "its own ancestor"),
        (lambda m: m["nodes"][0].update(scale=[2]), "wrong type or length"),
        (lambda m: m.add(FLAT[:2]), "whole triangles"),
        (lambda m: m.add(mode=7), "unknown mode 7"),
        (lambda m: m.add(FLAT * math.nan), "not a number"),
        (lambda m: m.add(NORMAL=FLAT[:2]), "2 elements where 3"),
        (lambda m: m.add(indices=m.accessor([0, 1, 3], "uint8")), "the index 3"),
        (lambda m: m.add(m.accessor(FLAT, sparse={3: (0, 0, 0)})), "sparse part of accessors[1] has the index 3"),
    ],
)
def test_what_cannot_be_read_whole_is_refused(spoil, cause, model):
    model.add()
    spoil(model)
    with pytest.raises(PysyncError) as caught:
        model.corners()
    assert cause in caught.value.diagnostic.title
