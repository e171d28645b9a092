"""Files of landmarks, and specimens that lack some."""

import io
import json
import pickle
from contextlib import suppress

import numpy as np
import pytest

import tmviz
from tests import meshes
from tests.files.test_fuzz import mangled
from tmviz import InputError, cli, read_landmarks

pytestmark = pytest.mark.filterwarnings("ignore:The file.*Left out landmark")
HOUSE = np.array([10 + 10j, 70 + 10j, 90 + 50j, 40 + 80j, 5 + 45j])
XY, XYZ = meshes.xy(HOUSE), np.array([[11, 20, 30.5], [10, 22, 30], [-3, 0, 33]])
COLUMNS = "# columns = id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID\n"


def rows(points, form="{}", between=" "):
    return "".join(form.format(between.join(map(str, p))) + "\n" for p in np.array(points).tolist())


def tps(landmarks, outline=(), curves=(), name="a"):
    lists = [f"POINTS={len(z)}\n{rows(meshes.xy(np.array(z)))}" for z in curves or [outline]]
    kind = f"{'CURVES' if curves else 'OUTLINES'}={len(lists)}\n"
    head = f"LM={len(landmarks)}\n{rows(meshes.xy(np.array(landmarks)))}"
    return f"{head}{kind}{''.join(lists)}ID={name}\nSCALE=0.01\n"


def fcsv(points, system, more=""):
    body = rows(points, 'n,{},0,0,0,1,1,1,0,"cusp, left",,' + more, ",")
    system = f"# CoordinateSystem = {system}\n" if system else ""
    return f"# Markups fiducial file version = 4.11\n{system}{COLUMNS}{body}"


def markups(points, system="LPS", status="defined"):
    listed = [{"position": p, "positionStatus": "defined"} for p in np.array(points).tolist()]
    listed[1]["positionStatus"] = status
    return json.dumps({"markups": [{"coordinateSystem": system, "controlPoints": listed}]})


RAS = XYZ * [-1, -1, 1]
FILES = {
    "TPS": (tps(HOUSE, HOUSE), HOUSE),
    "TPS in space": (f"LM3=3\n{rows(XYZ)}CURVES=1\nPOINTS=3\n{rows(RAS)}ID=7\n", XYZ),
    "iBUG": (f"version: 1\nn_points: 5\n{{\n{rows(XY)}}}\n", HOUSE),
    "Landmark Editor": (f"Version 1.0\n3\n{rows(XYZ, 'S000  {}')}", XYZ),
    "fcsv, LPS": (fcsv(XYZ, "LPS", ",2,0"), XYZ),
    "fcsv, 1": (fcsv(XYZ, "1"), XYZ),
    "fcsv, RAS": (fcsv(RAS, "RAS"), XYZ),
    "fcsv, 0": (fcsv(RAS, "0"), XYZ),
    "fcsv, old": (fcsv(RAS, ""), XYZ),
    "JSON, LPS": (markups(XYZ), XYZ),
    "JSON, RAS": (markups(RAS, "RAS"), XYZ),
}


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_its_points_and_slicers_in_lps(name):
    text, points = FILES[name]
    for data in (text.encode(), text.replace("\n", "\r\n").encode("utf-16")):
        assert read_landmarks(io.BytesIO(data)).tolist() == points.tolist()


@pytest.mark.parametrize(
    "text",
    [
        f"LM3=3\n{rows([XYZ[0], [-1] * 3, XYZ[2]])}",
        f"LM3=3\n{rows(XYZ).replace('22.0', 'NA')}",
        f"Version 1.0\n3\n{rows([XYZ[0], [9999] * 3, XYZ[2]], 'S000 {}')}",
        fcsv(XYZ, "LPS").replace("10.0,22.0,30.0", ",,"),
        fcsv(XYZ, "LPS", ",2,0").replace(",2,0", ",3,0", 2).replace(",3,0", ",2,0", 1),
        markups(XYZ, status="missing"),
    ],
)
def test_a_missing_landmark_keeps_its_number(text):
    with pytest.warns(UserWarning, match="Landmark 1, counted from 0, is missing"):
        points = read_landmarks(io.StringIO(text))
    assert np.isnan(points[1]).all() and (points[::2] == XYZ[::2]).all()
    with pytest.raises(InputError, match=r"Point 1.*missing.*every specimen"):
        tmviz.Surface(*meshes.ball(20), (), points)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (tps(HOUSE, HOUSE) + tps(HOUSE, HOUSE, name="b"), "2 specimens: 'a', 'b'.*name="),
        (FILES["iBUG"][0].replace("5\n", "6\n", 1), "announces 6 points, and has 5"),
        (fcsv(XYZ, "2"), "coordinate system is '2'"),
        (fcsv(XYZ, "LPS").replace("22.0", "x"), "line 5"),
        ("Skull 7,,,\n" + fcsv(XYZ, "LPS"), "Line 1.*above the header"),
        (markups(XYZ, status="later"), "positionStatus"),
        (markups(XYZ[:, :2]), "x, y, z"),
        ("LM=0\n", "no landmarks"),
        ("1,2\n3,4\n", "not a TPS"),
    ],
)
def test_a_refusal_names_the_cause(text, words):
    with pytest.raises(InputError, match=words):
        read_landmarks(io.StringIO(text))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
