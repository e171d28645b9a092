"""Reading, exporting and saving, and the command line."""

import io
import json
import sys
from pathlib import Path

import numpy as np
import pytest

import tmviz
from tests import meshes
from tmviz import InputError, Surface, cli, read_surface

V, F = meshes.hill(4)
V = V.astype(np.float32).astype(float)
CORNERS = meshes.corners(4)
CLEAN = Surface(V, F, CORNERS, [12])


def lines(rows, before="", after=""):
    return "".join(f"{before}{' '.join(map(str, row))}{after}\n" for row in np.array(rows).tolist())


def ply_header(form, more=""):
    return (
        f"ply\nformat {form} 1.0\ncomment é\nelement vertex {len(V)}\n"
        f"property float x\nproperty float y\nproperty float z\n{more}"
        f"element face {len(F)}\nproperty list uchar int vertex_indices\nend_header\n"
    )


def binary_ply(form, order):
    faces = b"".join(b"\3" + face.astype(f"{order}i4").tobytes() for face in F)
    return ply_header(form).encode() + V.astype(f"{order}f4").tobytes() + faces


FACETS = [f"facet normal 0 0 1\nouter loop\n{lines(V[f], 'vertex ')}endloop\nendfacet\n" for f in F]
FILES = {
    "PLY": ply_header("ascii") + lines(V) + lines(F, "3 "),
    "PLY with texture": ply_header("ascii", "property float s\nproperty float t\n")
    + lines(np.c_[V, V[:, :2]])
    + lines(F, "3 "),
    "PLY, little endian": binary_ply("binary_little_endian", "<"),
    "PLY, big endian": binary_ply("binary_big_endian", ">"),
    "OBJ": lines(V, "v ") + lines(F + 1, "f "),
    "OBJ with materials": "mtllib absent.mtl\n"
    + lines(V, "v\t", " 1 0 0")
    + "vt 0 0\nvt 1 0\nvn 0 0 1\n"
    + "".join(f"usemtl m{a % 2}\ng {a}\nf {a}/1/1 {b}/2/1 {c}/1/1 # x\n" for a, b, c in F + 1),
    "OBJ, counted backwards": lines(V, "v ") + lines(F - len(V), "f ") + "v 9 9 9\n",
    "OFF": f"OFF\n# a hill\n{len(V)} {len(F)} 0\n{lines(V)}{lines(F, '3 ')}",
    "COFF": f"COFF {len(V)} {len(F)} 0\n{lines(V, '', ' 9 9 9 255')}\n{lines(F, '3 ', ' 1 2 3')}",
    "STL": f"solid vertex normal\n{''.join(FACETS)}endsolid hill\n",
    "STL in two solids": "".join(f"solid\n{''.join(FACETS[i::2])}endsolid\n" for i in (0, 1)),
    "STL, binary": b"solid".ljust(80)
    + len(F).to_bytes(4, "little")
    + b"".join(bytes(12) + V[f].astype("<f4").tobytes() + bytes(2) for f in F),
}


