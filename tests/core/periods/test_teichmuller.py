import math

import numpy as np
import pytest

from tmviz import HalfPlane, Polygon, Sphere, teichmuller_map
from tmviz.core.homotopy.braids import is_trivial
from tmviz.core.periods import seed as seeding
from tmviz.core.periods import shooting
from tmviz.maps import transport

from ...shapes import KINDS, arms, braided_sphere, inside, mild, polygon_pair
from ..reference import CASES, SQUARE, L, paired, regular, stretched

PI, INF = math.pi, math.inf
KNOWN = CASES | {
    "60 x 1": stretched([0, 1, 1 + 1j, 1j], 60, [0.3 + 0.2j, 0.99 + 0.9j, 0.5]),
    "1 x 60": stretched([0, 1, 1 + 60j, 60j], 2, [0.3 + 0.2j, 0.5 + 30j, 1 + 59j]),
    "clockwise L": stretched(L[::-1], 2, [0.5 + 0.5j, 1.6 + 0.3j, 1 + 1.5j]),
    "skyline": stretched(
        [0, 7, 7 + 1j, 5 + 1j, 5 + 4j, 4 + 4j, 4 + 1j, 1 + 1j, 1 + 3j, 3j], 3, [4.5 + 3j]
    ),
}


def solve(name):
    case = KNOWN[name]
    return teichmuller_map(case.source, case.target, paths=case.paths)


@pytest.mark.parametrize("name", KNOWN)
def test_known_maps(name):
    case, f = KNOWN[name], solve(name)
    assert pytest.approx(case.K, rel=1e-10) == f.K and f.error < 1e-10
    assert (f.k, f.distance) == pytest.approx((case.k, math.log(case.K) / 2), abs=1e-10)
    if not name.startswith(
        ("random", "house", "pent", "hexagon", "straight", "sphere")
    ):  # K is exact
        assert abs(f.K / case.K - 1) <= f.error
    assert f(case.points) == pytest.approx(case.images, abs=1e-7)
    assert f.inverse(case.images) == pytest.approx(case.points, abs=1e-7)


@pytest.mark.parametrize("name", ["L", "cross", "skyline"])
@pytest.mark.parametrize("shift", [0, 1e-10])
def test_a_stretch_is_matched_everywhere_also_where_zeros_barely_miss_the_poles(name, shift):
    case = KNOWN[name]
    w = case.target.vertices
    f, z = (
        teichmuller_map(case.source, w + shift * np.exp(1j * np.arange(len(w)) ** 2)),
        inside(case.source, 500),
    )
    assert f(z) == pytest.approx(case.K * z.real + 1j * z.imag, abs=1e-8)


def test_two_parts_that_compete_to_set_the_dilatation():
    P = [5 + 1j, 5 + 2j, 2 + 2j, 2 + 4j, 4j, 0, 9, 9 + 2j, 7 + 2j, 7 + 4j, 6 + 4j, 6 + 1j]
    Q = [4 + 2j, 4 + 1j, 2 + 1j, 2 + 3j, 3j, 0, 11, 11 + 2j, 10 + 2j, 10 + 3j, 7 + 3j, 7 + 2j]
    assert teichmuller_map(P, Q).distance == pytest.approx(
        teichmuller_map(Q, P).distance, abs=1e-10
    )


def test_a_landmark_is_a_straight_angle_by_symmetry():
    f = teichmuller_map(
        Polygon(SQUARE, landmarks=[0.5 + 0.5j]), Polygon(SQUARE, landmarks=[0.65 + 0.5j])
    )
    half = CASES["straight angle"]
    assert pytest.approx(half.K, rel=1e-10) == f.K
    assert f([0.5 + 0.5j, *half.points]) == pytest.approx([0.65 + 0.5j, *half.images], abs=1e-9)


