import io
import json
import os
from functools import cache
from math import inf, pi

import numpy as np
import pytest

import tmviz
from tests import shapes
from tmviz import HalfPlane, InputError, Polygon, Sphere, teichmuller_map
from tmviz.files import saved as storage

A = [0, 3, 4 + 2j, 1.5 + 3j, -1 + 1j]
B = [0, 2, 3 + 1j, 2 + 3j, 2j]
L = [0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j]
S = Sphere([0, 1, 0.4 + 0.7j, 2 - 1j, inf])
HOOK = [0, 5, 5 + 4j, 4j, 1.2j, 1 + 1.2j, 1 + 3j, 4 + 3j, 4 + 1j, 1j]


def rectangle(width):
    return [0, width, width + 1j, 1j]


def channel(step):
    return Polygon([0, step * 1j, inf, 2j, inf], angles=[pi / 2, 3 * pi / 2, 0, pi, 0])


def with_landmarks(turn=1):
    return teichmuller_map(
        Polygon(A[::turn], landmarks=[1 + 1j, 2.5 + 1.5j]),
        Polygon(B[::turn], landmarks=[0.8 + 1j, 2 + 1.2j]),
    )


def overlapping():
    return tmviz.geodesic(-1 * tmviz.basis(Polygon(HOOK, marked=[0, 1, 2, 3]))[0], 0.5)


MAPS = {
    "pentagons": lambda: teichmuller_map(A, B),
    "clockwise": lambda: teichmuller_map(A[::-1], B[::-1]),
    "marked": lambda: teichmuller_map(Polygon(L, [4, 5, 1, 2]), Polygon(A, [0, 1, 2, 4])),
    "marked backwards": lambda: teichmuller_map(Polygon(L, [5, 4, 2, 1, 0]), B[::-1]),
    "triangles": lambda: teichmuller_map(A[:3], B[:3]),
    "similar": lambda: teichmuller_map(A, [2j * z + 1 for z in A]),
    "zeros on punctures": lambda: teichmuller_map(L, [2 * z.real + 1j * z.imag for z in L]),
    "crowded": lambda: teichmuller_map(rectangle(60), rectangle(2)),
    "far away": lambda: teichmuller_map(np.add(A, 5e6 + 5e6j), np.multiply(B, 1e-9)),
    "infinite vertices": lambda: teichmuller_map(channel(1), channel(1.5)),
    "half-plane": lambda: teichmuller_map(HalfPlane([0, 1, 3, 4, inf]), B),
    "backwards half-planes": lambda: teichmuller_map(
        HalfPlane([5, 3, 1, 0, inf]), HalfPlane([2, 1, 0, -4, -5])
    ),
    "braid": lambda: teichmuller_map(S, S, braid=[1, -2]),
    "finite sphere": lambda: teichmuller_map(Sphere([0, inf, 1, 1j]), Sphere([0, 4, 1.5, 1j])),
    "landmarks": with_landmarks,
    "halfway": lambda: made("marked").geodesic(0.5),
    "halfway, clockwise": lambda: made("clockwise").geodesic(0.5),
    "halfway, backwards": lambda: made("marked backwards").geodesic(0.5),
    "halfway, conformal": lambda: made("triangles").geodesic(0.5),
    "halfway, crowded": lambda: made("crowded").geodesic(0.1),
    "halfway, infinite": lambda: made("infinite vertices").geodesic(0.5),
    "halfway, braid": lambda: made("braid").geodesic(0.3),
    "halfway, half-plane": lambda: made("half-plane").geodesic(0.3),
    "halfway, landmarks": lambda: with_landmarks(-1).geodesic(0.5),
    "no way": lambda: made("pentagons").geodesic(0),
    "from halfway": lambda: teichmuller_map(made("halfway, clockwise").target, B[::-1]),
    "along phi": lambda: tmviz.geodesic(tmviz.basis(A)[1], 0.7),
    "overlapping": overlapping,
}


@cache
def made(name):
    return MAPS[name]()


def probes(f):
    """Points all over the source, its finite punctures, and one that is outside a polygon."""
    z = f.source.punctures[np.isfinite(f.source.punctures)]
    t = np.array([0.13, 0.52])[:, None]
    return np.concatenate([(t * z + (1 - t) * z.mean()).ravel() + 1e-2j, z, z[:1] - 100 - 1j])


def reloaded(f, folder):
    f.save(folder / "f.json")
    return tmviz.load(folder / "f.json")


def assert_same(f, g):
    assert (g.source, g.target, g.K, g.distance) == (f.source, f.target, f.K, f.distance)
    assert 0.99 * f.error < g.error < 3 * f.error + 1e-12
    assert f.residual <= g.residual < 2 * f.residual + 1e-11
    z = probes(f)
    w = f(z)
    assert np.isfinite(w).sum() >= 5
    close = {"rtol": 0, "atol": 1e-9 * np.ptp(w[np.isfinite(w)].real)}
    np.testing.assert_allclose(g(z), w, **close)


