"""`differential`: φ, typed as a function."""

import cmath

import numpy as np
import pytest
from pytest import approx

import tmviz
from tmviz import Disk, HalfPlane, InputError, Sphere, differential

S = Sphere([-1, 0, 1, np.inf])
ROOTS = Sphere(np.exp(2j * np.pi * np.arange(6) / 6))
POINTS = np.array([0.3 + 0.4j, 0.1 + 0.7j])


@pytest.mark.parametrize(
    ("domain", "function"),
    [
        (S, lambda z: 1j / (z**3 - z)),
        (S, lambda z: cmath.exp(1j) / (z**3 - z)),
        (ROOTS, lambda z: z**2 / (z**6 - 1)),
        (ROOTS, lambda z: 1 / (z**6 - 1)),
        (HalfPlane([-1, 0, 1, np.inf]), lambda z: 1 / (z**3 - z)),
        (Disk([1, 1j, -1, -1j]), lambda z: 1j / (z**4 - 1)),
        (Disk([], landmarks=[-0.5, 0.5]), lambda z: 1 / ((z**2 - 0.25) * (z**2 - 4))),
        ([0, 2, 2 + 1j, 1j], lambda z: -3),
    ],
)
def test_a_typed_differential_has_the_typed_values(domain, function):
    assert differential(domain, function)(POINTS) == approx([*map(function, POINTS)], rel=1e-10)


def test_a_maps_own_differential_can_be_typed_back():
    f = tmviz.teichmuller_map(*tmviz.examples.pair("hexagon"))
    z = f.source.punctures.mean() + POINTS / 10
    assert differential(f.source, f.phi)(z) == approx(f.phi(z), rel=1e-9)
    assert differential(f.source, f.phi).norm == approx(1, rel=1e-9)


def test_a_multiple_zero_stays_whole():
    assert differential(ROOTS, lambda z: z**2 / (z**6 - 1)).zeros == approx([0, 0], abs=1e-10)


@pytest.mark.parametrize(
    ("domain", "function", "cause"),
    [
        (S, lambda z: 1 / (z**2 - 1), "infinity is a puncture"),
        (S, lambda z: 1 / (z**2 * (z - 1)), "simple poles"),
        (S, lambda z: 1 / (z * (z - 1) * (z - 2)), "no differential"),
        (S, lambda z: np.conj(1 / (z**3 - z)), "holomorphic"),
        (ROOTS, lambda z: z**3 / (z**6 - 1), "infinity is no puncture"),
        ([0, 2, 2 + 1j, 1j], 1j, "not real along"),
        ([0, 2, 3 + 1j, 1j], 1, "real along the boundary"),
        (S, lambda z: z * np.nan, "not finite"),
        (S, "1 / z", "not a str"),
        (S, lambda z: [1, 2], "one number"),
        ([0, 1, 1j], 1, "no differential but 0"),
    ],
)
def test_what_is_no_differential_is_refused(domain, function, cause):
    with pytest.raises(InputError, match=cause):
        differential(domain, function)
