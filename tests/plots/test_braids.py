"""Braid diagrams, and the geodesic between punctured planes."""

from functools import cache
from math import inf

import numpy as np
import pytest
import shapely

import tmviz
from tmviz.braids.words import inverse, is_central
from tmviz.core.numerics.arrays import xy
from tmviz.plots.braids import braid_diagram, braid_picture
from tmviz.plots.morph import is_loop, morph_picture
from tmviz.plots.puncture_paths import puncture_paths, word_for
from tmviz.plots.scene import Dots, Fill, Lines, Text

ROW = tmviz.Sphere([-1, 0, 1, inf])


@cache
def golden():
    return tmviz.pseudo_anosov([1, -2], 3)


def drawn(plot, colour):
    paths = [path for lines in plot.of(Lines) if lines.colour == colour for path in lines.paths]
    return shapely.MultiLineString([xy(path) for path in paths])


@pytest.mark.parametrize(
    ("letter", "front", "behind"), [(1, "mark5", "mark6"), (-1, "mark6", "mark5")]
)
def test_in_a_counterclockwise_twist_the_left_strand_is_in_front(letter, front, behind):
    plot, crossing = braid_diagram([letter], np.array([5, 6, 7])), shapely.Point(0.5, 1)
    assert (
        drawn(plot, front).distance(crossing) < 1e-9 < 0.15 < drawn(plot, behind).distance(crossing)
    )


def test_the_diagram_has_the_word_and_ends_as_the_target_does():
    plot = tmviz.draw(golden(), "braid").plots[0]
    *ends, letters = plot.of(Text)
    assert letters.words == ["σ₁", "σ₂⁻¹"]
    assert [text.z[1].real - 1 for text in ends] == pytest.approx(golden().target.points[:3])


@pytest.mark.parametrize(
    ("points", "word"),
    [
        ([0, 1 + 0.3j, 2, inf], [1, 1, -2]),
        ([0, inf, 1, 1 + 1j], [-1, 2]),  # infinity is not last, and two real parts tie
        ([-1, 0, 1, inf], [1, 2, 1]),  # a half turn, so K = 1
        ([0, 1, 2, inf], []),
    ],
)
def test_the_word_is_read_from_the_flow(points, word):
    S = tmviz.Sphere(points)
    read = word_for(tmviz.teichmuller_map(S, S, braid=word).geodesic(1))
    assert len(read) <= len(word) and is_central(read + inverse(word), 3)


@pytest.mark.parametrize("word", [[1, 1, 2, 2], [1, 2] * 3, [2, -1]])
@pytest.mark.parametrize("points", [[-1, 0, 1, inf], [inf, 2, 0, 1 + 0.2j]])
def test_the_users_own_word_is_drawn(points, word):
    f = tmviz.teichmuller_map(S := tmviz.Sphere(points), S, braid=word)
    assert word_for(f) == word
    for text in braid_picture(f).plots[1].of(Text)[:3]:
        assert text.z == S.points[int(text.words[0])]


def test_the_users_own_paths_are_drawn():
    circle = np.exp(2j * np.pi * np.arange(25) / 24)
    f = tmviz.teichmuller_map(ROW, ROW, paths=[[-1], circle - 1, [1]])
    plot = braid_picture(f).plots[1]
    assert word_for(f) == [1, 1] and not any(a.colour == "mark0" for a in plot.of(Lines))
    assert drawn(plot, "mark1").distance(shapely.Point(-2, 0)) < 0.05


@pytest.mark.parametrize("word", [[1, 1], [1, -2]])
def test_a_twisted_checkerboard_leaves_no_part_of_the_target_blank(word):
    plot = tmviz.draw(tmviz.teichmuller_map(ROW, ROW, braid=word)).plots[1]
    window, *pattern = ([shapely.Polygon(xy(r)) for r in a.rings] for a in plot.of(Fill))
    # Widening each tile gives the same region as widening their union, and is far quicker.
    near_ink = [part.buffer(plot.box.size / 6) for layer in pattern for part in layer]
    assert window[0].within(shapely.union_all(near_ink))


def test_the_loop_marks_a_zero():
    plot = morph_picture(tmviz.pseudo_anosov([1, 2, -3], 4), 0.5).plots[0]
    ((zero,),) = (dots.z for dots in plot.of(Dots) if dots.label == "zero")
    for colour in ("blue", "orange"):
        assert drawn(plot, colour).distance(shapely.Point(xy(zero))) < 1e-3


def test_a_sphere_without_infinity_is_turned_and_a_polygon_is_refused():
    S, T = tmviz.Sphere([0, 1, 2j, 3]), tmviz.Sphere([0, 1, 1j, 3])
    assert "puncture 3 is at infinity" in braid_picture(tmviz.teichmuller_map(S, T)).caption
    with pytest.raises(tmviz.InputError, match="between spheres"):
        braid_picture(tmviz.teichmuller_map(*tmviz.examples.pair("pentagon")))


def test_a_loop_ends_as_it_began():
    first, middle, last = (morph_picture(golden(), t).plots[0] for t in (0, 0.5, 1))
    for colour in ("blue", "orange"):
        a, b, c = (drawn(plot, colour) for plot in (first, middle, last))
        assert a.hausdorff_distance(c) < 0.01 < 0.1 < a.hausdorff_distance(b)
    a, c = first.of(Dots)[-1], last.of(Dots)[-1]
    assert np.sort(a.z) == pytest.approx(np.sort(c.z), abs=1e-6) and a.colours == c.colours


def test_only_a_map_on_its_axis_is_a_loop():
    assert is_loop(tmviz.teichmuller_map(ROW, ROW, braid=[1, -2]))
    assert not is_loop(tmviz.teichmuller_map(ROW, ROW, braid=[1, 1]))


def test_a_checkerboard_fills_a_window_that_stands_still():
    f = tmviz.teichmuller_map(ROW, tmviz.Sphere([0, 2 + 1j, 4, inf]), braid=[1])
    assert puncture_paths(f)[[0, -1]] == pytest.approx(
        np.array([ROW.points, f.target.points])[:, :3], abs=1e-6
    )
    first, last = (morph_picture(f, t).plots[0] for t in (0, 0.6))
    assert first.box == last.box
    land, far, tiles = (sum(shapely.Polygon(xy(r)).area for r in a.rings) for a in last.of(Fill))
    assert (tiles + far / 2) / land == pytest.approx(0.5, abs=0.05)
