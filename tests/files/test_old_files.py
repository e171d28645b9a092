"""Files that releases saved. They must open in every later one: add to them, never regenerate."""

import json
from pathlib import Path

import numpy as np
import pytest

import tmviz
from tmviz.files.saved.document import VERSION

SAVED = Path(__file__).parent / "saved"
EXPECTED = json.loads((SAVED / "expected.json").read_text())


def holds(now, then):
    """Whether all that was saved is there; later releases may have more settings."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    return now == then


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.startswith("v2")])
def test_a_saved_map_of_surfaces_opens_whole(name):
    f, expected = tmviz.load(SAVED / name), EXPECTED[name]
    data = json.loads((SAVED / name).read_text())["data"]
    for key in ("vertices", "faces", "marked", "landmarks", "kept"):
        assert getattr(f.source, key).ravel().tolist() == data["source"][key]
    np.testing.assert_allclose(f(expected["z"]), np.array(expected["w"], complex), atol=1e-9)
    np.testing.assert_allclose([f.K, f.error], [expected["K"], expected["error"]], rtol=1e-8)


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.startswith(("v1", "v3-cover"))])
def test_a_saved_file_opens_whole(name):
    f, expected = tmviz.load(SAVED / name), EXPECTED[name]
    if "explorer" in name:
        assert holds(f.state, json.loads((SAVED / name).read_text())["data"])
        assert f.views["iteration"].state == ("map" if name.startswith("v1") else "mu")
        f = f.map
    else:
        z, w = (np.array(expected[key], complex) for key in "zw")
        np.testing.assert_allclose(f(z), w, atol=1e-9, rtol=0)
    np.testing.assert_allclose(f.K, expected["K"], rtol=1e-9)
    assert f.error < 1e-9


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.startswith("v3-curves")])
def test_saved_curves_open_as_the_same_curves(name):
    explorer, expected = tmviz.load(SAVED / name), EXPECTED[name]
    assert holds(explorer.state, json.loads((SAVED / name).read_text())["data"])
    found = [explorer.map.K, *map(tmviz.extremal_length, explorer.curves)]
    np.testing.assert_allclose(found, [expected["K"], *expected["lengths"]], rtol=1e-9)


@pytest.mark.parametrize("name", ["v3-composition.json", "v3-crowded.json"])
def test_a_saved_point_of_teichmuller_space_opens_as_the_same_point(name):
    f, expected = tmviz.load(SAVED / name), EXPECTED[name]
    found = tmviz.coordinates(f)
    np.testing.assert_allclose(found, np.array(expected["coordinates"], complex), atol=1e-9)
    np.testing.assert_allclose(tmviz.teichmuller_map(f.source, f).K, expected["K"], rtol=1e-9)


def test_the_points_of_a_saved_space_tab_open_whole():
    explorer, expected = tmviz.load(SAVED / "v3-space.json"), EXPECTED["v3-space.json"]
    assert (explorer.tab, explorer.views["space"].circles) == ("space", [0.5])
    assert explorer.map
    np.testing.assert_allclose([f.K for f in explorer.views["space"].points], expected["K"])


def test_every_version_has_its_files():
    assert {path.name for path in SAVED.glob("v*.json")} == set(EXPECTED)
    versions = {json.loads((SAVED / name).read_text())["version"] for name in EXPECTED}
    assert versions == set(range(1, VERSION + 1))


def test_a_map_whose_error_was_understated_opens_with_its_true_one():
    """A kite with a corner of 1e-6 to a 2 x 1 rectangle: K is 2, and was saved 2e-5 off."""
    with pytest.warns(UserWarning, match="good only to"):
        f = tmviz.load(SAVED / "kite-v1.json")
    assert 1e-5 < f.K / 2 - 1 < f.error < 1e-3 and f(0.3) == pytest.approx(1 + 0.5j, abs=0.2)


@pytest.mark.parametrize(
    ("name", "K"), [("v2-long-l.json", 25 / 13), ("v2-long-t.json", 2.0796728823)]
)
def test_a_saved_map_whose_zeros_had_drifted_is_solved_again(name, K):
    f = tmviz.load(SAVED / "drifted" / name)
    np.testing.assert_allclose(f.K, K, rtol=1e-10)
    w = f.apply((f.source.vertices[0] + f.source.vertices[1]) / 2, False)
    assert abs(w.imag - f.target.vertices[0].imag) < 1e-11
