"""Maps as points of Teichmüller space: distances, disks, compositions and coordinates."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tmviz
from tests.curves.samples import DOMAINS, PENTAGON, PILLOW, SQUARE
from tests.geometry.samples import (
    distance,
    in_disk,
    random_differential,
    random_point,
    random_sphere,
    random_w,
    random_word,
)
from tmviz import Curve, InputError, Sphere, geodesic, teichmuller_disk, teichmuller_map

GOLDEN = np.log((3 + 5**0.5) / 2)
each_domain = pytest.mark.parametrize("P", DOMAINS.values(), ids=list(DOMAINS))


def twist(*word, S=PILLOW):
    return teichmuller_map(S, S, braid=word)


def differences_mu(f, z, step=1e-5):
    x, y = (f(z + step * u) - f(z - step * u) for u in (1, 1j))
    return (x + 1j * y) / (x - 1j * y)


def test_a_point_remembers_its_marking_and_a_bare_sphere_does_not():
    g = geodesic((1 + 1j) * tmviz.basis(PILLOW)[0], 1.0)
    assert_allclose([distance(PILLOW, g), distance(g, PILLOW), distance(g, g)], [1, 1, 0])
    assert distance(PILLOW, g.target) < 0.2
    back = teichmuller_map(g, PILLOW)
    assert (back.source, back.target) == (g.target, PILLOW)
    assert_allclose(back(g(0.3 + 0.4j)), 0.3 + 0.4j)


@each_domain
def test_distances_add_along_a_geodesic(P):
    phi = random_differential(np.random.default_rng(1), P)
    behind, near, far = geodesic(-phi, 0.3), geodesic(phi, 0.2), geodesic(phi, 0.6)
    assert_allclose([distance(behind, far), distance(far, near)], [0.9, 0.4], rtol=0, atol=1e-9)


@pytest.mark.parametrize("count", [4, 5, 6, 7])
def test_a_disk_is_a_hyperbolic_plane(count):
    rng = np.random.default_rng(count)
    phi = random_differential(rng, random_sphere(rng, count))
    disk, v, w, z = teichmuller_disk(phi), random_w(rng), random_w(rng), 0.37 + 0.21j
    assert_allclose(distance(disk(v), disk(w)), in_disk(v, w), rtol=0, atol=1e-9)
    assert_allclose(disk(w).mu(z), w * abs(phi(z)) / phi(z))
    assert disk(0).K == 1


def test_a_polygon_has_the_diameter_of_a_disk():
    disk = teichmuller_disk(tmviz.basis(SQUARE)[0])
    assert_allclose([tmviz.modulus(disk(w).target) for w in (0.5, -0.5, 0.5 + 0j)], [3, 1 / 3, 3])
    with pytest.raises(InputError, match="real w"):
        disk(0.5j)


@pytest.mark.parametrize("w", [1, 2j, np.nan, "0.5", [0.1, 0.2], None])
def test_a_disk_refuses_what_is_no_point_of_it(w):
    with pytest.raises(InputError, match=r"\|w\| < 1"):
        teichmuller_disk(tmviz.basis(PILLOW)[0])(w)


def test_a_disk_needs_a_differential_that_is_not_zero():
    for phi, words in (PILLOW, "needs a quadratic"), (0 * tmviz.basis(PILLOW)[0], "zero"):
        with pytest.raises(InputError, match=words):
            teichmuller_disk(phi)


@pytest.mark.parametrize(
    "S", [PILLOW, Sphere([1, 1j, -1, -1j]), tmviz.HalfPlane([2, 1, 0, -1])], ids=repr
)
def test_points_keep_their_digits_when_punctures_round_to_one_number(S, tmp_path):
    disk = teichmuller_disk(tmviz.basis(S)[0])
    for w in 0.95, -0.95:
        f, g = disk(w), disk(1.01 * w)
        assert_allclose(distance(f, g), in_disk(w, 1.01 * w), rtol=1e-9)
        assert np.abs(tmviz.coordinates(f)).max() > 80 and f.error < 1e-9
        (h := teichmuller_map(f, g)).save(tmp_path / "h.json")
        for copy in tmviz.load(tmp_path / "h.json"), pickle.loads(pickle.dumps(h)):
            assert (copy.source, copy.target, copy.K) == (f.target, g.target, h.K)


@pytest.mark.parametrize("seed", range(3))
def test_the_triangle_inequality_holds_and_a_braid_keeps_distances(seed):
    rng = np.random.default_rng(seed)
    S = random_sphere(rng, 4 + seed % 2)
    points, b = [random_point(rng, S) for _ in range(3)], twist(*random_word(rng, S, 3), S=S)
    d = tmviz.distance_matrix(points, progress=False)
    assert 2 * d.max() <= d.sum() / 2 + 1e-9
    f, g = (teichmuller_map(S, point @ b) for point in points[:2])
    assert_allclose([distance(f, g), distance(points[0] @ b, points[1] @ b)], d[0, 1])


def test_a_braid_in_which_no_pair_winds_is_kept_apart_from_the_identity():
    S = Sphere([0, 1, 2, np.inf])
    commutator = twist(1, 1, S=S) @ twist(2, 2, S=S) @ twist(-1, -1, S=S) @ twist(-2, -2, S=S)
    assert_allclose(tmviz.coordinates(commutator), tmviz.coordinates(S), atol=1e-9)
    assert_allclose(distance(S, commutator), twist(-2, -2, -1, -1, 2, 2, 1, 1, S=S).distance)


def test_a_shared_first_factor_cancels_however_long_it_is():
    long = twist(1, -2)
    for _ in range(4):
        long = long @ long
    assert_allclose(distance(long, twist(1) @ long), GOLDEN / 2)


def test_a_step_a_beltrami_map_and_an_axis_are_points():
    step = next(tmviz.iterate(PILLOW, PILLOW, braid=[1, 1], mesh_size=0.6))
    assert distance(step, twist(1, 1)) == 0
    S = Sphere([0, 1, 1j, np.inf])
    affine = tmviz.solve_beltrami(S, 0.3)
    assert_allclose(distance(S, affine), distance(S, affine.target))
    axis = tmviz.pseudo_anosov([1, -2], 3)
    assert_allclose(distance(axis, axis @ axis @ axis), 2 * GOLDEN)


def test_the_matrix_takes_maps_by_name_with_their_base_and_on_threads():
    points = {"S": PILLOW, "once": twist(1, -2), "twice": twist(1, -2) @ twist(1, -2)}
    with ThreadPoolExecutor(2) as pool:
        d = tmviz.distance_matrix(points, pool, progress=False)
    assert_allclose(d, GOLDEN * np.abs(np.subtract.outer(range(3), range(3))))


def test_maps_that_do_not_fit_are_refused():
    f, other = teichmuller_map(SQUARE, [0, 2, 2 + 1j, 1j]), twist(1)
    refused = {
        "must start from one domain": lambda: teichmuller_map(f, other),
        "must be the map's source": lambda: teichmuller_map(f.target, f),
        "start from one domain, but": lambda: tmviz.distance_matrix([f, other]),
        "Leave out paths=": lambda: teichmuller_map(PILLOW, other, braid=[1]),
        "Leave it out for maps": lambda: tmviz.distance_matrix([f, f], match=True),
        "must start where f ends": lambda: f @ f,
        "Check the order": lambda: other @ f,
    }
    for words, call in refused.items():
        with pytest.raises(InputError, match=words):
            call()
    with pytest.raises(TypeError):
        f @ 2


@each_domain
def test_a_composition_applies_one_map_after_the_other(P):
    rng = np.random.default_rng(2)
    f = geodesic(random_differential(rng, P), 0.2)
    h = (g := geodesic(random_differential(rng, f.target), 0.15)) @ f
    z = np.array([0.31 + 0.42j, 0.6 + 0.13j])
    assert (h.source, h.target) == (P, g.target)
    assert_allclose(h(z), g(f(z)))
    assert_allclose(h.inverse(h(z)), z)
    assert_allclose(h.mu(z), differences_mu(h, z), atol=1e-6)


def test_dilatations_multiply_unless_the_stretches_cancel():
    R, Q = tmviz.examples.regular(5), tmviz.examples.pair("pentagon")[1]
    f, g = teichmuller_map(PENTAGON, Q), teichmuller_map(Q, R)
    assert abs((g @ f).K / (f.K * g.K) - 1) < (g @ f).error < 1e-4
    assert_allclose((teichmuller_map(Q, PENTAGON) @ f).K, 1)
    assert_allclose(distance(PENTAGON, g @ f), distance(PENTAGON, R))


def test_a_factor_may_be_conformal_a_step_or_a_beltrami_map():
    f = tmviz.solve_beltrami(SQUARE, lambda z: 0.2 * z)
    g = teichmuller_map(f.target, tmviz.Disk([1, 1j, -1, -1j]))
    conformal, z = teichmuller_map(g.target, SQUARE), 0.4 + 0.7j
    step = next(tmviz.iterate(SQUARE, [0, 2, 2 + 1j, 1j], mesh_size=0.6))
    for h in g @ f, step @ conformal @ g @ f:
        assert_allclose(h.mu(z), differences_mu(h, z), atol=2e-3)


@pytest.mark.parametrize(
    "S", [PILLOW, Sphere([0, 1, 2, 3]), Sphere([np.inf, 0, 1, 2, 3])], ids=repr
)
def test_braids_compose_as_words_though_they_renumber_the_punctures(S):
    h, whole = twist(-2, S=S) @ twist(1, S=S), twist(1, -2, S=S)
    assert h.target == whole.target and distance(h, whole) == 0
    assert np.array_equal(h(S.punctures), h.target.punctures)
    assert h.push(c := Curve.around(S, [1, 2])) == whole.push(c)


def test_a_composition_is_drawn_warps_and_is_saved(tmp_path):
    f = teichmuller_map(SQUARE, [0, 2, 2 + 1j, 1j])
    h = teichmuller_map(f.target, [0, 4, 4 + 1j, 1j]) @ f
    assert repr(tmviz.draw(h)) == "Picture(Source; Target: K = 4.0000)"
    assert "|μ| ≤ 0.6000" in repr(tmviz.MuPlot(h).picture())
    assert h.warp(np.eye(20)).shape == (10, 40)
    h.save(tmp_path / "h.json")
    assert '"version": 3' in (tmp_path / "h.json").read_text()
    assert_allclose(tmviz.load(tmp_path / "h.json")(0.5 + 0.5j), 2 + 0.5j)
    with pytest.raises(InputError, match="cannot be saved"):
        (f @ teichmuller_map((m := tmviz.solve_beltrami(SQUARE, 0)).target, SQUARE) @ m).save(
            tmp_path / "m.json"
        )
    with pytest.raises(InputError, match="needs the extremal map"):
        tmviz.GeodesicPlayer(h).picture()


def test_maps_of_surfaces_are_points_and_compose(tmp_path):
    def strip(length):
        corners = [(0, 0, 0), (0, length, 0), (0, length, 1), (0, 0, 1)]
        return tmviz.Surface(corners, [(0, 1, 2), (0, 2, 3)], marked=[0, 1, 2, 3])

    S = strip(1)
    f, g = teichmuller_map(S, strip(2)), teichmuller_map(S, strip(6))
    between = teichmuller_map(f, g)
    assert isinstance(between, tmviz.SurfaceMap) and pytest.approx(3) == between.K
    assert_allclose((between @ f)([0, 0.5, 0.25]), [0, 3, 0.25], atol=1e-6)
    assert pytest.approx(6) == (between @ f).K and distance(S, between @ f) == distance(S, g)
    (between @ f).save(tmp_path / "h.json")
    assert pytest.approx(6) == tmviz.load(tmp_path / "h.json").K
    there, back = teichmuller_map(SQUARE, f.target), teichmuller_map(f.target, SQUARE)
    assert_allclose((back @ there)(0.3 + 0.2j), 0.3 + 0.2j)
    with pytest.raises(InputError, match="start on the surface"):
        f @ f


def test_coordinates_are_conformal_invariants_in_the_order_of_the_marks():
    x = np.array([0, 1, 3, 9])
    expected = np.log([2, 3])
    for points in x, -x, 5 + 2 * x:
        assert_allclose(tmviz.coordinates(tmviz.HalfPlane([*points, np.inf])), expected)
    assert_allclose(tmviz.coordinates(tmviz.Disk([*(x - 1j) / (x + 1j), 1])), expected)
    z = np.array([0, 1, 2j, 3 + 1j])
    expected = np.log([z[i] - z[j] for i in (2, 3) for j in range(i)])
    assert_allclose(tmviz.coordinates(Sphere([*1 / (z + 1j), 0])), expected)