def test_a_mangled_file_gives_points_or_an_input_error(name, rounds=200):
    rng, shapes = np.random.default_rng(0), []
    for _ in range(rounds):
        with suppress(InputError):
            points = read_landmarks(io.BytesIO(mangled(FILES[name][0].encode(), rng)))
            shapes.append((points.dtype.kind, *points.shape[1:]))
    assert set(shapes) <= {("c",), ("f", 3)} and 0 < len(shapes) < rounds


def test_points_in_the_other_system_are_recognised():
    V, F = meshes.ball(100)
    with pytest.raises(InputError, match="RAS and LPS"):
        tmviz.Surface(V + 10, F, (), (V[:3] + 10) * [-1, -1, 1])


def lacking(*missing):
    """A file of equal specimens, each without one of the landmarks."""
    points = np.append(HOUSE, [40 + 40j, 50 + 30j])
    texts = (tps(np.where(np.arange(7) == i, -1 - 1j, points), HOUSE, name=i) for i in missing)
    return "".join(texts)


@pytest.mark.parametrize("missing", [(1, 3), (0, 4), (5, 6), (2, 9)])
def test_specimens_are_refused_or_paired_on_the_landmarks_that_they_share(missing):
    P, Q = (tmviz.read_polygon(io.StringIO(lacking(i))) for i in missing)
    with pytest.raises(InputError, match=r"do not pair off.*tmviz\.match"):
        tmviz.teichmuller_map(P, pickle.loads(pickle.dumps(Q)))
    with pytest.raises(InputError, match="do not pair off"):
        tmviz.Explorer(P, Q)
    for pair in (tmviz.match, lambda *both: tmviz.match_all(both, progress=False)):
        with pytest.warns(UserWarning, match="which not all share"):
            A, B = pair(P, Q)
        assert A == B and len(A.punctures) == 7 - sum(i < 7 for i in missing)


def test_a_mirror_image_is_not_paired_against_its_numbers():
    P, Q = (tmviz.read_polygon(io.StringIO(tps(z, z))) for z in (HOUSE, 100 - HOUSE.conj()))
    with pytest.raises(InputError, match="mirror image"):
        tmviz.match(P, Q)


def test_curves_that_reach_their_landmarks_and_leave_a_gap_are_unfinished():
    bottom = np.linspace(0, 400, 21)
    text = tps([0, 400, 400 + 100j, 100j], curves=[bottom, bottom + 100j])
    with pytest.raises(InputError, match="do not join"):
        tmviz.read_polygon(io.StringIO(text))


@pytest.mark.filterwarnings("ignore:The file. Closed 2 long gaps")
@pytest.mark.parametrize("count", [3, 19])
@pytest.mark.parametrize("tip", [(), (430 + 50j,)])
def test_semilandmarks_are_joined_through_the_landmarks_between_them(count, tip):
    t = np.linspace(0, 1, count + 2)[1:-1]
    bottom, corners = 400 * t - 60j * t * (1 - t), [0, 400, 400 + 100j, 100j]
    text = tps([*corners, *tip], curves=[bottom, bottom.conj() + 100j])
    P = tmviz.read_polygon(io.StringIO(text))
    assert P.punctures.tolist() == [0, 400, *tip, 400 + 100j, 100j]
    assert len(P.vertices) == 2 * count + 4 + len(tip)


def test_the_command_line_takes_files_of_landmarks(tmp_path, monkeypatch, capsys):
    def solve(*words):
        status, said = cli.main(["solve", *words, "--json"]), capsys.readouterr()
        return (None if status else json.loads(said.out)["K"]), said.err

    monkeypatch.chdir(tmp_path)
    V, F = meshes.ball(200)
    points = V[[0, 50, 90, 150, 199]]
    files = {
        "a.obj": rows([*V, *V[:3] + 5], "v {}") + rows([*F + 1, [201, 202, 203]], "f {}"),
        "a.fcsv": fcsv(points * [-1, -1, 1], "RAS"),
        "b.mrk.json": markups(points, status="undefined"),
        "house.csv": rows(XY),
        "two.tps": lacking(1, 3),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    scans = "a.obj", "a.obj", "--source-landmarks=a.fcsv", "--target-landmarks=b.mrk.json"
    assert "repair= is --repair" in solve(*scans)[1]
    K, said = solve(*scans, "--repair")
    assert abs(K - 1) < 1e-9 and "Left out landmark 2" in said and "1 smaller piece" in said
    named = "--source-name=1", "--target-name=3"
    lists = "--source-landmarks=two.tps", "--target-landmarks=two.tps"
    assert solve("two.tps", "two.tps", *named)[0] == pytest.approx(1)
    assert solve("house.csv", "house.csv", *named, *lists)[0] == pytest.approx(1)
    assert "needs points in space" in solve("a.obj", "a.obj", *named, *lists)[1]
    assert "are for surfaces" in solve("house.csv", "house.csv", scans[2])[1]
