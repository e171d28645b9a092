"""The pseudo-Anosov map of a braid, against known stretch factors and the ordinary solver."""

import pickle
from functools import cache
from math import inf

import numpy as np
import pytest

import tmviz
from tests.core.braids import KNOWN, growth
from tmviz.braids import axis

Z = np.array([0.31 + 0.42j, -0.73 - 0.24j, 0.15 - 1.6j])
slow = pytest.mark.slow


@cache
def solved(strands, *word):
    return tmviz.pseudo_anosov(word, strands)


def check(f, stretch):
    assert abs(f.K / stretch**2 - 1) <= f.error < 1e-9
    assert f.psi(Z) == pytest.approx(f.phi(Z), rel=1e-12)
    *z, last = f.source.points
    assert last == inf and set(f.target.points) == set(f.source.points)
    assert np.diff(np.real(z)).min() > 0 and abs(np.mean(z)) < 1e-12
    assert np.abs(z).max() == pytest.approx(1)


@slow
@pytest.mark.parametrize(("word", "strands", "stretch"), KNOWN)
def test_known_braids_slide_their_spheres_along_the_axis(word, strands, stretch):
    check(solved(strands, *word), stretch)


@slow
@pytest.mark.slow
def test_the_least_braid_on_eight_strands_has_37_letters():
    f = tmviz.pseudo_anosov([7, 6, 5, 4, 3, 2, 1] * 5 + [-1, -2], 8)
    assert pytest.approx(1.413446726523438, rel=1e-12) == f.K**0.5


def test_the_braid_applied_twice_is_the_map_applied_twice():
    word, strands, stretch = KNOWN[5]
    f = solved(strands, *word)
    twice = tmviz.teichmuller_map(f.source, f.source, braid=f.braid * 2)
    assert abs(twice.K / stretch**4 - 1) < 1e-9
    assert twice(Z) == pytest.approx(f(f(Z)), abs=1e-6)


@pytest.mark.parametrize(
    "word", [[1, -2], [-2, 1], pytest.param([1, 2, 1, 1, -2, -2, -1, -2], marks=slow)]
)
def test_the_very_word_acts_where_it_can(word):
    f = solved(3, *word)
    assert f.braid == word
    g = tmviz.teichmuller_map(f.source, f.source, braid=word)
    assert g.target == f.target and g(Z) == pytest.approx(f(Z), abs=1e-9)


def test_the_simplest_braid_acts_on_three_points_in_a_row():
    assert solved(3, 1, -2).source.points[:3] == pytest.approx([-1, 0, 1], abs=1e-11)


def test_elsewhere_the_result_names_the_conjugate_that_acts():
    f = solved(3, 2, 2, 2, 1, -2, -2, -2, -2)
    assert f.braid in ([1, -2], [-2, 1]) and str(f.braid) in repr(f)


def test_the_map_stretches_its_own_differential():
    f, dz = solved(3, 1, -2), 1e-6 / np.sqrt(solved(3, 1, -2).phi(Z))
    for direction, factor in ((1, f.K), (1j, -1 / f.K)):
        dw = (f(Z + direction * dz) - f(Z - direction * dz)) / 2e-6
        assert f.phi(f(Z)) * dw**2 == pytest.approx(factor, rel=1e-6)


@slow
@pytest.mark.parametrize(
    ("word", "strands"),
    [
        ([1, -2] * 4, 3),  # λ = 47
        ([1] * 9 + [-2], 3),  # the axis runs through a thin part
        ([-4, -4, -3, 2, 1, 1], 5),  # φ is regular at two punctures
    ],
)
def test_hard_axes(word, strands):
    check(solved(strands, *word), growth(word, strands))


@slow
def test_a_degenerate_map_is_saved_and_has_a_geodesic(tmp_path):
    f = solved(5, 1, 2, 3, 4, 1, 2)
    f.save(tmp_path / "f.json")
    g = tmviz.load(tmp_path / "f.json")
    assert g(Z) == pytest.approx(f(Z), abs=1e-10) and g.error < 1e-9
    assert f.inverse(f(Z)) == pytest.approx(Z, abs=1e-10)
    assert f.geodesic(0.5).distance == pytest.approx(f.distance / 2)
    assert pickle.loads(pickle.dumps(f)).braid == f.braid


@pytest.mark.parametrize(
    ("word", "strands", "words"),
    [
        ([], 3, "is periodic"),
        ([1, -1], 4, "is periodic"),
        ([1, 2], 3, "is periodic"),
        ([1], 3, "is reducible: it preserves a curve around the places 1 and 2"),
        ([1, -2], 4, "is reducible: it preserves a curve around the places 1, 2 and 3"),
        ([2, 1, 3, 2, 1], 4, "is reducible: it permutes"),
        ([1, -2], 2, "strands must be a whole number from 3"),
        ([1, -2], 3.5, "strands must be a whole number from 3"),
        ([1, -2], 256, "strands must be a whole number from 3 to 255"),
        ([1, -3], 3, "from 1 to 2 and their negatives"),
        ([1, 0], 3, "0 is not one"),
        ("1, -2", 3, "is not one"),
        ([1, -2] * 65, 3, "the limit is 128"),
    ],
)
def test_a_refusal_names_its_cause(word, strands, words):
    with pytest.raises(tmviz.InputError, match=words):
        tmviz.pseudo_anosov(word, strands)


def test_a_stretch_beyond_floats_is_refused_with_its_value():
    with pytest.raises(tmviz.ConvergenceError, match="λ = 4870847") as refusal:
        tmviz.pseudo_anosov([1, -2] * 16, 3)
    assert refusal.value.k_lower == pytest.approx(np.tanh(np.log(4870847)), abs=1e-15)


def test_an_orbit_in_another_class_is_never_returned(monkeypatch):
    """A full twist of two strands changes the class, and not the permutation."""
    monkeypatch.setattr(axis, "ROUNDS", 1)
    monkeypatch.setattr(axis, "inverse", lambda word: [1, 1, *(-k for k in word[::-1])])
    with pytest.raises(tmviz.ConvergenceError, match="axis was not found"):
        tmviz.pseudo_anosov([1, -2], 3)