def test_a_landmark_that_goes_close_to_the_boundary():
    P, Q = (Polygon(SQUARE, landmarks=[z]) for z in (0.5 + 0.5j, 0.5 + 1e-4j))
    halves = ([0, 0.5, z, 0.5 + 1j, 1j] for z in (0.5 + 0.5j, 0.5 + 1e-4j))
    assert teichmuller_map(P, Q).distance == pytest.approx(
        teichmuller_map(*halves).distance, abs=1e-10
    )


def test_landmarks_and_unmarked_vertices_that_a_stretch_already_matches():
    z = np.array([0.5 + 0.5j, 1.5 + 0.4j, 0.3 + 1.7j, 0.7 + 1.2j])
    w = 2 * z.real + 1j * z.imag
    f = teichmuller_map(Polygon(L, landmarks=z[:2]), Polygon(CASES["L"].target, landmarks=w[:2]))
    assert pytest.approx(2, rel=1e-10) == f.K and f(z) == pytest.approx(w, abs=1e-9)
    P = Polygon([0, 0.3, 1, 1 + 1j, 1j, 0.9j], marked=[2, 3, 4, 0])
    f = teichmuller_map(P, [3, 3 + 1j, 1j, 0])
    assert pytest.approx(3, rel=1e-10) == f.K and f([0.3, 0.2 + 0.9j]) == pytest.approx(
        [0.9, 0.6 + 0.9j]
    )


def test_infinite_vertices_and_half_planes():
    """The sine takes this half-strip to the half-plane, where K depends on a cross-ratio alone."""
    strip = Polygon([1j, 0, PI / 2, INF], angles=[PI, PI / 2, PI / 2, 0])
    x = np.array([-(math.sinh(1) ** 2), 0, 1, INF])
    f = teichmuller_map(strip, HalfPlane(x))
    assert f.K == 1 and f(0.4 + 2j) == pytest.approx(np.sin(0.4 + 2j) ** 2)
    K = teichmuller_map(strip, SQUARE).K
    for image in (HalfPlane(x), HalfPlane(-1 / (x + 5)), HalfPlane(np.roll(x, 2))):
        assert pytest.approx(K, rel=1e-10) == teichmuller_map(image, SQUARE).K
    assert (
        pytest.approx(K, rel=1e-10)
        == teichmuller_map(Sphere(1 / (x - 1j)), Sphere([0, 0.5, 1, INF])).K
    )


