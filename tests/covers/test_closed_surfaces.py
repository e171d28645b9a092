"""Tori and translation surfaces: affine maps, lifted maps, classes and straight lines."""

import numpy as np
import pytest

import tmviz
from tests.covers.samples import REGULAR, glued_gap, inside, mu_by_differences, random_glued
from tmviz import InputError, Torus, TranslationSurface, teichmuller_map

OCTAGON, TABLE = map(tmviz.examples.shape, tmviz.examples.TRANSLATION_SURFACES)
TORI = Torus(0.1 + 1.1j, [0.1, 0.4 + 0.6j]), Torus(0.3 + 1.5j, [0.2j, 0.7 + 0.5j])
rng = np.random.default_rng(1)
PAIRS = {
    "tori": TORI,
    "square tori": (Torus(1j, [0, 0.5 + 0.5j]), Torus(1j, [0, 0.5 + 0.25j])),
    "octagon to table": (OCTAGON, TABLE),
    "octagons": (random_glued(rng, 8, False), random_glued(rng, 8, True)),
    "decagons": (random_glued(rng, 10, True), random_glued(rng, 10, False)),
    "clockwise": (TranslationSurface(REGULAR[::-1]), TranslationSurface(TABLE.vertices[::-1])),
}


def ratio(matrix):
    return np.divide(*np.linalg.svd(matrix)[1])


@pytest.mark.parametrize("name", PAIRS)
def test_a_lifted_map_is_a_teichmuller_map_of_the_surface(name):
    P, Q = PAIRS[name]
    f, g, z = teichmuller_map(P, Q), teichmuller_map(Q, P), inside(P, 12)
    assert abs(f.K / g.K - 1) <= f.error + g.error < 1e-9
    assert max(P.separation(h(f(z)), z).max() for h in (g, f.inverse)) < 1e-9
    assert glued_gap(f) < 1e-9
    assert np.allclose(mu_by_differences(f, z), f.mu(z), atol=1e-5)
    assert len(f.phi.zeros) - len(f.phi.poles) == 4 * P.genus - 4
    assert (
        Q.separation(f(f.phi.zeros)[:, None], f.psi.zeros).min(axis=1, initial=0).max(initial=0)
        < 1e-6
    )


@pytest.mark.parametrize("name", ["tori", "octagon to table", "decagons"])
def test_a_surface_on_the_geodesic_is_at_its_distance_from_both_ends(name):
    f = teichmuller_map(*PAIRS[name])
    now = f.geodesic(0.25).target
    distances = teichmuller_map(f.source, now).distance, teichmuller_map(now, f.target).distance
    assert np.allclose(distances, [f.distance / 4, 3 * f.distance / 4], atol=1e-9, rtol=0)
    assert teichmuller_map(f.geodesic(0.25), f).distance == pytest.approx(distances[1], abs=1e-9)


