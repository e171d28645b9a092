"""Annuli and rings: moduli, conformal maps, and Teichmüller maps with no mark or one."""

import pickle

import numpy as np
import pytest
from scipy.special import ellipk, ellipkm1

import tmviz
from tests.covers.samples import SQUARE, inside, mu_by_differences, random_ring
from tmviz import Annulus, InputError, Ring, teichmuller_map

FRAME = Ring(SQUARE, SQUARE / 2)
SLIT = Ring([0, 4, 4 + 2j, 2j], [1 + 1j, 2 + 1j, 2.5 + 1.5j, 2 + 1j])


@pytest.mark.parametrize("a", [0.2, 0.5, 0.9])
def test_a_square_in_a_square_has_bowmans_modulus(a):
    """The closed form is in Hakula, Rasila and Vuorinen, SIAM J. Sci. Comput. 33 (2011)."""
    q, n = np.exp(-np.pi * (1 + a) / (1 - a)), np.arange(-9, 10)
    v = ((q ** (n + 0.5) ** 2).sum() / (q**n**2).sum()) ** 2
    u = np.sqrt(1 - v * v)
    r = ((u - v) / (u + v)) ** 2
    complement = 4 * u * v / (u + v) ** 2 * (1 + r)  # 1 - r², without cancellation
    exact = ellipk(complement) / ellipkm1(complement) / 8
    R = Ring(SQUARE, a * SQUARE)
    assert abs(R.modulus() / exact - 1) < R.error < 1e-12


def test_a_symmetric_ring_is_four_quadrilaterals():
    R = Ring([-2 - 1j, 2 - 1j, 2 + 1j, -2 + 1j], [-0.7, 0.7])
    quarter = tmviz.Polygon([0, 0.7, 2, 2 + 1j, 1j], marked=[1, 2, 4, 0])
    assert abs(4 * tmviz.modulus(R) / tmviz.modulus(quarter) - 1) < R.error + 1e-11


@pytest.mark.parametrize("seed", [0, 3, 22, 101])
def test_the_error_covers_a_turn_and_the_map_can_be_undone(seed):
    outer, inner = random_ring(np.random.default_rng(seed))
    R, other = Ring(outer, inner), Ring(3j + outer[::-1] * 1j**0.3, 3j + inner * 1j**0.3)
    assert abs(R.modulus() / other.modulus() - 1) <= R.error + other.error < 1e-11
    f = R.conformal_map()
    w = inside(f.target, 40)
    assert np.abs(f(f.inverse(w)) - w).max() < 1e-11
    assert f.target.contains(f(inside(R, 100))).all()


def test_the_conformal_map_keeps_the_symmetry_and_the_boundaries():
    f, z = FRAME.conformal_map(), inside(FRAME, 20)
    assert np.allclose(f(1j * z), 1j * f(z), atol=1e-12, rtol=0)
    assert np.allclose(f([1, 1 + 1j, 0.5j]), [1, 1j**0.5, 1j * f.target.r], atol=1e-12, rtol=0)
    assert np.abs(mu_by_differences(f, z)).max() < 1e-7
    assert np.isnan(f([0, 2, np.inf, np.nan])).all()


def test_grotzschs_map_is_exact():
    f, z = teichmuller_map(Annulus(1, 2), Annulus(1, 8)), inside(Annulus(1, 2), 20)
    assert pytest.approx(3, rel=1e-15) == f.K
    assert np.allclose(f(z), z * np.abs(z) ** 2, rtol=1e-14, atol=0)
    assert np.allclose(f.mu(z), z / z.conj() / 2)
    assert np.allclose(f.phi(z), 1 / (z**2 * 2 * np.pi * np.log(2)))
    assert f.geodesic(0.5).target.modulus() == pytest.approx(3**0.5 * f.source.modulus())


