import base64
import json
import os
import struct

import numpy as np
import pytest
from PIL import Image

from pysync import App, Draw, Frame, Mesh, Player, PysyncError, Sprite, Texture, render, vec2, vec3
from tests.graphics.support import GREEN, RED, area, at, bounds, can_multisample, frame_number, paint, place

TRIANGLE = "# Größe\nv 0 0 0\nv 1 0 0\nv 0 0.5 0\nvt 0 0\nvt 1 0\nvt 0 1\nvn 0 0 2\nf 1/1/1 2/2/1 3/3/1\n"
CORNERS = [
    (vec3(0, 0, 0), vec3(0, 0, 1), vec2(0, 0)),
    (vec3(1, 0, 0), vec3(0, 0, 1), vec2(1, 0)),
    (vec3(0, 0.5, 0), vec3(0, 0, 1), vec2(0, 1)),
]


def corners(path):
    mesh = Mesh.load(path)
    return [(vertex.position, vertex.normal, vertex.uv) for vertex in map(mesh.vertices.__getitem__, mesh.indices)]


def picture_of(path):
    return render(Frame(Draw(Mesh.load(path), place, paint, cull=True)), (32, 32))


@pytest.mark.parametrize(
    "data",
    [
        TRIANGLE.encode(),
        TRIANGLE.encode("utf-8-sig"),
        TRIANGLE.encode("utf-16"),
        TRIANGLE.encode("cp1252"),
        TRIANGLE.replace("\n", "\r\n").replace(" ", "\t").encode(),
        TRIANGLE.replace("0.5", "0,5").encode(),
        TRIANGLE.replace("1/1/1 2/2/1 3/3/1", "-3/-3/-1 -2/-2/-1 \\\n -1/-1/-1 # last").encode(),
        ("mtllib gone.mtl\no thing\nusemtl x\ns off\n" + TRIANGLE.replace("v 1 0 0", "v 1 0 0 0.2 0.3 0.4")).encode(),
    ],
)
def test_obj_however_it_was_saved(data, tmp_path):
    (tmp_path / "a.OBJ").write_bytes(data)
    assert corners(tmp_path / "a.OBJ") == CORNERS


def test_a_face_that_is_not_convex_is_cut_inside_its_outline(tmp_path):
    outline = [(1, 0), (1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1), (0, 0)]
    (tmp_path / "l.obj").write_text("".join(f"v {x} {y} 0\n" for x, y in outline) + "f 2 3 4 5 6 1")
    assert area(picture_of(tmp_path / "l.obj")) == 3 * 64
    assert {normal for _, normal, _ in corners(tmp_path / "l.obj")} == {vec3(0, 0, 1)}


@pytest.mark.parametrize(("height", "normals"), [(0.1, 3), (2, 2)], ids=["gentle", "creased"])
def test_missing_normals_are_smooth_except_at_a_crease(height, normals, tmp_path):
    (tmp_path / "roof.obj").write_text(f"v -1 0 0\nv 0 -1 {height}\nv 0 1 {height}\nv 1 0 0\nf 1 2 3\nf 2 4 3")
    assert len({round(normal * 1000) for _, normal, _ in corners(tmp_path / "roof.obj")}) == normals


def gltf(*, normals=True, material=True, **placing):
    """The triangle as the glTF specification has it, where v runs down from the top."""
    columns = [np.array([corner[part] for corner in CORNERS], "<f4") for part in range(3)]
    columns[2][:, 1] = 1 - columns[2][:, 1]
    attributes = {"POSITION": 0, "TEXCOORD_0": 2} | ({"NORMAL": 1} if normals else {})
    document = {
        "asset": {"version": "2.0"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0, **placing}],
        "meshes": [{"primitives": [{"attributes": attributes} | ({"material": 0} if material else {})]}],
        "materials": [{"name": "Größe"}],
        "buffers": [{"byteLength": 96}],
        "bufferViews": [{"buffer": 0, "byteOffset": 36 * n, "byteLength": c.nbytes} for n, c in enumerate(columns)],
        "accessors": [
            {"bufferView": n, "componentType": 5126, "count": 3, "type": f"VEC{c.shape[1]}"}
            for n, c in enumerate(columns)
        ],
    }
    return document, b"".join(column.tobytes() for column in columns)


def save_gltf(folder, form, encoding="utf-8", **settings):
    document, data = gltf(**settings)
    if form == "glb":
        text = json.dumps(document).encode()
        text += b" " * (-len(text) % 4)
        chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(data), b"BIN") + data
        (folder / "a.glb").write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks)
        return folder / "a.glb"
    (folder / "a b.bin").write_bytes(data)
    inline = "data:application/octet-stream;base64," + base64.b64encode(data).decode()
    document["buffers"][0]["uri"] = "a%20b.bin" if form == "beside" else inline
    (folder / "a.gltf").write_text(json.dumps(document, ensure_ascii=False), encoding)
    return folder / "a.gltf"


@pytest.mark.parametrize("form", ["glb", "inline", "beside"])
@pytest.mark.parametrize("settings", [{}, {"normals": False}, {"material": False}, {"encoding": "utf-16"}], ids=str)
def test_gltf(form, settings, tmp_path):
    assert corners(save_gltf(tmp_path, form, **settings)) == CORNERS