@pytest.mark.parametrize("X", [OCTAGON, TABLE, PAIRS["decagons"][1]])
def test_a_matrix_is_its_own_extremal_map_and_the_spheres_agree(X):
    M, z = np.array([[1.5, 0.7], [-0.2, 0.9]]), inside(X, 10)
    f = teichmuller_map(X, Y := X.transformed(M))
    assert pytest.approx(ratio(M), rel=1e-14) == f.K
    assert np.allclose(f(z), [1, 1j] @ M @ [z.real, z.imag], atol=1e-14, rtol=0)
    assert pytest.approx(f.K, rel=1e-11) == f.flat.K
    nudge = (
        1e-7
        * np.repeat([1, -1], len(X.vertices) // 2)
        * np.tile(np.eye(len(X.vertices) // 2)[1], 2)
    )
    solved = teichmuller_map(X, TranslationSurface(Y.vertices + nudge))
    assert 0 < abs(solved.K / f.K - 1) < 1e-5
    assert Y.separation(solved(z), f(z)).max() < 1e-4


def test_the_regular_octagon_folds_to_roots_of_unity():
    """It is the curve y² = x (x⁴ - 1)."""
    folded = OCTAGON.flatten(OCTAGON.weierstrass_points)
    assert np.allclose(folded, OCTAGON.flat.points, atol=1e-13)
    assert np.allclose(folded[:4] ** 4, 1, atol=1e-13)
    z = inside(OCTAGON, 10)
    assert np.allclose(OCTAGON.lift(OCTAGON.flatten(z), near=z), z, atol=1e-11)
    f = teichmuller_map(OCTAGON, TABLE)
    assert TABLE.separation(f(OCTAGON.weierstrass_points), TABLE.weierstrass_points).max() < 1e-12


def test_the_veech_shear_is_a_multitwist_of_the_same_surface():
    sheared = OCTAGON.transformed([[1, 2 * (1 + 2**0.5)], [0, 1]])
    assert np.allclose(sheared.flat.points[[0, 3, 2, 1, 4]], OCTAGON.flat.points[:5], atol=1e-11)
    assert not np.allclose(OCTAGON.transformed([[1, 2], [0, 1]]).flat.points[:4] ** 4, 1)


@pytest.mark.parametrize("target", [TABLE, OCTAGON.transformed([[1, 1], [0, 1]])])
def test_the_differential_has_norm_one(target):
    area = 2 * 2**0.5
    values = np.abs(teichmuller_map(OCTAGON, target).phi(inside(OCTAGON, 1000)))
    assert values.mean() * area == pytest.approx(1, abs=0.1)


def test_a_square_is_a_torus():
    f = teichmuller_map(
        TranslationSurface([0, 1, 1 + 1j, 1j]), TranslationSurface([0, 1, 2 + 2j, 1 + 2j])
    )
    assert pytest.approx(teichmuller_map(Torus(1j), Torus(1 + 2j)).K, rel=1e-14) == f.K


def test_tori_are_at_their_hyperbolic_distance():
    a, b = 0.3 + 0.8j, -2.1 + 0.4j
    f = teichmuller_map(Torus(a, [0.2]), Torus(b, [0.1j]))
    assert f.distance == pytest.approx(np.arctanh(abs((a - b) / (a - b.conjugate()))), rel=1e-14)
    assert f.target.separation(f(0.2 + 0.3 + 0.4 * a), 0.1j + 0.3 + 0.4 * b) < 1e-14
    assert pytest.approx(f.K, rel=1e-11) == f.flat.K


def test_a_matrix_chooses_the_class():
    M, (P, Q) = np.array([[2, 1], [1, 1]]), TORI
    f = teichmuller_map(Torus(1j), Torus(1j), matrix=M)
    assert pytest.approx(ratio(M), rel=1e-14) == f.K
    assert f(0.1 + 0.3j) == pytest.approx(0.5 + 0.4j)
    assert pytest.approx(ratio(M @ M), rel=1e-13) == (f @ f).K
    # With two points, it is the same as another basis of the target's lattice.
    one, tau = np.array([1, Q.tau]) @ M
    g, h = teichmuller_map(P, Q, matrix=M), teichmuller_map(P, Torus(tau / one, Q.points / one))
    assert pytest.approx(h.K, rel=1e-10) == g.K
    assert Q.separation(g(z := inside(P, 8)), one * h(z)).max() < 1e-9


def test_a_point_that_goes_round_the_torus_changes_the_class():
    P = PAIRS["square tori"][0]
    f = teichmuller_map(P, Torus(1j, [0, 1.5 + 0.5j]))
    assert f.K > 2 and glued_gap(f) < 1e-9
    assert pytest.approx(f.K, rel=1e-10) == teichmuller_map(P, Torus(1j, [0, 0.5 - 0.5j])).K
    assert teichmuller_map(P, Torus(1j, P.points + 1)).K == 1


def test_an_anosov_map_distorts_least_on_its_axis():
    M = np.array([[3, 2], [1, 1]])
    f = Torus.axis(M)
    assert pytest.approx(np.linalg.eigvals(M).max() ** 2, rel=1e-13) == f.K
    on, off = Torus(f.geodesic(0.3).target.tau), Torus(1.1 * f.source.tau)
    assert pytest.approx(f.K, rel=1e-12) == teichmuller_map(on, on, matrix=M).K
    assert teichmuller_map(off, off, matrix=M).K > 1.001 * f.K


def test_straight_lines_close_up_or_end_at_a_cone_point():
    pieces = Torus(1j).flow(0.1 + 0.2j, 2 + 1j, 5**0.5)
    assert len(pieces) == 4 and pieces[-1][-1] == pytest.approx(0.1 + 0.2j)
    side = abs(OCTAGON.vertices[1] - OCTAGON.vertices[0])
    pieces = OCTAGON.flow(0.1 + 0.6j, 1, side * (2 + 2**0.5))
    assert len(pieces) == 3 and pieces[-1][-1] == pytest.approx(0.1 + 0.6j)
    assert OCTAGON.flow(0, OCTAGON.vertices[2], 9)[-1][-1] == OCTAGON.vertices[2]
    pieces = TABLE.flow(0.1, 1 + 2**0.5 * 1j, 30)
    assert np.abs(np.diff(pieces)).sum() == pytest.approx(30)
    assert TABLE.contains(np.mean(pieces, axis=1)).all()


@pytest.mark.parametrize(
    "pair", [TORI, (OCTAGON, TABLE), (tmviz.Annulus(1, 3, [2]), tmviz.Annulus(1, 4, [1.5j]))]
)
def test_the_iteration_on_the_quotient_brackets_k(pair):
    step, k = next(tmviz.iterate(*pair, mesh_size=0.5)), teichmuller_map(*pair).k
    assert step.k_lower <= k <= step.k


def test_distance_matrices():
    D = tmviz.distance_matrix([Torus(1j), Torus(2j), Torus(8j)])
    assert np.allclose(D[0], np.log([1, 2, 8]) / 2)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Torus(2), "above the real axis"),
        (lambda: Torus(1j, [0, 0.2, 0.4]), "up to two"),
        (lambda: Torus(1j, [0, 1j]), "one point of the torus"),
        (lambda: Torus.axis([[1, 1], [0, 1]]), "no axis"),
        (lambda: teichmuller_map(*TORI, matrix=[[2, 0], [0, 1]]), "determinant 1"),
        (lambda: teichmuller_map(*TORI, braid=[1]), "not for a torus"),
        (lambda: teichmuller_map(Torus(1j, [0, 0.5]), Torus(1j, [0, -0.5])), "collide"),
        (lambda: TranslationSurface(REGULAR[:7]), "even number"),
        (lambda: TranslationSurface(tmviz.examples.shape("L")), "L-shaped table"),
        (lambda: OCTAGON.transformed([[0, 1], [1, 0]]), "orientation"),
        (lambda: OCTAGON.flow(5, 1, 1), "inside the polygon"),
        (lambda: teichmuller_map(OCTAGON, PAIRS["decagons"][0]), "8 sides"),
        (lambda: teichmuller_map(OCTAGON, PAIRS["clockwise"][0]), "clockwise"),
        (lambda: teichmuller_map(OCTAGON, Torus(1j)), "two of one kind"),
        (lambda: tmviz.basis(OCTAGON), "flat"),
    ],
)
def test_bad_input_names_its_cause(make, words):
    with pytest.raises(InputError, match=words):
        make()
