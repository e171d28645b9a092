"""What a map of surfaces carries, its homotopy class, and its refusals."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest

import tmviz
from tests import meshes
from tmviz import ConvergenceError, InputError, Surface, teichmuller_map
from tmviz.surfaces import conformal, flattening
from tmviz.surfaces.untangle import determinants


@cache
def hill(top=0.4 + 0.5j, n=20):
    return Surface(*meshes.hill(n, top), meshes.corners(n), [(top.real, top.imag, 0.4)])


@cache
def egg(length):
    p, faces = meshes.ball(500, meshes.lifted([0, 1, 0.5 + 0.8j, np.inf]))
    return Surface(p * [length, 1, 1], faces, landmarks=range(4))


def round_trip(f):
    p = np.vstack([f.source.vertices, meshes.on_faces(f.source, 200)])
    return abs(f.inverse(f(p)) - p).max() / np.ptp(p)


PAIRS = {
    "disks": lambda: (hill(), hill(0.7 + 0.6j, 23)),
    "spheres": lambda: (egg(1), egg(2)),
    "polygon": lambda: (hill(), tmviz.Polygon([0, 2, 2 + 1j, 1j], landmarks=[0.6 + 0.4j])),
    "disk": lambda: (hill(), tmviz.Disk([1, 1j, -1, -1j], [0.2])),
    "Sphere": lambda: (egg(2), tmviz.Sphere([1j, 1, np.inf, -2])),
}


@pytest.mark.parametrize("name", PAIRS)
def test_punctures_map_exactly_and_points_come_back(name):
    S, T = PAIRS[name]()
    f = teichmuller_map(S, T)
    assert f.K > 1.01 and round_trip(f) < 1e-8
    assert (f(S.punctures) == T.punctures).all() and (f.inverse(T.punctures) == S.punctures).all()
    np.testing.assert_allclose(
        teichmuller_map(T, S)(f(S.vertices[:30])), S.vertices[:30], atol=1e-7
    )


def test_arrays_keep_their_shape_and_what_is_off_the_surface_is_nan():
    f, g = (teichmuller_map(*PAIRS[name]()) for name in ("disks", "polygon"))
    p = meshes.on_faces(f.source, 6).reshape(2, 3, 3)
    assert f(p).shape == (2, 3, 3) and g(p).shape == (2, 3) and f(p[:0]).shape == (0, 3, 3)
    assert f(p[0, 0]).shape == g.inverse(1 + 0.5j).shape == (3,) and np.isscalar(g(p[0, 0]))
    assert np.isnan(
        f([(0.5, 0.5, 2), (np.nan, 0, 0), (np.inf, 0, 0), (1.2, 0.5, 0), (1e200, 0, 0)])
    ).all()
    assert np.isnan(g.inverse([3, np.nan])).all()
    np.testing.assert_allclose(f(p + 1e-4), f(p), atol=1e-3)
    with pytest.raises(InputError, match=r"shape \(..., 3\)"):
        f(1 + 1j)


def test_the_boundary_goes_to_the_boundary():
    f = teichmuller_map(*PAIRS["disk"]())
    rim = f.source.vertices[f.source.boundary]
    np.testing.assert_allclose(abs(f((rim + np.roll(rim, 1, axis=0)) / 2)), 1, atol=1e-9)


def test_faces_are_stretched_by_k():
    """Measured in space, on the mapped mesh."""
    f = teichmuller_map(hill(n=40), hill(0.6 + 0.6j, 40))
    before, after = (
        np.diff(p[f.source.faces], axis=1) for p in (f.source.vertices, f(f.source.vertices))
    )
    squares = np.linalg.eigvals(np.linalg.solve(before @ before.mT, after @ after.mT)).real
    ratios = np.sqrt(squares.max(axis=1) / squares.min(axis=1))
    assert np.median(abs(ratios / f.K - 1)) < 0.02 and f.K > 1.4


@pytest.mark.parametrize("name", ["disks", "spheres"])
def test_values_go_with_their_points(name):
    f = teichmuller_map(*PAIRS[name]())
    S, T = f.source, f.target
    np.testing.assert_allclose(f.carry(S.vertices), f.inverse(T.vertices), atol=1e-9)
    assert f.carry(np.arange(len(S.vertices)))[T.landmarks].tolist() == S.landmarks.tolist()
    with pytest.raises(InputError, match="kept"):
        f.carry(np.zeros(3))


def test_the_class_on_spheres_can_be_chosen():
    S = meshes.globe([0, 1, 0.5, np.inf], 600)
    twist = teichmuller_map(S, S, braid=[1, 1])
    assert abs(twist.K / (3 + 8**0.5) - 1) < twist.error and teichmuller_map(S, S).K == 1
    assert pytest.approx(twist.K, rel=1e-9) == teichmuller_map(S, S, start=twist).K
    assert pytest.approx(twist.K, rel=1e-9) == teichmuller_map(S, S, braid=[1, 1], warm=twist).K
    with pytest.raises(InputError, match="permutes the landmarks"):
        teichmuller_map(S, S, braid=[1])


@pytest.mark.parametrize("turn", [1, 1j, -1, -3 + 0.1j])
def test_a_sphere_that_is_turned_in_its_plane_is_in_the_same_class(turn):
    z = np.array([0, 1, 0.5 + 0.8j])
    f = teichmuller_map(egg(1), tmviz.Sphere([*turn * z + 2, np.inf]))
    assert f.error > f.K - 1


def thin_sphere():
    p = np.random.default_rng(0).normal(size=(1500, 3))
    p /= np.linalg.norm(p, axis=1)[:, None]
    noise = 1 + 0.04 * np.random.default_rng(1).normal(size=(1500, 1))
    return Surface(p * noise * [1, 1, 4], meshes.ConvexHull(p).simplices, landmarks=range(4))


@pytest.mark.parametrize("make", [lambda: Surface(*meshes.cloud(1500, 3), range(4)), thin_sphere])
def test_faces_that_negative_weights_flip_are_turned_back(make):
    S = make()
    mesh, closed = S.flattening.mesh, not len(S.boundary)
    raw = (
        conformal.sphere(mesh, S.landmarks)
        if closed
        else flattening.at_height_one(next(conformal.disks(mesh)))
    )
    assert (determinants(raw[mesh.faces]) <= 0).sum() > 10
    assert (determinants(S.flattening.points[mesh.faces]) > 0).all()
    p = meshes.on_faces(S, 500)
    assert abs(S.lift(S.flatten(p)) - p).max() < 1e-7


def test_flips_that_stay_are_refused(monkeypatch):
    monkeypatch.setattr(flattening, "untangled", lambda mesh, points, *_: points)
    with pytest.raises(ConvergenceError, match=r"folds over itself near \("):
        thin_sphere().flatten([0, 0, 4])


def sock(length):
    V, F = meshes.capsule(length, 16)
    return Surface(
        V, F[(V[F, 2] < length + 1e-9).all(axis=1)], (), [(1, 0, length - 1), (0, 0, -1)]
    )


def test_a_long_limb_earns_a_warning_and_a_longer_one_a_refusal():
    with pytest.warns(UserWarning, match=r"near \(.*long limb.*few digits"):
        sock(21).flatten([0, 0, -1])
    with pytest.raises(ConvergenceError, match="Cut the limb shorter"):
        sock(32).flatten([0, 0, -1])


@pytest.mark.parametrize(
    ("pair", "words"),
    [
        (lambda: (hill(), egg(1)), "target is closed and the source has a boundary"),
        (lambda: (hill(), [0, 1, 1 + 1j, 1j]), "4 marks and 1 landmarks.*4 marks and 0"),
        (lambda: (hill(), tmviz.Disk([1, -1j, -1, 1j], [0])), "Opposite orientations.*faces"),
        (lambda: (Surface(*meshes.hill(4)), hill()), "move the surface"),
        (lambda: (Surface(*meshes.ball(20), (), [0, 1]), egg(1)), "needs 3 landmarks"),
    ],
)
def test_pairs_that_no_map_joins(pair, words):
    with pytest.raises(InputError, match=words):
        teichmuller_map(*pair())


def test_landmarks_far_down_a_limb_get_advice_for_a_surface():
    V, F = sock(14).vertices, sock(14).faces
    with pytest.raises(ConvergenceError, match=r"source is flat.*down a limb"):
        teichmuller_map(Surface(V, F, (), [(0, 0, -1), (1, 0, 0)]), tmviz.Disk([], [0, 0.5]))


@pytest.mark.parametrize("call", [tmviz.modulus, tmviz.basis, lambda S: tmviz.iterate(S, S)])
def test_what_needs_a_plane_says_so(call):
    with pytest.raises(InputError, match="surface's flat"):
        call(hill())


def test_a_surface_is_a_value():
    S = hill()
    twin = pickle.loads(pickle.dumps(S))
    assert twin == S != hill(n=21) and hash(twin) == hash(S) and twin.flat == S.flat
    for array in (S.vertices, S.faces, S.landmarks, twin.vertices):
        assert not array.flags.writeable
    with pytest.raises(AttributeError):
        S.error = 0


def test_a_matrix_flattens_each_surface_once(monkeypatch):
    calls, disks = [], conformal.disks
    monkeypatch.setattr(conformal, "disks", lambda mesh: calls.append(mesh) or disks(mesh))
    shapes = [hill.__wrapped__(top) for top in (0.3 + 0.5j, 0.5 + 0.5j, 0.6 + 0.3j, 0.3 + 0.5j)]
    shapes.append(PAIRS["polygon"]()[1])
    with ThreadPoolExecutor(2) as pool:
        d = tmviz.distance_matrix(shapes, pool, progress=False)
    assert len(calls) == 3 and d[0, 3] == 0
    np.testing.assert_allclose(d[1], [teichmuller_map(shapes[1], T).distance for T in shapes])


def test_a_matrix_names_the_surface_that_fails():
    shapes = {"a": hill(), "bare": Surface(*meshes.hill(4)), "b": hill(0.6 + 0.3j)}
    with pytest.warns(UserWarning, match="Shape 'bare': With 0 marked points"):
        d = tmviz.distance_matrix(shapes, progress=False)
    assert np.isnan(d[1, [0, 2]]).all() and d[0, 2] > 0
    with pytest.raises(InputError, match="match= is for outlines"):
        tmviz.distance_matrix(shapes, match=True)
