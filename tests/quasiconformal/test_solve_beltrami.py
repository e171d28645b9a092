"""`solve_beltrami`, against closed forms and against the period method."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tmviz
from tests.core.reference import CASES, SQUARE, L
from tests.test_new_kind import Strip
from tmviz import Disk, HalfPlane, InputError, Polygon, Sphere, solve_beltrami
from tmviz.quasiconformal.coefficient import Coefficient
from tmviz.quasiconformal.coordinates import coordinates_of
from tmviz.quasiconformal.refining import Problem

PLANE = Sphere([0, 1, -1.5, math.inf])
DISK = Disk([1, 1j, -1, -1j])
PENTAGON = CASES["pentagons"].source


def bump(centre, width, height=0.4):
    return lambda z: height * np.exp(-(np.abs((z - centre) / width) ** 2))


def points_in(domain, count=200):
    z, rng = np.asarray(domain.window() or domain.outline()), np.random.default_rng(0)
    x, y = (rng.uniform(part.min(), part.max(), count) for part in (z.real, z.imag))
    return (x + 1j * y)[domain.contains(x + 1j * y)]


def smooth(z):
    return (z + 0.38 * z.conjugate() * np.exp(-(np.abs(z) ** 2))) / (1 + 0.38 / np.e)


def smooth_mu(z):
    e = 0.38 * np.exp(-(np.abs(z) ** 2))
    return e * (1 - np.abs(z) ** 2) / (1 - z.conjugate() ** 2 * e)


CLOSED_FORMS = {
    "constant": (PLANE, 0.3j, lambda z: (z + 0.3j * z.conj()) / (1 + 0.3j)),
    "smooth": (PLANE, smooth_mu, smooth),
    "on the unit disk": (
        PLANE,
        lambda z: 0.3 * (np.abs(z) < 1),
        lambda z: np.where(np.abs(z) < 1, z + 0.3 * z.conj(), z + 0.3 / z) / 1.3,
    ),
    "z|z|": (PLANE, lambda z: z / z.conj() / 3, lambda z: z * np.abs(z)),
    "z/√|z|": (PLANE, lambda z: -z / z.conj() / 3, lambda z: z / np.abs(z) ** 0.5),
    "z|z| on the disk": (DISK, lambda z: z / z.conj() / 3, lambda z: z * np.abs(z)),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_closed_forms(name):
    P, mu, exact = CLOSED_FORMS[name]
    f, z = solve_beltrami(P, mu), points_in(P)
    assert np.abs(f(z) - exact(z)).max() < min(f.error, 1e-3) and f.error < 0.02
    assert_allclose(f.inverse(f(z)), z, atol=1e-12)
    assert type(f.target) is type(P)


def test_a_smooth_mu_converges_at_third_order():
    problem = Problem(coordinates_of(PLANE), Coefficient(smooth_mu, PLANE))
    z, meshes = points_in(PLANE), [problem.first_mesh, problem.first_mesh.refined()]
    coarse, fine = (np.abs(problem.preview(mesh, 1)(z) - smooth(z)).max() for mesh in meshes)
    assert coarse / fine > 6


def test_tol_refines_or_says_that_it_cannot(monkeypatch):
    z, mu = points_in(SQUARE), bump(0.4 + 0.5j, 0.25)
    rough, fine = solve_beltrami(SQUARE, mu), solve_beltrami(SQUARE, mu, tol=3e-5)
    assert fine.error < 3e-5 < rough.error and np.abs(rough(z) - fine(z)).max() < rough.error
    monkeypatch.setattr("tmviz.quasiconformal.refining.MOST", (1000, 1000))  # to give up sooner
    with pytest.raises(tmviz.ConvergenceError, match="larger tol"):
        solve_beltrami(SQUARE, 0.3, tol=1e-12)


@pytest.mark.parametrize(
    "vertices", [L, [0, 60, 60 + 1j, 1j], L[::-1], [0, 1, 1 + 0.5j, 1, 2, 2 + 1j, 1j]]
)
def test_a_real_constant_stretches_a_rectilinear_polygon(vertices):
    f, z = solve_beltrami(vertices, 1 / 3), np.array(vertices)
    stretched, w = z + z.real, f.target.vertices
    assert_allclose(
        (w - w[0]) / (w[1] - w[0]),
        (stretched - stretched[0]) / (stretched[1] - stretched[0]),
        atol=1e-6,
    )
    assert pytest.approx(2) == f.K and f.error < 1e-5


@pytest.mark.parametrize(
    "P", [PENTAGON, Polygon(L, marked=[0, 1, 4, 5]), DISK], ids=["pentagon", "L", "disk"]
)
def test_a_teichmuller_coefficient_gives_the_geodesics_map(P):
    g = tmviz.geodesic(tmviz.basis(P)[0], 0.3)
    f, z = solve_beltrami(P, g.mu), points_in(P, 40)
    assert np.abs(f(z) - g(z)).max() < f.error < 5e-3 and pytest.approx(g.K) == f.K


DOMAINS = {
    "landmarks": (Polygon([0, 1, 3, 3 + 1j, 1j], [0, 1, 3], landmarks=[1 + 0.5j]), 1 + 0.4j),
    "no marks": (Disk([], landmarks=[0, 0.5]), 0.3j),
    "half-plane": (HalfPlane([-1, 0, 2, 3]), 1 + 0.5j),
    "no infinity": (Sphere([1, 1j, -1, -1j]), 0.3),
    "unbounded": (
        Polygon([0, math.inf, 1j], angles=[np.pi / 2, 0, np.pi / 2], landmarks=[1 + 0.5j]),
        0.7 + 0.5j,
    ),
    "a new kind": (Strip([0, 1, 1 + 1j, 1j]), 0.5 + 0.5j),
}


@pytest.mark.parametrize("name", DOMAINS)
def test_on_every_kind_it_has_the_given_mu_and_serves_as_a_start(name):
    P, c = DOMAINS[name]
    f, h = solve_beltrami(P, bump(c, 0.5, 0.3 + 0.2j)), 1e-4
    f_x, f_y = (f(c + step) - f(c - step) for step in (h, 1j * h))
    assert (f_x + 1j * f_y) / (f_x - 1j * f_y) == pytest.approx(f.mu(c), abs=5e-3)
    assert type(f.target) is type(P) and (f(P.punctures) == f.target.punctures).all()
    assert f.inverse(f(c)) == pytest.approx(c, abs=1e-9) and f.k == pytest.approx(abs(0.3 + 0.2j))
    assert 1 < tmviz.teichmuller_map(P, f.target, start=f).K < f.K


def test_the_error_covers_that_at_a_reflex_corner():
    mu, z = bump(1.3 + 0.6j, 0.6, 0.4j), 1 + 1j - 0.01 * np.array([1, 1j, 1 + 1j])
    f = solve_beltrami(L, mu)
    assert np.abs(f(z) - solve_beltrami(L, mu, tol=f.error / 4)(z)).max() < f.error / 1.5


def test_a_trivial_coefficient_moves_no_vertex():
    def twist(z):
        d = (z - 1.5 - 1.3j) / 1.1
        q = -1.6j * np.maximum(1 - np.abs(d) ** 2, 0)
        return q * d**2 / (1 + q * np.abs(d) ** 2)

    f = solve_beltrami(PENTAGON, twist)
    assert f.K > 2 and np.abs(f.target.vertices - PENTAGON.vertices).max() < f.error


def test_an_image_that_overlaps_itself_is_found_on_the_model():
    C = Polygon(
        [0, 3, 3 + 3j, 1.6 + 3j, 1.6 + 2j, 2 + 2j, 2 + 1j, 1 + 1j, 1 + 2j, 1.4 + 2j, 1.4 + 3j, 3j],
        [0, 1, 2, 11],
    )
    f = solve_beltrami(C, lambda z: -0.5 * np.exp(-(np.abs(z - 1.5 - 0.5j) ** 2)))
    assert not f.target.is_embedded()
    assert_allclose(f.target.angles, C.angles, atol=1e-9)
    assert f.inverse(f(0.5 + 0.5j)) == pytest.approx(0.5 + 0.5j, abs=1e-8)


def test_points_outside_and_on_the_boundary():
    f = solve_beltrami(SQUARE, bump(0.2, 0.5, 0.4j))
    assert np.isnan([f(2), f.inverse(5j), f.mu(-1), f(math.nan)]).all() and f(
        np.zeros((2, 0))
    ).shape == (2, 0)
    a, b = f.target.vertices[:2]
    assert np.abs(((f(np.linspace(0, 1, 9)) - a) / (b - a)).imag).max() < 1e-12


def test_mu_may_take_one_point_at_a_time_or_give_one_number():
    assert pytest.approx(3) == solve_beltrami(SQUARE, lambda z: 0.5 if z.real < 0.5 else 0).K
    assert pytest.approx(1.5) == solve_beltrami(SQUARE, lambda z: 0.2).K


@pytest.mark.parametrize(
    ("P", "mu", "words"),
    [
        (SQUARE, 1, r"reaches 1 at z = "),
        (SQUARE, bump(0.3 + 0.6j, 0.2, 1), r"reaches 1 at z = 0\.3\+0\.6j"),
        (DISK, lambda z: z, "reaches 1 at z = "),
        (PLANE, lambda z: 0.01 / (z - 2j), r"reaches .* at z = .*\+(2|1\.9)"),
        (SQUARE, lambda z: np.where(z.real > 0.8, np.nan, 0), r"not finite at z = 0\.8"),
        (SQUARE, math.inf, "not finite"),
        (SQUARE, "0.3", "a number or a function"),
        (SQUARE, lambda z: None, "not finite|one number"),
        (SQUARE, lambda z: (0.1, 0.2), "one number for each point"),
    ],
)
def test_a_bad_mu_is_refused_with_its_place(P, mu, words):
    with pytest.raises(InputError, match=words):
        solve_beltrami(P, mu)


@pytest.mark.parametrize("P", [SQUARE, Sphere([0, 1, 1j, math.inf])], ids=["square", "sphere"])
def test_it_draws_and_plays_like_any_map(P):
    f = solve_beltrami(P, bump(0.5 + 0.5j, 0.3))
    assert repr(tmviz.draw(f)) == "Picture(|μ| ≤ 0.400; Image)"
    assert "K = 2.3333" in repr(tmviz.MapPlot(f, cells=4).picture())
    assert "|μ| ≤ 0.4000" in repr(tmviz.MuPlot(f).picture())
    assert "t = 0.50, K = 1.49" in repr(tmviz.GeodesicPlayer(f, cells=4).picture())
    with pytest.raises(InputError, match="needs the extremal map"):
        tmviz.MapPlot(f, chain=True).picture()
