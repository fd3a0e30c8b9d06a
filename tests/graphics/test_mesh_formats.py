"""OBJ, STL and PLY as exporters write them, and the normals that are computed for them."""

import struct

import numpy as np
import pytest
import trimesh

from pysync import CompileWarning, PysyncError
from tests.graphics.mesh_corners import close, corners, facing

TRIANGLE = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
VERTICES = "v 0 0 0\nv 1 0 0\nv 0 1 0\n"
EXPORTS = [("stl", {}), ("stl_ascii", {}), ("ply", {}), ("ply", {"encoding": "ascii"}), ("obj", {}), ("glb", {})]


@pytest.fixture
def read(tmp_path):
    def read(suffix, content):
        (path := tmp_path / f"a.{suffix}").write_bytes(content.encode() if isinstance(content, str) else content)
        return corners(path)

    return read


@pytest.fixture(params=EXPORTS, ids=str)
def exported(request, read):
    """Has trimesh write a shape with no normals, and reads it."""
    kind, settings = request.param

    def exported(shape):
        bare = trimesh.Trimesh(shape.vertices, shape.faces, process=False)
        positions, normals, _ = read(kind[:3], bare.export(file_type=kind, **settings))
        assert positions == close(shape.triangles.reshape(-1, 3))
        return positions, normals

    return exported


def test_a_sphere_is_smooth(exported):
    positions, normals = exported(trimesh.creation.icosphere(2))
    assert normals == pytest.approx(positions, abs=0.04)
    assert len(np.unique(normals, axis=0)) == 162


def test_a_cylinder_has_a_smooth_side_and_flat_ends(exported):
    positions, normals = exported(trimesh.creation.cylinder(1, 5, sections=12))
    flat = facing(positions)
    assert normals == close(np.where(abs(flat[:, 2:]) > 0.5, flat, positions * (1, 1, 0)))


@pytest.mark.parametrize("shape", [trimesh.creation.box((1, 2, 30)), trimesh.creation.cylinder(1, 1, sections=8)])
def test_edges_of_45_degrees_or_more_stay_sharp(shape, exported):
    positions, normals = exported(shape)
    assert normals == close(facing(positions))


def test_the_tip_of_a_cone_keeps_the_normals_of_its_faces(exported):
    positions, normals = exported(trimesh.creation.cone(1, 4, sections=100))
    is_tip = positions[:, 2] == 4
    assert is_tip.sum() == 100 and normals[is_tip] == pytest.approx(facing(positions)[is_tip], abs=1e-4)


def binary_stl(triangles, count=None, header=b"solid facet normal"):
    facets = b"".join(struct.pack("<12fH", 0, 0, 0, *np.ravel(triangle), 0) for triangle in triangles)
    return header.ljust(80) + struct.pack("<I", len(triangles) if count is None else count) + facets