@pytest.mark.parametrize("name", MAPS)
def test_a_loaded_map_evaluates_as_the_saved_one(name, tmp_path):
    f = made(name)
    g = reloaded(f, tmp_path)
    assert_same(f, g)
    z = probes(f)[:3]
    np.testing.assert_allclose(g.mu(z), f.mu(z), atol=1e-8)
    np.testing.assert_allclose(g.inverse(f(z)), f.inverse(f(z)), rtol=0, atol=1e-8)
    assert_same(f, reloaded(g, tmp_path))


def test_the_overlapping_example_overlaps():
    with pytest.raises(InputError, match="crosses"):
        Polygon(made("overlapping").target.vertices)


@pytest.mark.parametrize("kind", shapes.KINDS)
def test_random_maps_round_trip(kind, tmp_path):
    f = teichmuller_map(*shapes.polygon_pair(np.random.default_rng(6), kind, 5, 8))
    assert_same(f, reloaded(f, tmp_path))


def test_a_loaded_map_is_whole(tmp_path):
    f = made("pentagons")
    g = reloaded(f, tmp_path)
    np.testing.assert_allclose(g.psi(1 + 1j), f.psi(1 + 1j), rtol=1e-9)
    np.testing.assert_allclose(g.geodesic(0.4)(1 + 1j), f.geodesic(0.4)(1 + 1j), rtol=1e-9)
    assert teichmuller_map(A, B, warm=g).distance == pytest.approx(f.distance, abs=1e-10)


def document(name):
    return json.loads(storage.document.encode("map", storage.maps.map_data(made(name))))


def load(document):
    return tmviz.load(io.StringIO(json.dumps(document)))


def test_phi_may_be_given_in_any_coordinate_and_order():
    """Written from the definition alone: dζ² on the 2 x 1 rectangle, stretched threefold."""
    x = Polygon(rectangle(2)).conformal_map().prevertices[:3].real
    b = (2 + 1j) / (x - x[1] + np.array([0, 1, 0]))  # vertex 1 goes to infinity, and vertex 3 to 0
    # φ = C dz² / Π(z - x_j), with C > 0 if the side from vertex 0 to vertex 1 is horizontal.
    C = (2 + 1j) / ((x[1] - x[0]) * (x[1] - x[2]))
    points = [{"puncture": 3, "order": -1}] + [
        {"puncture": j, "order": -1, "from": 0, "offset": [b[j].real, b[j].imag]} for j in (2, 0)
    ]
    phi = {"log_constant": [0, np.angle(C)], "infinity": {"puncture": 1}, "points": points}
    source, target = (
        {"kind": "polygon", "vertices": [[0, 0], [w, 0], [w, 1], [0, 1]]} for w in (2, 6)
    )
    data = {"K": 3, "distance": np.log(3) / 2, "error": 1e-12, "phi": phi}
    data |= {"source": source, "target": target}
    f = load({"format": "tmviz", "version": 1, "kind": "map", "data": data})
    assert f(0.5 + 0.25j) == pytest.approx(1.5 + 0.25j, abs=1e-10)


def leaves(value):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield value, key
        if isinstance(item, dict | list):
            yield from leaves(item)


@pytest.mark.parametrize("name", ["pentagons", "halfway, landmarks", "braid", "similar"])
def test_damage_is_refused_or_harmless(name):
    rng, f, data = np.random.default_rng(1), made(name), document(name)
    places, z, refused = list(leaves(data)), probes(f)[:2], 0
    w = f(z)
    for i in rng.choice(len(places), 30):
        holder, key = places[i]
        old = holder[key]
        bent = old + 1 if type(old) is int else old * 1.001 + 1e-3 if type(old) is float else 7
        holder[key] = [bent, bent, bent, None, "x", [], {}, float("nan"), -1][rng.integers(9)]
        try:
            g = load(data)
        except InputError as error:
            assert any(word in str(error) for word in ("damaged", "newer", "no file that tmviz"))
            refused += 1
        else:
            assert g.K == f.K
            np.testing.assert_allclose(g(z), w, atol=1e-8)
        holder[key] = old
    assert refused > 20


@pytest.mark.parametrize("key", ["vertices", "landmarks"])
def test_a_halfway_polygon_must_fit_its_prevertices(key):
    data = document("halfway, landmarks" if key == "landmarks" else "halfway")
    data["data"]["target"][key][0][0] += 1e-5
    with pytest.raises(InputError, match="damaged"):
        load(data)


