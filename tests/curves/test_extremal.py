"""Extremal length, Jenkins-Strebel differentials, Dehn twists and Kerckhoff's formula."""

import numpy as np
import pytest
import shapely
from pytest import approx

import tmviz
from tests.curves.samples import (
    DOMAINS,
    INF,
    LINE,
    OCTAHEDRON,
    PENTAGON,
    PILLOW,
    curves_around,
    lengths,
    mobius_image,
    nudged,
    obeys_maskit,
    seeded_curves,
    slope_curve,
    slopes,
)
from tmviz import Curve, InputError, Polygon, Sphere, dehn_twist, extremal_length, jenkins_strebel
from tmviz.core.numerics.arrays import xy
from tmviz.curves import heights
from tmviz.curves.kerckhoff import rising_ratios
from tmviz.curves.twists import twist_paths

PANTS = [Curve.around(LINE, chosen) for chosen in ([0, 1], [2, 3], [0, 1, 2, 3])]


def test_the_octahedron_has_its_published_lengths():
    """Fortier Bourque, Martínez-Granado and Vargas Pallete, "The extremal length systole of the
    Bolza surface"."""
    edge, face = (Curve.around(OCTAHEDRON, chosen) for chosen in ([0, 1], [0, 1, 2]))
    assert extremal_length(edge) == approx(8**0.5, rel=1e-11)
    assert extremal_length(face) == approx(2.799574671369356, rel=1e-11)


@pytest.mark.parametrize("tau", [1j, 0.31 + 0.87j])
def test_a_slope_has_twice_the_length_that_it_has_on_the_torus(tau):
    for p, q in [*slopes(2), (8, 5), (-7, 8)]:
        exact = 2 * abs(p + q * tau) ** 2 / tau.imag
        assert extremal_length(slope_curve(tau, p, q)) == approx(exact, rel=1e-10)


@pytest.mark.parametrize("width", [1, 2.5, 60])
def test_a_rectangle_has_its_two_ratios(width):
    R = [0, width, width + 1j, 1j]
    assert extremal_length(Curve.between(R, 1, 3)) == approx(width, rel=1e-10)
    assert extremal_length(Curve.between(R, 0, 2)) == approx(1 / width, rel=1e-10)


def test_an_arc_of_a_polygon_has_the_modulus_of_its_quadrilateral():
    four = Polygon(PENTAGON.punctures, marked=[0, 1, 2, 3])
    length, modulus = extremal_length(Curve.between(PENTAGON, 0, 2)), tmviz.modulus(four)
    assert min(abs(length / modulus - 1), abs(length * modulus - 1)) < 1e-10


def test_seeded_curves_are_invariant_and_obey_the_inequalities():
    rng = np.random.default_rng(0)
    for c, f, image in seeded_curves(5, 8, (4, 7), 4):
        assert lengths(mobius_image(image, rng)) == approx(lengths(image), rel=1e-9)
        assert (np.abs(np.log(lengths(image) / lengths(c))) <= np.log(f.K) + 1e-9).all()
        assert obeys_maskit(*lengths(image))


@pytest.mark.parametrize("name", DOMAINS)
def test_the_norm_is_the_length_and_the_leaves_are_the_curve(name):
    for c in curves_around(DOMAINS[name])[::3]:
        phi = jenkins_strebel(c, [2])
        [cylinder] = phi.cylinders()
        assert phi.norm == approx(4 * extremal_length(c), rel=1e-9)
        assert phi.norm == approx(cylinder.circumference * cylinder.height, rel=1e-9)
        z = cylinder.leaf(0.37)
        middle, step = (z[1:] + z[:-1]) / 2, np.diff(z)
        if np.abs(z).max() < 30:
            assert np.sqrt(phi(middle) * step**2).sum() == approx(cylinder.circumference, rel=2e-3)
            assert Curve(c.domain, z if c.is_arc else z[:-1]) == c


@pytest.mark.parametrize(
    "domain",
    [
        Sphere([0, 1e-6, 1, 1 + 1e-6j, 2j, INF]),
        Sphere([0, 1, 1j, 1e8, 1e8 + 100j]),
        Polygon([0, 8, 8 + 1j, 1 + 1j, 1 + 5j, 5j]),
    ],
)
def test_crowded_punctures_are_solved(domain):
    for c in curves_around(domain, 2)[:6]:
        assert jenkins_strebel(c).norm == approx(extremal_length(c), rel=1e-9)
        assert obeys_maskit(*lengths(c) * (2 if c.is_arc else 1))


def test_the_heights_of_a_polygons_differential_give_it_back():
    """The L is made of a 2 x 1 and a 1 x 1 rectangle of dz²."""
    L = DOMAINS["L"]
    phi = jenkins_strebel([Curve.between(L, 1, 5), Curve.between(L, 3, 5)], [1, 1])
    assert phi(np.array([0.3 + 0.4j, 0.5 + 1.7j, 1.6 + 0.2j])) == approx(1, abs=1e-9)
    assert [c.circumference for c in phi.cylinders()] == approx([2, 1])
    areas = [shapely.Polygon(xy(c.outline)).area for c in phi.cylinders()]
    assert areas == approx([2, 1], rel=1e-4)
    assert all(shapely.LinearRing(xy(c.outline)).is_ccw for c in phi.cylinders())