def text_stl(triangles, name="part"):
    loops = ("".join(f"vertex {x} {y} {z}\n" for x, y, z in triangle) for triangle in triangles)
    facets = "".join(f"facet normal 0 0 0\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops)
    return f"solid {name}\n{facets}endsolid {name}\n"


@pytest.mark.parametrize("write", [binary_stl, text_stl])
def test_stl_is_smooth_across_rounding_errors_and_facets_with_no_area(write, read):
    left, right = [(-1, 0, 0), (0, -1, 0.1), (0, 1, 0.1)], [(-0.0, -1, 0.1), (1, 0, 0), (2e-16, 1, 0.1)]
    normals = read("stl", write([left, right, [left[1], left[1], left[2]]]))[1]
    assert normals[[1, 2, 3, 5]] == close([(0, 0, 1)] * 4)


def test_a_surface_with_back_faces_is_smooth_on_both_sides(read):
    ball = trimesh.creation.icosphere(2).triangles
    positions, normals, _ = read("stl", binary_stl([*ball, *ball[:, ::-1]]))
    assert (normals * positions).sum(axis=1) == pytest.approx(np.repeat([1, -1], ball.size // 3), abs=1e-3)


@pytest.mark.parametrize(
    "content",
    [
        binary_stl([TRIANGLE] * 2) + b"\r\n",
        binary_stl([TRIANGLE] * 2) + bytes(328),
        binary_stl([TRIANGLE] * 2, count=0),
        text_stl([TRIANGLE]) * 2,
        text_stl([TRIANGLE] * 2, "my vertex solid 1 2 3"),
        text_stl([TRIANGLE] * 2).upper().replace("END", "END "),
        text_stl([TRIANGLE] * 2).replace("\n", " "),
        text_stl([TRIANGLE] * 2).replace(" 1", " 1,0e+000"),
        text_stl([TRIANGLE] * 2).replace("normal 0 0 0", "normal -1.#IND00 nan -nan(ind)"),
    ],
    ids=range(9),
)
def test_stl_however_it_was_written(content, read):
    assert read("stl", content)[0] == close(TRIANGLE * 2)


@pytest.mark.parametrize(
    "content",
    [
        VERTICES + "f 1/1 2/2 3/3",
        VERTICES + "f 1//1 2//2 3//3",
        VERTICES + "f -3/-3/-3 -2/-2/-2 -1/-1/-1",
        VERTICES + "f 1// 2/ 3",
        VERTICES + "vn 0 0 1\nf 1/7/1 2/8/1 3/9/1",
        VERTICES + "vt 1 1\nvn 1 0 0\nf 1/0/0 2/0/0 3/0/0",
        VERTICES + "vt nan nan\nvn -1.#IND00 -1.#IND00 -1.#IND00 # none\nvn -nan(ind) 0 0\nf 1/1/1 2/1/2 3/1/2",
        VERTICES + "vt 0.5 1.#QNAN0\nf 1/1 2/1 3/1",
        "f 1 2 3\n" + VERTICES,
    ],
)
def test_an_obj_with_missing_normals_or_texture_coordinates_has_its_shape(content, read):
    positions, normals, uvs = read("obj", content)
    assert positions == close(TRIANGLE) and normals == close([(0, 0, 1)] * 3) and not uvs.any()


def test_obj_tables_may_follow_the_faces_and_negative_indices_count_back_from_their_line(read):
    positions, normals, uvs = read("obj", VERTICES + "f -3/1/1 -2//1 -1/1\nv 9 9 9\nvn 1 0 0\nvt 0.5 0.25")
    assert positions == close(TRIANGLE) and normals == close([(1, 0, 0), (1, 0, 0), (0, 0, 1)])
    assert uvs == close([(0.5, 0.25), (0, 0), (0.5, 0.25)])


def ply(encoding, **elements):
    """Each element is its properties and its rows."""
    header, rows = f"ply\nformat {encoding} 1.0\ncomment end_header is below\n", []
    for name, (properties, given) in elements.items():
        header += f"element {name} {len(given)}\n" + "".join(f"property {each}\n" for each in properties)
        for row in given:
            cells = []
            for each, value in zip(properties, row):
                code = {"float": "f", "int": "i", "uchar": "B"}[each.split()[-2]]
                cells += [("B", len(value)), *((code, item) for item in value)] if "list" in each else [(code, value)]
            codes, values = zip(*cells)
            order = ">" if "big" in encoding else "<"
            text = " ".join(map(str, values)).encode() + b"\n"
            rows.append(text if encoding == "ascii" else struct.pack(order + "".join(codes), *values))
    return (header + "end_header\n").encode() + b"".join(rows)


ENCODINGS = ["ascii", "binary_little_endian", "binary_big_endian"]
XYZ, INDICES = ["float x", "float y", "float z"], "list uchar int vertex_indices"
ELL = [(2, 1, 0), (1, 1, 0), (1, 2, 0), (0, 2, 0), (0, 0, 0), (2, 0, 0)]
ONE_FACE = ply("ascii", vertex=(XYZ, TRIANGLE), face=([INDICES], [[(0, 1, 2)]])).decode()


def area(positions):
    """Seen from above. A triangle that faces down is an error."""
    assert facing(positions) == close([(0, 0, 1)] * len(positions))
    return np.cross(positions[1::3] - positions[::3], positions[2::3] - positions[::3]).sum() / 2


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("uv_names", ["s t", "u v", "texture_u texture_v"])
def test_ply_with_faces_of_different_sizes(encoding, uv_names, read):
    properties = ["uchar red", *XYZ, *(f"float {name}" for name in ("nx", "ny", "nz", *uv_names.split()))]
    vertices = [(255, x, y, z, 0, 3, 4, x / 2, y / 2) for x, y, z in ELL]
    faces = [((4, 5, 0), 7), ((0, 1, 2, 3, 4, 5), 7), ((0, 1, 4, 5), 7)]
    content = ply(encoding, vertex=(properties, vertices), face=([INDICES, "uchar flags"], faces))
    positions, normals, uvs = read("ply", content)
    assert area(positions) == 1 + 3 + 1.5 and uvs == close(positions[:, :2] / 2)
    assert normals == close([(0, 0.6, 0.8)] * 21)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_ply_with_texture_coordinates_on_some_faces_and_with_strips(encoding, read):
    faces = [((4, 5, 0), (0, 0.5, 1, 0.5, 1, 1)), ((4, 5, 0), ())]
    content = ply(
        encoding,
        face=([INDICES, "list uchar float texcoord"], faces),
        tristrips=([INDICES], [[(4, 5, 1, 0, -1, 4, 1, 3)]]),
        vertex=(XYZ, ELL),
    )
    positions, _, uvs = read("ply", content)
    assert area(positions) == 1 + 1 + 1.5 + 1 and uvs == close([(0, 0.5), (1, 0.5), (1, 1)] + [(0, 0)] * 12)


@pytest.mark.parametrize(
    "content",
    [
        ONE_FACE.replace("\n", "\n\n"),
        ONE_FACE.replace("\n", " \r\n").upper() + "\x1a",
        ONE_FACE.replace("\n", "\r").encode("utf-8-sig"),
        ONE_FACE.replace("1 0 0", "1,0 0 0 255 0 0 # red"),
    ],
    ids=range(4),
)
def test_ply_however_it_was_saved(content, read):
    assert read("ply", content)[0] == close(TRIANGLE)


@pytest.mark.parametrize(
    ("suffix", "content"),
    [
        ("obj", VERTICES + "l 1 2\nf 1 2 3"),
        ("ply", ply("ascii", vertex=(XYZ, TRIANGLE), face=([INDICES], [[(0, 1)], [(0, 1, 2)]]))),
    ],
    ids=["obj", "ply"],
)
def test_lines_are_left_out_with_a_warning(suffix, content, read):
    with pytest.warns(CompileWarning, match="has lines, which are left out"):
        assert read(suffix, content)[0] == close(TRIANGLE)


REFUSED = [
    ("obj", VERTICES + "f 0 1 2", "line 4: a face uses vertex 0"),
    ("obj", VERTICES + "vt 0 0\nf 1/1 2/2 3/1", "line 5: a face uses texture coordinate 2"),
    ("obj", VERTICES + "vt 0 0\nvt 1 1\nf 1/0 2/1 3/1", "line 6: a face uses texture coordinate 0"),
    ("obj", "f -1 -2 -3\n" + VERTICES, "line 1: a face uses vertex -1"),
    ("obj", "v 0 0 1.#QNAN", "line 1: a vertex is made of numbers"),
    ("stl", binary_stl([TRIANGLE] * 2)[:-1], "counts 2 facets, but it is the size of 1"),
    ("stl", binary_stl([TRIANGLE] * 2, count=1), "counts 1 facets, but it is the size of 2"),
    ("stl", binary_stl([TRIANGLE, np.full((3, 3), np.nan)]), "facet 2 has a corner that is not a number"),
    ("stl", binary_stl([]), "no faces"),
    ("stl", text_stl([]), "no faces"),
    ("stl", (text_stl([TRIANGLE]) * 2).removesuffix("endsolid part\n"), "cut short"),
    ("stl", text_stl([TRIANGLE]).replace("1 0 0", "1 0"), "line 5: a vertex is made of 3 numbers"),
    ("stl", text_stl([TRIANGLE[:2]]), "line 6: a facet needs 3 vertices"),
    ("stl", text_stl([TRIANGLE] * 2).replace("endloop", "", 1), "line 9: the facet before this has no `endloop`"),
    ("ply", ONE_FACE.replace("face 1", "face 2"), "the 2 `face` rows"),
    ("ply", ONE_FACE + "3 0 2 1", "line 15: there are more rows"),
    ("ply", ONE_FACE.replace("1 0 0", "1 0"), "line 12: '1 0' is not the numbers of a `vertex`"),
    ("ply", ONE_FACE.replace("0 1 2", "0 1 -1"), "uses vertex -1"),
    ("ply", ONE_FACE.replace("float y", "real y"), "line 6: 'property real y'"),
    ("ply", ply(ENCODINGS[1], vertex=(XYZ, TRIANGLE), face=([INDICES], [[(0, 1, 2)]] * 2))[:-1], "cut short"),
    ("ply", ply("ascii", vertex=(XYZ, TRIANGLE)), "no faces, only points"),
]


@pytest.mark.parametrize(("suffix", "content", "cause"), REFUSED, ids=[cause for *_, cause in REFUSED])
def test_what_cannot_be_read_whole_is_refused(suffix, content, cause, read):
    with pytest.raises(PysyncError) as caught:
        read(suffix, content)
    assert cause in caught.value.diagnostic.title
