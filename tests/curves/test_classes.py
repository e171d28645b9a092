"""Curves as homotopy classes: reading, equality, intersection numbers, and images."""

from itertools import combinations

import numpy as np
import pytest

import tmviz
from tests.curves.samples import (
    DOMAINS,
    LINE,
    PENTAGON,
    PILLOW,
    SQUARE,
    curves_around,
    nudged,
    seeded_curves,
    slope_curve,
    slopes,
)
from tmviz import Curve, InputError, Polygon

CIRCLE = np.exp(2j * np.pi * np.arange(40) / 40)


def test_homotopic_polylines_are_equal_whatever_their_start_and_direction():
    loop = -0.5 + CIRCLE
    wavy = -0.5 + CIRCLE * (1 + 0.3 * np.sin(5 * np.angle(CIRCLE)))
    same = {
        Curve(PILLOW, z)
        for z in (loop, loop[::-1], np.roll(loop, 7), wavy, [*loop, loop[0] + 1e-15j])
    }
    assert same == {Curve.around(PILLOW, [0, 1])} == {Curve.around(PILLOW, [2, 3])}
    assert Curve(PILLOW, 0.5 + CIRCLE) not in same


def test_the_side_on_which_a_curve_passes_a_puncture_matters():
    over = np.array([-1.5, -1 - 0.5j, 0.3j, 1 - 0.5j, 1.5, 1j])
    assert Curve(PILLOW, over) == Curve.around(PILLOW, [0, 2]) != Curve(PILLOW, over.conj())
    assert Curve(PILLOW, over).intersections(Curve(PILLOW, over.conj())) == 4


@pytest.mark.parametrize(
    "points", [[1.5, 2.75 + 2.5j], [1.5 - 1j, 2 + 1j, 3 + 3.5j], 4 + 0.5j + 2.2 * CIRCLE]
)
def test_an_arc_may_end_on_the_boundary_or_be_cut_off_by_it(points):
    arc = Curve(PENTAGON, points)
    assert arc.is_arc and arc == Curve.between(PENTAGON, 2, 0) == Curve.around(PENTAGON, [1, 2])


def test_an_arc_ends_on_its_own_bank_of_a_slit():
    P = Polygon([0, 1, 1 + 1j, 1, 2, 2 + 2j, 2j])
    assert Curve(P, [1 + 0.5j, 0.5 + 2j]) == Curve.between(P, 1, 5)
    assert Curve(P, [1 + 0.5j, 1.5 + 2j]) == Curve.between(P, 2, 5)


