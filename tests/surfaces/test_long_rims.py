"""Rims with too many vertices for a polygon, and dead ends too long for floats."""

import numpy as np
import pytest

import tmviz
from tests import meshes
from tmviz import ConvergenceError, InputError, Surface

SQUARE = [0, 1, 1 + 1j, 1j]


def strip(length, n, marked):
    z, faces = meshes.grid(n, 2)
    return Surface(meshes.flat(length * z.real + 1j * z.imag), faces, marked)


def test_a_round_fan_is_a_disk_and_is_saved_whole(tmp_path, monkeypatch):
    for name in ("flattening.MAX_VERTICES", "accuracy.MAX_VERTICES", "long_rim.CORNERS"):
        monkeypatch.setattr(
            f"tmviz.surfaces.{name}", 100 if "CORNERS" in name else 200
        )  # for speed
    n, i = 404, np.arange(404)
    z = np.append(np.exp(2j * np.pi * i / n), 0)
    S = Surface(meshes.flat(z), np.c_[i, (i + 1) % n, 0 * i + n], i[:: n // 4])
    f = tmviz.teichmuller_map(S, tmviz.Disk([1, 1j, -1, -1j]))
    assert f.K - 1 < f.error < 0.02 and np.abs(f(S.vertices[::40]) - z[::40]).max() < 0.01
    assert np.abs(f(S.vertices[:n:40])) == pytest.approx(1, abs=1e-9)
    f.save(tmp_path / "f.json")
    g = tmviz.load(tmp_path / "f.json")
    assert len(S.flat.vertices) <= 100 < len(S.boundary)
    assert g.source == S and g(S.vertices[7]) == pytest.approx(f(S.vertices[7]), abs=1e-9)


def test_straight_sides_cost_no_digits():
    S = strip(30, 1500, meshes.corners(1500, 2))
    assert len(S.flat.vertices) < 10 and meshes.upright(S).all()
    assert pytest.approx(30, rel=1e-9) == tmviz.teichmuller_map(S, SQUARE).K


def test_the_rim_has_a_limit():
    with pytest.raises(InputError, match="20,004 vertices, and the limit is 20,000"):
        strip(30, 10_000, ()).flatten([0, 0, 0])


def test_squeezing_dead_ends_keeps_K():
    S = strip(400, 400, [200, 202, 1004, 1002])
    with pytest.warns(UserWarning, match="squeezes its dead ends"):
        K = tmviz.teichmuller_map(S, SQUARE).K
    short = tmviz.Polygon([-20, 0, 2, 22, 22 + 1j, 2 + 1j, 1j, -20 + 1j], [1, 2, 5, 6])
    assert pytest.approx(tmviz.teichmuller_map(short, SQUARE).K, rel=1e-9) == K
    assert np.abs(S.lift(S.flatten(S.vertices)) - S.vertices).max() < 1e-6


def test_a_channel_between_two_pairs_of_marks_is_never_squeezed():
    with pytest.raises(ConvergenceError, match="too long a channel"):
        tmviz.teichmuller_map(strip(400, 400, meshes.corners(400, 2)), SQUARE)


def test_a_closed_limb_gets_a_pole_and_its_points_a_warning():
    def capsule(length):
        return Surface(
            *meshes.capsule(length, 16), (), [(0, 0, -1), (1, 0, 0), (0, 1, 0), (-1, 0, 1)]
        )

    target, S = tmviz.Sphere([0, 1, 1j, np.inf]), capsule(34)
    with pytest.warns(UserWarning, match="long limb"):
        f = tmviz.teichmuller_map(S, target)
    assert pytest.approx(tmviz.teichmuller_map(capsule(8), target).K, rel=0.05) == f.K
    with pytest.warns(UserWarning, match=r"there and back, 1 point missed"):
        f([(0, 1, 2), (0, 1, 33)])


@pytest.mark.filterwarnings("error")
def test_points_that_are_only_near_a_surface_or_far_out_earn_no_warning():
    S = meshes.globe([0, 1, 1j, np.inf], 300)
    f = tmviz.teichmuller_map(S, tmviz.Sphere([0, 1, 2j, np.inf]))
    assert np.isfinite(f(1.01 * meshes.on_faces(S, 50))).all() and np.isnan(f([9, 9, 9]))
    assert np.isfinite(f.inverse([1e12, np.inf, 0.5])).all()