def test_the_circumferences_are_half_of_the_lengths_gradient():
    weights, h = np.array([1, 2, 0.5]), 1e-4
    for cylinder, step in zip(jenkins_strebel(PANTS, weights).cylinders(), h * np.eye(3)):
        rise = extremal_length(PANTS, weights + step) - extremal_length(PANTS, weights - step)
        assert rise / (4 * h) == approx(cylinder.circumference, rel=1e-7)


def test_curves_that_no_single_slide_untangles():
    grid = Sphere([x + 1j * y for x in range(3) for y in range(3)])
    groups = [3, 4, 5, 6], [3, 6], [0, 1, 2], [0, 1], [7, 8], [4, 5]
    family = [Curve.around(grid, chosen) for chosen in groups]
    turned = tmviz.teichmuller_map(grid, Sphere(np.exp(1j) * grid.punctures))
    assert extremal_length(family) == approx(extremal_length(map(turned.push, family)), rel=1e-9)


def test_weights_are_quadratic_and_equal_curves_add_up():
    a, b, _ = PANTS
    assert extremal_length([a, a, b], [1, 2, 0]) == approx(9 * extremal_length(a), rel=1e-12)
    assert extremal_length([a, b], [1, 1e-6]) == approx(extremal_length(a), rel=1e-5)
    assert extremal_length([a, b], [3e50, 6e50]) == approx(9e100 * extremal_length([a, b], [1, 2]))
    assert extremal_length(a, [0]) == 0


@pytest.mark.parametrize(
    ("curves", "weights", "cause"),
    [
        ([PANTS[0], Curve.around(LINE, [1, 2])], None, "must be disjoint"),
        (PANTS, [1, 2], "one number for each"),
        (PANTS, [1, -1, 1], "none may be negative"),
        (PANTS, [1, np.nan, 1], "must be finite"),
        (PANTS, [1, 1e-7, 1], "over 1e6"),
        (PANTS, [0, 0, 0], "All heights are 0"),
        ([], None, "is empty"),
        (LINE, None, "Expected a curve"),
    ],
)
def test_wrong_curves_and_heights_are_refused(curves, weights, cause):
    with pytest.raises(InputError, match=cause):
        jenkins_strebel(curves, weights)


def test_a_solve_that_falls_short_says_so(monkeypatch):
    monkeypatch.setattr(heights, "MAX_CORRECTIONS", 1)
    with pytest.raises(tmviz.ConvergenceError, match="nine digits"):
        extremal_length(Curve.around(nudged(LINE), [1, 3]))


@pytest.mark.parametrize("n", [1, -2])
def test_a_twist_is_the_map_of_its_braid(n):
    S = nudged(LINE)
    c, z = Curve.around(S, [0, 1]), np.array([0.5 + 0.7j, 2 - 1j])
    f, g = dehn_twist(c, n), tmviz.teichmuller_map(S, S, braid=[np.sign(n)] * 2 * abs(n))
    assert abs(n) * extremal_length(c) == approx(f.K**0.5 - f.K**-0.5, rel=1e-10)
    assert (f.K, *f(z)) == approx((g.K, *g(z)), rel=1e-8)


@pytest.mark.parametrize("name", ["pillow", "roots", "infinity first"])
def test_the_paths_of_a_twist_are_in_its_class(name):
    S = DOMAINS[name]
    c, *_, d = curves_around(S, 2)
    for curve, other in ((c, d), (d, c)):
        f = tmviz.teichmuller_map(S, S, paths=list(twist_paths(curve, -1).T))
        assert f.push(other) == dehn_twist(curve, -1).push(other)
        assert f.push(other).intersections(other) == curve.intersections(other) ** 2


def test_a_twist_beside_a_boundary_turns_the_same_way():
    P = tmviz.Disk([], landmarks=[-0.5, 0, 0.5])
    S = Sphere([-0.5, 0, 0.5, INF])
    c, d = Curve.around(P, [0, 1]), Curve.around(P, [1, 2])
    f = dehn_twist(c)
    on_sphere = dehn_twist(Curve.around(S, [0, 1])).push(Curve.around(S, [1, 2]))
    assert f.push(c) == c and Curve(S, f.push(d).geodesic()[:-1]) == on_sphere
    assert dehn_twist(Curve.around(P, [0, 1, 2])).K == dehn_twist(c, 0).K == 1


def test_wrong_twists_are_refused():
    with pytest.raises(InputError, match="An arc has no"):
        dehn_twist(Curve.between(PENTAGON, 0, 2))
    with pytest.raises(InputError, match="whole number"):
        dehn_twist(Curve.around(PILLOW, [0, 1]), 0.5)


@pytest.mark.parametrize("name", ["pentagon", "landmark", "one mark", "pillow", "roots"])
def test_ratios_climb_to_K(name):
    P = DOMAINS[name]
    f = tmviz.teichmuller_map(P, nudged(P))
    ratios = [stage.ratio for stage in rising_ratios(f)]
    assert ratios == sorted(ratios) and ratios[-1] < f.K * (1 + 1e-9)
    assert f.K - ratios[-1] < (1e-9 if name == "pentagon" else 0.01) * (f.K - 1)