def opened(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


@pytest.mark.filterwarnings("ignore:.*1 unused vertex")
@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_mesh_with_its_numbers(name):
    content = FILES[name]
    copies = [content]
    if isinstance(content, str):
        copies += [content.replace("\n", "\r\n").encode(code) for code in ("utf-8-sig", "utf-16")]
    else:
        copies.append(content + b"\n")
    for copy in copies:
        S = read_surface(opened(copy), V[CORNERS], [V[12]])
        assert sorted(S.vertices[S.faces].tolist()) == sorted(V[F].tolist())
        assert (S.punctures == CLEAN.punctures).all()
        assert read_surface(opened(copy), S.marked, S.landmarks) == S
        assert name.startswith("STL") or (S.vertices == V).all()


def test_faces_with_more_corners_are_cut_up():
    text = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 2 0 1\nv 3 0.5 2\nv 2 1 1\nf 1 2 3 4\nf 2 5 6 7 3"
    S = read_surface(io.StringIO(text))
    assert len(S.faces) == 5 and S.boundary.tolist() == [0, 1, 4, 5, 6, 2, 3]


@pytest.mark.parametrize("shift", range(6))
def test_a_face_that_is_not_convex_is_cut_up_inside_itself(shift):
    points, face = meshes.flat(meshes.L), np.roll(range(6), shift)
    header = "ply\nformat {} 1.0\ncomment größe\nelement vertex 6\n"
    header += "".join(f"property double {x}\n" for x in "xyz")
    header += "element face 1\nproperty list uchar uchar vertex_indices\nend_header\n"
    for content in (
        lines(points, "v ") + lines([face + 1], "f "),
        f"OFF\n6 1 0\n{lines(points)}{lines([face], '6 ', ' 9 9 9')}",
        header.format("ascii") + lines(points) + lines([face], "6 "),
        header.format("binary_little_endian").encode("latin-1")
        + points.astype("<f8").tobytes()
        + bytes([6, *face]),
    ):
        S = read_surface(opened(content))
        assert S.mesh.areas.sum() == pytest.approx(3) and S.boundary.tolist() == list(range(6))


def test_a_warning_says_what_was_mended():
    text = lines([*V, V[0], [7, 7, 7]], "v ") + lines(
        [[26, 2, 7], *F[2:] + 1, F[1, ::-1] + 1, [1, 1, 2]], "f "
    )
    words = (
        "welded 1 duplicate vertex, dropped 1 unused vertex, removed 1 empty.* turned over 1 face"
    )
    with pytest.warns(UserWarning, match=words):
        assert len(read_surface(opened(text)).faces) == len(F)


@pytest.mark.parametrize(
    "name", [name for name in FILES if name[:3] != "OBJ" and "two" not in name]
)
def test_a_file_that_is_cut_short_is_refused(name):
    content = FILES[name]
    for end in (len(content) // 3, -12, -21):
        with pytest.raises(InputError, match=r"cut short|not a whole"):
            read_surface(opened(content[:end]))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "not a whole PLY"),
        (FILES["OFF"].replace(" 32 0", " 31 0"), "more lines"),
        (FILES["STL"].replace("vertex", "", 3), "lacks a vertex"),
        ("x,y\n0,0\n1,0\n0,1\n", "read_polygon"),
        (lines(V, "v "), "cloud of points"),
        (lines(V, "v ") + lines(F, "f "), "count from 1"),
        (lines(V, "v ") + "f 1 2 99\n", "names no vertex|damaged"),
        (lines(V, "v ") + "f 1 2 -26\n", "no vertex|count from 1"),
        ("v 0 0 0\nv 1 0,5 0\nv 0 1 0\nf 1 2 3\n", "Cannot read|damaged"),
        (lines(V, "v ") + lines(np.delete(F, 5, axis=0) + 1, "f "), r"mesh\.obj: .*2 boundaries"),
    ],
)
def test_a_refusal_names_the_cause(content, words, tmp_path):
    (tmp_path / "mesh.obj").write_text(content)
    with pytest.raises(InputError, match=words):
        read_surface(tmp_path / "mesh.obj")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", FILES)
def test_damage_gives_a_surface_or_an_input_error(name):
    rng, refused = np.random.default_rng(0), 0
    for _ in range(25):
        data = bytearray(opened(FILES[name]).read())
        for i in rng.integers(len(data), size=3):
            data[i] = rng.choice(list(b"\0\n -9e/x\xff"))
        try:
            assert np.isfinite(read_surface(opened(bytes(data))).vertices).all()
        except InputError:
            refused += 1
    assert refused


def test_without_the_extra_the_error_says_what_to_install(monkeypatch, tmp_path):
    for name in [*(name for name in sys.modules if name.startswith("trimesh")), "trimesh"]:
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(InputError, match=r"tmviz\[surfaces\]"):
        read_surface(opened(FILES["OBJ"]))
    f = tmviz.teichmuller_map(CLEAN, CLEAN)
    with pytest.raises(InputError, match=r"tmviz\[surfaces\]"):
        f.export(tmp_path / "mapped.ply")


@pytest.fixture(scope="module")
def f():
    return tmviz.teichmuller_map(CLEAN, Surface(*meshes.hill(20, 0.6), meshes.corners(20), [200]))


@pytest.mark.parametrize(("kind", "digits"), [("ply", 15), ("stl", 7), ("obj", 14), ("off", 14)])
def test_the_mapped_mesh_is_exported(f, kind, digits, tmp_path):
    f.export(tmp_path / f"mapped.{kind}")
    S = read_surface(tmp_path / f"mapped.{kind}")
    np.testing.assert_allclose(S.vertices[S.faces], f(V)[F], atol=10.0**-digits, rtol=0)
    with pytest.raises(InputError, match=r"End the name in \.ply"):
        f.export(tmp_path / "mapped.txt")