@pytest.mark.parametrize(
    ("domain", "points", "cause"),
    [
        (PILLOW, [-2 - 1j, 2 + 1.2j, 2 - 1j, -2 + 1j], "crosses itself"),
        (PILLOW, [-2, 1j, -1j], "passes through puncture 1"),
        (PILLOW, 5j + CIRCLE, "shrunk to a point"),
        (PILLOW, 1 + 0.3 * CIRCLE, "shrunk to puncture 2"),
        (PILLOW, 3 * CIRCLE, "shrunk to puncture 3"),
        (PILLOW, [1j], "at least two points"),
        (PILLOW, [1j, np.inf, 2], "must be finite"),
        (SQUARE, [0.5, 1 + 0.5j], "shrunk to puncture 1"),
        (SQUARE, [0.2, 0.5 + 0.5j, 0.8], "shrunk to a point"),
        (SQUARE, 0.5 + 0.5j + 0.2 * CIRCLE, "shrunk to a point"),
        (SQUARE, [0, 1 + 1j], "passes through puncture"),
        (SQUARE, 5 + CIRCLE, "no part inside"),
        (SQUARE, [-1 + 0.3j, 2 + 0.3j, 2 + 0.6j, -1 + 0.6j], "2 parts inside"),
    ],
)
def test_what_is_no_curve_is_refused_with_its_cause(domain, points, cause):
    with pytest.raises(InputError, match=cause):
        Curve(domain, points)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Curve.around(PILLOW, [1]), "shrunk to puncture 1"),
        (lambda: Curve.around(PILLOW, [0, 1, 2]), "shrunk to puncture 3"),
        (lambda: Curve.around(PILLOW, []), "shrunk to a point"),
        (lambda: Curve.around(PILLOW, [0, 4]), "no puncture 4"),
        (lambda: Curve.around(PILLOW, [0, 1j]), "no puncture 1j"),
        (lambda: Curve.around(PENTAGON, [0, 2]), "follow each other"),
        (lambda: Curve.between(PENTAGON, 0, 1), "shrunk to puncture 1"),
        (lambda: Curve.between(PENTAGON, 0, 4), "shrunk to puncture 0"),
        (lambda: Curve.between(PILLOW, 0, 2), "no sides"),
        (lambda: Curve.around(PILLOW, [0, 1]).intersections([0, 1]), "Expected a curve"),
        (lambda: Curve.around(PILLOW, [0, 1]).intersections(Curve.around(LINE, [0, 1])), "another"),
        (lambda: tmviz.teichmuller_map(PILLOW, PILLOW).push([0, 1]), "takes a tmviz.Curve"),
    ],
)
def test_a_wrong_choice_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_slopes_meet_twice_as_often_as_on_the_torus():
    curves = {slope: slope_curve(0.2 + 1.1j, *slope) for slope in slopes(3)}
    for ((p, q), c), ((r, s), d) in combinations(curves.items(), 2):
        assert c.intersections(d) == d.intersections(c) == 2 * abs(p * s - q * r)
    assert not any(c.intersections(c) for c in curves.values())


def test_two_diagonals_of_a_polygon_meet_once_if_their_sides_alternate():
    P = Polygon(np.exp(2j * np.pi * np.arange(7) / 7))
    sides = [(i, j) for i, j in combinations(range(7), 2) if 1 < j - i < 6]
    for (a, b), (c, d) in combinations(sides, 2):
        count = Curve.between(P, a, b).intersections(Curve.between(P, c, d))
        assert count == (a < c < b < d)


def test_intersection_numbers_are_symmetric_and_kept_by_braids():
    for c, f, image in seeded_curves(1, 8, (5, 8), 4):
        for d in curves_around(c.domain, 2)[::5]:
            assert c.intersections(d) == d.intersections(c) == image.intersections(f.push(d))


@pytest.mark.parametrize("name", DOMAINS)
def test_a_pushed_curve_is_the_image_of_its_points(name):
    P = DOMAINS[name]
    f = tmviz.teichmuller_map(P, nudged(P), **({} if P.has_boundary else {"braid": [1, -2]}))
    for c in curves_around(P)[::4]:
        assert f.push(c) == c.sampled(f.target, f.forward)
        assert f.push(c).preimage(f) == c
        if not c.is_arc and np.abs(w := f(c.geodesic()[:-1])).max() < 30:
            assert f.push(c) == Curve(f.target, w)


def test_steps_and_maps_with_any_coefficient_push_curves_too():
    S = tmviz.Sphere([0, 1, 2 + 0.5j, np.inf])
    c, f = Curve.around(S, [1, 2]), tmviz.teichmuller_map(S, S, braid=[1, 1])
    assert next(iter(tmviz.iterate(S, S, braid=[1, 1]))).push(c) == f.push(c) != c
    g = tmviz.solve_beltrami(PENTAGON, 0.3j)
    assert g.push(Curve.between(PENTAGON, 0, 2)) == Curve.between(g.target, 0, 2)


def test_a_braid_can_be_applied_again_and_stretches_by_its_factor():
    f = tmviz.pseudo_anosov([1, -2], 3)
    first = c = Curve.around(f.source, [0, 1])
    counts = [first.intersections(c := f.push(c)) for _ in range(40)]
    assert counts[-1] / counts[-2] == pytest.approx(f.K**0.5, rel=1e-12)
    with pytest.raises(InputError, match="winds too much"):
        tmviz.extremal_length(c)