def test_the_flow_must_end_at_the_target():
    data = document("pentagons")
    data["data"]["target"]["vertices"][2][0] += 1e-6
    with pytest.raises(InputError, match="damaged: its map misses the marked points"):
        load(data)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "damaged"),
        (b'{"format": "tmviz",\n "vers', "damaged: its JSON breaks off at line 2"),
        (b'{"format": "tmviz", "version": 1, "kind": "map", "data": {}}', "lacks 'source'"),
        (b'{"format": "tmviz", "version": true}', "no valid version"),
        (b'{"format": "tmviz", "version": 99}', "newer tmviz .* version 99.* Upgrade"),
        (b'{"a":' * 100_000, "nested"),
        (b'{"type": "Polygon"}', "use tmviz.read_polygon"),
        (b"x,y\n0,0\n", "use tmviz.read_polygon"),
        (b"\x80\x04\x95\x05K\x01.", "no file that tmviz saved"),
    ],
    ids=range(9),
)
def test_other_files_are_named_for_what_they_are(content, message, tmp_path):
    (tmp_path / "f.json").write_bytes(content)
    with pytest.raises(InputError, match=f"f.json: .*{message}"):
        tmviz.load(tmp_path / "f.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_survives_a_text_editor(encoding):
    text = json.dumps(document("pentagons"), indent=1, sort_keys=True).replace("\n", "\r\n")
    assert_same(made("pentagons"), tmviz.load(io.BytesIO(text.encode(encoding))))


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "f.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*f\.json"):
        made("pentagons").save(path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_read_only_folder_is_an_input_error_and_still_a_permission_error(tmp_path, monkeypatch):
    def refuse(*_):  # real permissions would not stop the user root
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(InputError, match=r"f\.json: Cannot write.*read-only.*elsewhere") as caught:
        made("pentagons").save(tmp_path / "f.json")
    assert isinstance(caught.value, PermissionError) and caught.value.errno == 13
    assert not list(tmp_path.iterdir())


def test_saving_keeps_links_and_permissions(tmp_path):
    (real := tmp_path / "real.json").touch(0o600)
    (link := tmp_path / "link.json").symlink_to(real)
    made("pentagons").save(link)
    assert link.is_symlink() and real.stat().st_mode & 0o777 == 0o600
    assert tmviz.load(real).K == made("pentagons").K


def test_bad_places_to_save(tmp_path):
    for path, message in (
        (tmp_path, "a folder"),
        (tmp_path / "a/f", "no such folder"),
        (1, "path"),
    ):
        with pytest.raises(InputError, match=message):
            made("pentagons").save(path)


def test_an_explorer_comes_back(tmp_path):
    explorer = tmviz.Explorer(S, S, braid=[1], tab="mu")
    explorer.save(tmp_path / "e.json")
    again = tmviz.load(tmp_path / "e.json")
    assert isinstance(again, tmviz.Explorer) and again.state == explorer.state
    assert again.map.distance == pytest.approx(explorer.map.distance, abs=1e-9)
    assert storage.read_state(io.BytesIO(storage.state_bytes(explorer.state))) == explorer.state
    with pytest.raises(InputError, match=r"damaged.*lacks 'source'"):
        tmviz.load(io.BytesIO(storage.state_bytes({})))
    with pytest.raises(InputError, match="a saved map"):
        storage.read_state(io.StringIO(json.dumps(document("triangles"))))


@pytest.mark.parametrize("points", [[[1 + 1j, 0.1 + 0.1j, 9]], [(1, 1), (0.1, 0.1), (9, 0)]])
def test_exported_points_keep_every_digit(points, tmp_path):
    f, z = made("pentagons"), np.array([1 + 1j, 0.1 + 0.1j, 9])
    tmviz.export_points(f, points, tmp_path / "points.csv")
    table = np.genfromtxt(tmp_path / "points.csv", delimiter=",", names=True)
    np.testing.assert_array_equal(table["x"] + 1j * table["y"], z)
    np.testing.assert_array_equal(table["u"] + 1j * table["v"], f(z))
    assert np.isnan(table["u"]).tolist() == [False, False, True]


def test_landmarks_far_apart_in_a_long_rectangle_load(tmp_path):
    R = [0, 20, 20 + 1j, 1j]
    ends = ([10 + 0.5j, 19.5 + 0.5j], [8 + 0.5j, 19 + 0.3j])
    f = tmviz.teichmuller_map(*(tmviz.Polygon(R, landmarks=z) for z in ends))
    f.save(tmp_path / "f.json")
    g = tmviz.load(tmp_path / "f.json")
    assert pytest.approx(f.K, rel=1e-10) == g.K
    assert g(15 + 0.3j) == pytest.approx(f(15 + 0.3j), abs=1e-5)