def test_a_conformal_map_has_no_differential():
    f = solve("triangles")
    z = inside(f.source, 20)
    assert f.phi is None and f.psi is None and not f.mu(z).any()
    assert f(z) == pytest.approx(
        f.target.conformal_map()(np.array(f.source.conformal_map().inverse(z)))
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_symmetry_and_invariance(kind, seed):
    P, Q = polygon_pair(np.random.default_rng([seed, len(kind)]), kind, 4, 9)
    f = teichmuller_map(P, Q)
    back = teichmuller_map(Q, P)
    assert abs(back.K / f.K - 1) <= f.error + back.error < 1e-9
    for p, q in ((np.roll(P, 2) * (1 + 2j) + 3, np.roll(Q, 2) * 1e-9), (P[::-1], Q[::-1])):
        assert pytest.approx(f.K, rel=1e-9) == teichmuller_map(p, q).K
    z = inside(f.source, 10)
    assert back.inverse(z) == pytest.approx(f(z), abs=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_the_triangle_inequality(seed):
    rng = np.random.default_rng(seed)
    P, Q, R = (Polygon(mild(rng, 5 + seed)) for _ in range(3))
    sides = sorted(teichmuller_map(*pair).distance for pair in ((P, Q), (Q, R), (P, R)))
    assert sides[2] <= sides[0] + sides[1]


@pytest.mark.parametrize(
    "name", ["pentagons", "clockwise L", "random 12", "fourfold", "sphere 6", "twist"]
)
def test_finite_differences_give_mu(name):
    f, h = solve(name), 1e-6
    z = inside(f.source, 400)
    f_x, f_y = f(z + h) - f(z - h), f(z + 1j * h) - f(z - 1j * h)
    mu = (f_x + 1j * f_y) / (f_x - 1j * f_y)
    assert np.abs(mu) == pytest.approx(f.k, abs=1e-5)
    assert mu == pytest.approx(f.mu(z), abs=1e-5)
    # The map keeps the area that |φ| measures.
    jacobian = (f_x.conj() * f_y).imag / (2 * h) ** 2
    assert np.abs(f.psi(f(z))) * jacobian == pytest.approx(np.abs(f.phi(z)), rel=1e-4)


def test_the_boundary_goes_to_the_boundary():
    f = solve("hexagon to L")
    v, w = f.source.vertices, f.target.vertices
    s = np.linspace(0.05, 0.95, 70)[:, None]
    along = (f(v + s * (np.roll(v, -1) - v)) - w) / (np.roll(w, -1) - w)
    assert np.abs(along.imag).max() < 1e-9 and (np.diff(along.real, axis=0) > 0).all()
    assert f(v).tolist() == w.tolist() and np.isnan(f(10)) and np.isnan(f.mu(10))
    assert f(np.zeros((2, 0))).shape == (2, 0) and isinstance(f(0), complex)


def hyperbolic(a, b):
    return math.exp(math.acosh(1 + abs(a - b) ** 2 / (2 * a.imag * b.imag)))


@pytest.mark.parametrize(
    "word",
    [
        [1],
        [1, 1, 1],
        [1, -2],
        [1, 2],
        [1, 2, 2, -2],
        [1, -1],
        [1, 2] * 3,
        [1, 1, 2, 2, -1, -1, -2, -2],
    ],
)
def test_braids_on_four_punctures_act_on_the_hyperbolic_plane(word):
    """The last two wind each pair of punctures alike; only the last of them is not trivial."""
    S, tau = Sphere([-1, 0, 1, INF]), 1j
    for letter in word:
        tau = tau + np.sign(letter) if abs(letter) == 1 else tau / (1 - np.sign(letter) * tau)
    assert pytest.approx(hyperbolic(1j, tau), rel=1e-9) == teichmuller_map(S, S, braid=word).K


@pytest.mark.slow
def test_a_shot_that_winds_each_pair_rightly_may_still_be_in_the_wrong_class(monkeypatch):
    S, word = Sphere([-1, 0, 1, INF]), [1, 1, 2, 2, -1, -1, -2, -2, 1]
    K, short = teichmuller_map(S, S, braid=word).K, teichmuller_map(S, S, braid=[1])
    assert K > 10 * short.K
    assert pytest.approx(K, rel=1e-9) == teichmuller_map(S, S, braid=word, warm=short).K
    monkeypatch.setattr(shooting, "CHORD", 100)  # the first stride goes all the way
    assert pytest.approx(K, rel=1e-9) == teichmuller_map(S, S, braid=word).K


def test_no_point_loses_digits_behind_a_branch_point():
    S, word = braided_sphere(np.random.default_rng([3, 7]))
    f, z = teichmuller_map(S, S, braid=word), inside(S, 250)
    assert f.inverse(f(z)) == pytest.approx(z, abs=1e-9)


@pytest.mark.slow
def test_a_long_braid():
    """Each σ1 σ2⁻¹ multiplies K by the golden ratio to the fourth, on its axis through i."""
    S = Sphere([-1, 0, 1, INF])
    f = teichmuller_map(S, S, braid=[1, -2] * 5)
    assert abs(f.K / ((1 + math.sqrt(5)) / 2) ** 20 - 1) <= f.error


def test_a_zero_of_high_order_is_found_exactly():
    f = teichmuller_map(regular(22), paired(11, 6))
    assert f.residual < 1e-11 and f.phi.zeros == pytest.approx([0] * 9, abs=1e-9)


def test_a_braid_stretches_at_least_by_its_stretch_factor():
    S = Sphere([0, 1, 2, 3, INF])
    once, twice = (teichmuller_map(S, S, braid=[1, 2, -3] * n).K for n in (1, 2))
    assert 2.2966302628865**4 <= twice <= once**2


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_braid_and_its_inverse_go_equally_far(seed):
    S, word = braided_sphere(np.random.default_rng(seed))
    f, g = (teichmuller_map(S, S, braid=w) for w in (word, [-letter for letter in word[::-1]]))
    assert abs(f.K / g.K - 1) <= f.error + g.error


def test_dynnikov_coordinates_know_the_braid_relations():
    assert is_trivial(4, [1, 2, 1, -2, -1, -2]) and is_trivial(4, [1, 3, -1, -3])
    assert not is_trivial(4, [1, 2, -1, -2]) and not is_trivial(3, [1, -2] * 3)


def test_a_starting_map_fixes_the_class():
    S = CASES["twist"].source

    def twist(z):
        return z * np.exp(2j * PI * np.clip((0.95 - abs(z)) / 0.4, 0, 1))

    assert pytest.approx(CASES["twist"].K, rel=1e-10) == teichmuller_map(S, S, start=twist).K


def test_a_warm_start_needs_no_seed_and_never_changes_the_answer(monkeypatch):
    case, old = CASES["random 12"], solve("random 12")
    moved = case.target.vertices + 0.02 * (np.arange(12) == 3)
    for pair in (
        (case.source, moved),
        (case.source.vertices + moved - case.target.vertices, moved),
    ):
        K = teichmuller_map(*pair).K
        with monkeypatch.context() as patch:
            patch.delattr(seeding, "Infinitesimal")
            assert pytest.approx(K, rel=3e-10) == teichmuller_map(*pair, warm=old).K
    S = CASES["twist"].source
    for useless in (old, solve("triangles"), solve("twist"), teichmuller_map(S, S, braid=[1, -2])):
        assert (
            pytest.approx(hyperbolic(1j, 1 + 1j))
            == teichmuller_map(S, S, braid=[1], warm=useless).K
        )


@pytest.mark.parametrize("seed", range(3))
def test_a_drag_stays_within_its_stated_error(seed):
    rng = np.random.default_rng(seed)
    P, Q = Polygon(mild(rng, 6)), mild(rng, 6)
    f, z = teichmuller_map(P, Q), inside(P, 10)
    for size in (2e-2, 1e-2, 1e-3, 1e-5, 1e-8, 3e-2):
        Q = Q + size * (np.arange(6) == seed)
        f, cold = teichmuller_map(P, Q, warm=f), teichmuller_map(P, Q)
        assert abs(f.K / cold.K - 1) <= f.error + cold.error < 1e-9
        assert f(z) == pytest.approx(cold(z), abs=1e-9)


def test_progress_can_stop_a_solve():
    def stop(fraction):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        teichmuller_map(L, regular(6), progress=stop)


@pytest.mark.parametrize("name", ["pentagons", "hexagon to L", "long rectangle", "twist"])
def test_a_cluster_of_points_arrives_where_each_would_alone(name, monkeypatch):
    f = solve(name)
    z = inside(f.source, 6000)
    monkeypatch.setattr(transport, "CLUSTER_SIZE", 1)
    crowd = f(z)
    monkeypatch.setattr(transport, "CLUSTER_SIZE", np.inf)
    assert crowd == pytest.approx(f(z), abs=1e-9)


def test_zeros_on_the_wrong_side_of_a_long_arm_are_seeded_anew():
    P, Q = arms(9, 17), arms(11, 2)
    f, g = teichmuller_map(P, Q), teichmuller_map(Q, P)
    assert abs(f.K / g.K - 1) <= f.error + g.error


def test_the_floor_of_a_valley_is_followed_to_its_end():
    """The long arm alone sets K: measured to the middle of the corner, it grows by 37 / 17."""
    P, Q = arms(9, 11), arms(19, 12)
    f, g = teichmuller_map(P, Q), teichmuller_map(Q, P)
    assert abs(f.K / g.K - 1) <= f.error + g.error and pytest.approx(37 / 17, rel=1e-6) == f.K
