"""The hyperbolic metric: closed forms, its curvature, and geodesics against their lengths."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import ellipk

import tmviz
from tests.curves.samples import (
    DOMAINS,
    INF,
    OCTAHEDRON,
    PENTAGON,
    PILLOW,
    curves_around,
    nudged,
    slope_curve,
    slopes,
)
from tmviz import Curve, Sphere, hyperbolic_density, hyperbolic_length
from tmviz.curves import uniformization
from tmviz.curves.hyperbolic import collar_edges


def trace(curve):
    return 2 * np.cosh(hyperbolic_length(curve) / 2)


def measured(domain, z):
    return hyperbolic_density(domain, (z[1:] + z[:-1]) / 2) @ np.abs(np.diff(z))


def test_the_traces_of_congruence_subgroups_are_whole_numbers():
    assert trace(Curve.around(PILLOW, [0, 1])) == approx(6, rel=1e-11)
    assert trace(Curve.around(OCTAHEDRON, [0, 1])) == approx(14, rel=1e-11)


def test_the_slopes_of_the_hexagonal_torus_have_markovs_numbers():
    """A geodesic of the punctured torus has the trace 3m, and half of the length."""
    traces = (trace(slope_curve(np.exp(1j * np.pi / 3), *slope)) for slope in slopes(3))
    numbers = np.sqrt(np.array(list(traces)) + 2) / 3
    assert numbers == approx(numbers.round(), abs=1e-9)
    assert set(numbers.round()) == {1, 2, 5, 13, 29}


def test_three_punctures_have_the_density_of_the_modular_function():
    x = np.array([0.01, 0.3, 0.5, 0.9])
    exact = np.pi / (4 * x * (1 - x) * ellipk(x) * ellipk(1 - x))
    assert hyperbolic_density(Sphere([0, 1, INF]), x) == approx(exact, rel=1e-10)


@pytest.mark.parametrize("width", [1, 1.7, 30])
def test_the_two_arcs_of_an_ideal_quadrilateral(width):
    a, b = (hyperbolic_length(Curve.between([0, width, width + 1j, 1j], k, k + 2)) for k in (0, 1))
    assert np.sinh(a / 2) * np.sinh(b / 2) == approx(1, rel=1e-9)


def test_a_tight_pair_has_the_length_of_its_neck():
    """As ε tends to 0, 2π² / ℓ is log(1 / ε) plus a constant."""
    spheres = (Sphere([0, eps, 1, 2 + 1j, INF]) for eps in (1e-50, 1e-70))
    first, second = (2 * np.pi**2 / hyperbolic_length(Curve.around(S, [0, 1])) for S in spheres)
    assert second - first == approx(np.log(1e20), rel=1e-4)


def test_a_regular_ideal_pentagon():
    P = np.exp(2j * np.pi * np.arange(5) / 5)
    assert np.cosh(hyperbolic_length(Curve.between(P, 0, 2))) == approx(2 + 5**0.5, rel=1e-10)


@pytest.mark.parametrize("name", DOMAINS)
def test_the_curvature_is_minus_one(name):
    P, z, h = DOMAINS[name], 0.31 + 0.77j, 1e-3
    u = np.log(hyperbolic_density(P, z + h * np.array([0, 1, 1j, -1, -1j])))
    assert (u[1:].sum() - 4 * u[0]) / h**2 == approx(np.exp(2 * u[0]), rel=1e-3)


@pytest.mark.parametrize("name", DOMAINS)
def test_a_geodesic_is_in_its_class_and_has_its_length(name):
    P = nudged(DOMAINS[name])
    for c in (c for c in curves_around(P)[::3] if not c.is_boundary):
        z = c.geodesic()
        assert Curve(P, z if c.is_arc else z[:-1]) == c
        if np.abs(z).max() < 30:
            assert measured(P, z) == approx(hyperbolic_length(c), rel=2e-3)


@pytest.mark.parametrize("name", ["L", "landmark", "two marks", "half-plane"])
def test_a_symmetric_arc_ends_on_the_boundary(name):
    for c in filter(lambda c: c.is_arc, curves_around(DOMAINS[name])):
        assert c.sampled(c.domain, lambda z: z) == c and len(collar_edges(c)) == 2


@pytest.mark.parametrize("c", [Curve.around(PILLOW, [0, 1]), Curve.between(PENTAGON, 0, 2)])
def test_a_collars_edges_are_longer_by_the_cosh_of_its_width(c):
    length = hyperbolic_length(c)
    stretch = 1 / np.tanh(length if c.is_arc else length / 2)
    assert [measured(c.domain, z) for z in collar_edges(c)] == approx([length * stretch] * 2, 2e-3)


def test_the_density_at_special_points():
    assert hyperbolic_density(PILLOW, [0, INF]).tolist() == [INF, 0]
    assert np.isnan(hyperbolic_density(PENTAGON, 9))
    assert hyperbolic_density(PENTAGON, np.ones((2, 3))).shape == (2, 3)


def test_curves_on_one_sphere_share_its_metric(monkeypatch):
    S = nudged(OCTAHEDRON, seed=77)
    first = hyperbolic_length(Curve.around(S, [0, 1]))
    monkeypatch.setattr(uniformization, "MAX_STEPS", 0)
    assert hyperbolic_length(Curve.around(Sphere(S.punctures), [0, 2])) == approx(first, rel=0.2)
    with pytest.raises(tmviz.ConvergenceError, match="not found"):
        hyperbolic_length(Curve.around(nudged(S), [0, 2]))