def others():
    S = Surface(*meshes.capsule(1, 20), (), [(0, 0, -1), (1, 0, 0), (0, 1, 1), (0, 0, 2)])
    yield tmviz.teichmuller_map(S, S, braid=[1, 1])
    yield tmviz.teichmuller_map(tmviz.Sphere([0, 1, 1j, 3]), S)
    yield tmviz.teichmuller_map(Surface(V, F, (), [6, 18]), tmviz.Disk([], [0, 0.3]))


def test_a_saved_map_comes_back_and_is_not_flattened_again(f, tmp_path, monkeypatch):
    maps = [f, *others()]
    for i, old in enumerate(maps):
        old.save(tmp_path / f"{i}.json")
    for name in ("disks", "sphere"):
        monkeypatch.delattr(f"tmviz.surfaces.conformal.{name}")
    for i, old in enumerate(maps):
        new = tmviz.load(tmp_path / f"{i}.json")
        assert (new.K, new.source, new.target) == (old.K, old.source, old.target)
        assert new.error == pytest.approx(old.error, rel=1e-6)
        assert (new(new.source.punctures) == new.target.punctures).all()
        p = meshes.on_faces(old.source, 30) if isinstance(old.source, Surface) else [0.3j, 5]
        np.testing.assert_allclose(new(p), old(p), atol=1e-9)
        for end in ("source", "target"):
            assert np.array_equal(*(getattr(getattr(g, end), "kept", 0) for g in (old, new)))


@pytest.mark.parametrize(
    "key", ["points", "faces", "landmarks", "kept", "finer_faces", "more_vertices", "error"]
)
def test_a_damaged_surface_is_refused(f, key, tmp_path):
    f.save(tmp_path / "map.json")
    document = json.loads((tmp_path / "map.json").read_text())
    value = document["data"]["source"][key]
    for damaged in (
        "x",
        -1,
        value[3:] if key != "error" else [],
        [7] if key == "landmarks" else {},
    ):
        document["data"]["source"][key] = damaged
        with pytest.raises(InputError, match="damaged"):
            tmviz.load(opened(json.dumps(document)))


@pytest.mark.parametrize("key", ["vertices", "points"])
@pytest.mark.parametrize("name", ["new", "v2-disc", "v2-spheres"])
def test_one_moved_vertex_is_noticed_with_or_without_a_checksum(f, name, key, tmp_path):
    f.save(tmp_path / "new.json")
    folder = tmp_path if name == "new" else Path(__file__).parents[1] / "files" / "saved"
    document = json.loads((folder / f"{name}.json").read_text())
    surface = document["data"]["target" if name == "new" else "source"]
    assert ("checksum" in surface) == (name == "new")
    surface[key][len(surface[key]) // 12 * 6] += 1e-3
    with pytest.raises(InputError, match="damaged"):
        tmviz.load(opened(json.dumps(document)))


def test_maps_in_the_plane_are_still_saved_for_the_first_release(f, tmp_path):
    for g, version in ((f.flat, 1), (f, 2)):
        g.save(tmp_path / "map.json")
        assert json.loads((tmp_path / "map.json").read_text())["version"] == version


def test_the_command_line_solves_saves_and_exports(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.OFF").write_text(FILES["OFF"])
    (tmp_path / "b.csv").write_text("0,0\n2,0\n2,1\n0,1\n")
    known = tmviz.teichmuller_map(Surface(V, F, CORNERS), [0, 2, 2 + 1j, 1j])
    command = ["solve", "a.OFF", "b.csv", "--source-marked", "0,4,24,20"]
    assert cli.main([*command, "--json", "--save=f.json", "--export=flat.obj"]) == 0
    assert json.loads(capsys.readouterr().out)["K"] == known.K == tmviz.load("f.json").K
    np.testing.assert_allclose(read_surface("flat.obj").vertices[24], [2, 1, 0])

    assert (
        cli.main(["solve", "a.OFF", "a.OFF", "--source-landmarks=6,18", "--target-landmarks=6,8"])
        == 0
    )
    assert 3 <= len(capsys.readouterr().out.split()[1]) <= 6  # not the ten digits of a polygon
    for arguments, words in [
        (["solve", "a.OFF", "a.OFF", "--source-landmarks=1,6"], "--source-marked"),
        ([*command, "--match"], "--match is for two outlines"),
        (["solve", "b.csv", "b.csv", "--export=x.ply"], "for surfaces"),
        (["morph", "a.OFF", "b.csv"], "use tmviz solve"),
    ]:
        assert cli.main(arguments) == 1 and words in capsys.readouterr().err