def test_a_mirrored_part_of_a_gltf_scene_still_faces_out(tmp_path):
    path = save_gltf(tmp_path, "glb", scale=[-1, 1, 1], translation=[0, -0.5, 0])
    assert bounds(picture_of(path)) == pytest.approx((0, 8, 16, 16), abs=0 if can_multisample() else 1)


@pytest.mark.parametrize(("encoding", "newline"), [("cp1252", "\r"), ("utf-16", "\r\n")])
def test_stl_and_ply_as_text(encoding, newline, tmp_path, caplog):
    points = [" ".join(map(str, position)) + "\n" for position, _, _ in CORNERS]
    facet = "".join(f"vertex {point}" for point in points)
    stl = f"solid Größe\nfacet normal 0 0 1\nouter loop\n{facet}endloop\nendfacet\nendsolid\n"
    header = "ply\nformat ascii 1.0\nelement vertex 3\n" + "".join(f"property float {axis}\n" for axis in "xyz")
    faces = "element face 1\nproperty list uchar int vertex_indices\nend_header\n"
    for name, text in (("a.stl", stl), ("a.ply", header + faces + "".join(points) + "3 0 1 2\n")):
        (tmp_path / name).write_text(text, encoding, newline=newline)
        assert [corner[:2] for corner in corners(tmp_path / name)] == [corner[:2] for corner in CORNERS]
    assert not caplog.records


def test_a_binary_stl_that_starts_like_text(tmp_path):
    facet = struct.pack("<12fH", 0, 0, 1, *(n for position, _, _ in CORNERS for n in position), 0)
    (tmp_path / "a.stl").write_bytes(b"solid".ljust(80) + struct.pack("<I", 1) + facet)
    assert bounds(picture_of(tmp_path / "a.stl")) == pytest.approx((16, 16, 32, 24), abs=0 if can_multisample() else 1)


def test_a_gltf_whose_data_is_missing_names_both_files(tmp_path):
    path = save_gltf(tmp_path, "beside")
    os.remove(tmp_path / "a b.bin")
    with pytest.raises(PysyncError, match=r"a\.gltf: it needs .*a b\.bin"):
        corners(path)


def item_of(path):
    return Sprite(Texture(path), (4, 4), 8) if path.suffix == ".png" else Draw(Mesh.load(path), place, paint)


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.png", None, "no such file"),
        ("a.png", b"", "empty"),
        ("a.png", b"<html>", "not in a format"),
        ("a.png", b"P6 4 4 255 short", "damaged"),
        ("a.png", b"P6 9000 1 255 ", "at most 8192"),
        ("a.obj", None, "no such file"),
        ("a.obj", bytes(range(256)), "no faces"),
        ("a.obj", b"v 0 0 0\n\nf 1 2 3", "line 3: a face uses vertex 2"),
        ("a.obj", b"v 0 zero 0", "line 1: a vertex is made of numbers"),
        ("a.glb", b"glTF\2\0\0\0", "damaged"),
        ("a.gltf", b"{", "damaged"),
        ("a.gltf", b'{"extensionsRequired": ["KHR_draco_mesh_compression"]}', "compressed with KHR_draco"),
        ("a.stl", b"version https://git-lfs.github.com/spec/v1\noid sha256:", "Git LFS"),
        ("a.fbx", b"?", "must end in .obj"),
    ],
)
def test_a_bad_file_is_named_with_the_line_that_asks_for_it(name, data, cause, tmp_path):
    if data is not None:
        (tmp_path / name).write_bytes(data)
    with pytest.raises(PysyncError) as caught:
        render(Frame(item_of(tmp_path / name)))
    error = caught.value.diagnostic
    assert str(tmp_path / name) in error.title and cause in error.title and "Mesh.load(path)" in error.span.text


def save(path, is_first):
    if path.suffix == ".png":
        Image.new("RGBA", (2, 2), RED if is_first else GREEN).save(path)
    else:
        path.write_text(TRIANGLE.replace("0.5", "0.5" if is_first else "1.0"))


@pytest.mark.parametrize("name", ["a.png", "a.obj"])
def test_a_running_app_follows_a_file_and_runs_on_while_it_is_bad(name, tmp_path):
    path = tmp_path / name
    save(path, True)
    item, pictures = item_of(path), []
    with Player(App(frame_number, lambda _: Frame(item), size=(8, 8)), engine="python") as player:
        for change in (path.touch, lambda: path.write_text("junk"), path.unlink, lambda: save(path, False)):
            change()
            player.tick()
            pictures.append(player.image().tolist())
    assert pictures[0] == pictures[1] == pictures[2] != pictures[3]


def test_a_file_that_goes_bad_is_reported_once_when_the_watcher_asks(screen, tmp_path):
    path = tmp_path / "a.png"
    save(path, True)
    screen.draw(frame := Frame(item_of(path)))
    assert screen.renderer.files == {str(path)}
    path.write_text("junk")
    screen.renderer.recheck(str(path))
    with pytest.raises(PysyncError, match=r"a\.png"):
        screen.draw(frame)
    assert at(screen.draw(frame), 4, 4) == RED