@pytest.mark.parametrize("marks", [(), (1 + 0.3j, 3), (0.5, 1.5 + 1j), (0.6 + 0.2j, 3 + 0.5j)])
def test_a_map_of_rings_has_constant_dilatation(marks):
    P, Q = Ring(FRAME.outer, FRAME.inner, marks[:1]), Ring(SLIT.outer, SLIT.inner, marks[1:])
    f, g, z = teichmuller_map(P, Q), teichmuller_map(Q, P), inside(P, 12)
    assert abs(f.K / g.K - 1) <= f.error + g.error
    assert np.abs(g(f(z)) - z).max() < 1e-9
    assert np.allclose(mu_by_differences(f, z), f.mu(z), atol=1e-6)
    ratio = Q.modulus() / P.modulus()
    if P.location == "inside":
        assert ratio * 1.01 < f.K and f.phi.poles.tolist() == [marks[0]]
        assert abs(f(marks[0] + 1e-9) - marks[1]) < 1e-6
    else:
        assert pytest.approx(ratio, rel=1e-12) == f.K


@pytest.mark.parametrize("marks", [(), (0.6 + 0.2j, 3 + 0.5j)])
def test_a_ring_on_the_geodesic_is_at_its_distance_from_both_ends(marks):
    P, Q = Ring(FRAME.outer, FRAME.inner, marks[:1]), Ring(SLIT.outer, SLIT.inner, marks[1:])
    f = teichmuller_map(P, Q)
    now = (g := f.geodesic(0.25)).target
    afresh = Ring(now.outer, now.inner, now.points)
    distances = teichmuller_map(P, afresh).distance, teichmuller_map(afresh, Q).distance
    assert np.allclose(distances, [f.distance / 4, 3 * f.distance / 4], atol=1e-9, rtol=0)
    assert np.abs(g.inverse(g(z := inside(P, 5))) - z).max() < 1e-9


def test_an_image_far_down_a_dead_end_gets_a_warning_and_mu_stays_right():
    R = Ring([0, 2, 2 + 0.9j, 6 + 0.9j, 6 + 1.1j, 2 + 1.1j, 2 + 2j, 2j], 1 + 1j + SQUARE / 2)
    f, z = teichmuller_map(R, R), 5.5 + 1.02j
    with pytest.warns(UserWarning, match="dead end"):
        f(z)
    # Between two walls, dζ/dz is a multiple of exp(-π z / width).
    mu = teichmuller_map(R, Annulus(1, 9)).mu([4 + 1j, 4 + 1.02j])
    assert np.angle(mu[1] / mu[0]) == pytest.approx(2 * np.pi * 0.02 / 0.2, abs=1e-6)


def test_a_solved_ring_can_go_to_another_process():
    FRAME.modulus()
    assert pickle.loads(pickle.dumps(FRAME)).conformal_map()(0.7) == FRAME.conformal_map()(0.7)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Annulus(2, 1), "less than the outer"),
        (lambda: Annulus(0, 1), "r must"),
        (lambda: Annulus(1, 2, [1.5, -1.5]), "no marked point or one"),
        (lambda: Annulus(1, 2, [0]), "in its hole"),
        (lambda: Ring(SQUARE / 2, SQUARE), "strictly inside"),
        (lambda: Ring(SQUARE, [0, 1]), "not touch"),
        (lambda: Ring(SQUARE, [0]), "at least 2"),
        (lambda: Ring(SQUARE, SQUARE[[0, 2, 1, 3]] / 2), "crosses"),
        (lambda: teichmuller_map(FRAME, Annulus(1, 2, [1])), "as many"),
        (lambda: teichmuller_map(Annulus(1, 2, [2]), Annulus(1, 2, [1])), "same boundary"),
        (lambda: teichmuller_map(FRAME, SQUARE), "from a ring to a polygon"),
        (lambda: teichmuller_map(FRAME, FRAME, matrix=[[1, 1], [0, 1]]), "for tori"),
    ],
)
def test_bad_input_names_its_cause(make, words):
    with pytest.raises(InputError, match=words):
        make()
