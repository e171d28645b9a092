from math import inf, pi

import numpy as np
import pytest
import shapely

from tests import outlines
from tmviz import (
    InputError,
    Polygon,
    Sphere,
    distance_matrix,
    examples,
    match,
    match_all,
    teichmuller_map,
)
from tmviz.matching import necks

SQUARE = np.array([0, 1, 1 + 1j, 1j])
ITALY, FRANCE = (examples.shape(name).vertices for name in ("Italy", "France"))


def region(z):
    return shapely.Polygon(np.c_[z.real, z.imag])


@pytest.mark.parametrize("name", examples.OUTLINES)
def test_a_copy_is_matched_to_its_true_partners(name):
    z = examples.shape(name).vertices
    w, back = outlines.copy_of(z, np.random.default_rng(len(z)))
    P, Q = match(z, w, 8)
    assert np.abs(back(Q.punctures) - P.punctures).max() < 0.01 * np.abs(z - z[:, None]).max()
    assert teichmuller_map(P, Q).K < 1.1


@pytest.mark.parametrize("n", [None, 8])
def test_a_copy_whose_rounded_corners_count_the_same_by_chance_is_matched_as_a_copy(n):
    # One blunt end has two corners on the left and three on the right; in the copy, the reverse.
    def tag(left, right):
        a, b = (0.1 * 1j ** np.linspace(0, 1, m) for m in (right, left))
        return np.concatenate([[-1 - 1j, -2j, 1 - 1j], 0.9 + 1j + a, -0.9 + 1j + 1j * b])

    P, Q = match(tag(2, 3), 1j * tag(3, 2), n)
    assert np.abs(Q.punctures / 1j - P.punctures).max() < 0.06
    assert teichmuller_map(P, Q).K < 1.1


@pytest.mark.slow
@pytest.mark.parametrize("family", outlines.FAMILIES)
def test_any_two_outlines_get_n_marks_in_order_and_keep_their_regions(family):
    rng = np.random.default_rng(5)
    for n in (3, 9, 64):
        given = family(rng)[:: rng.choice([1, -1])], rng.choice(outlines.FAMILIES)(rng)
        P, Q = match(*given, n)
        assert len(P.marked) == len(Q.marked) == n and P.marks_clockwise == Q.marks_clockwise
        assert P.vertices[np.isin(P.vertices, given[0])].tolist() == given[0].tolist()
        for X, z in zip((P, Q), given):
            assert shapely.hausdorff_distance(region(X.vertices), region(z)) < 1e-12


def test_it_is_deterministic_and_ignores_place_size_and_numbering():
    P, Q = match(ITALY, FRANCE)
    assert (P, Q) == match(ITALY, FRANCE) == match(P, Q) and len(P.marked) == 8
    moved = match(ITALY, np.roll(FRANCE, 7)[::-1] / 64 + 1e3)[1]
    assert (moved.punctures - 1e3) * 64 == pytest.approx(Q.punctures, abs=10)


@pytest.mark.parametrize(
    ("P", "Q", "K"),
    [
        ([0, 1, 2, 2 + 1j, 1j], SQUARE, 2),
        ([0, 1j, 1], [0, 2, 1j], 1),
        ([0, 20, 20 + 1j, 1j], np.roll(SQUARE, 1)[::-1], 20),
        (examples.shape("L"), np.roll(examples.shape("wide L").vertices, 2), 2),
    ],
)
def test_figures_are_matched_at_their_corners(P, Q, K):
    assert pytest.approx(K, rel=1e-9) == teichmuller_map(*match(P, Q)).K


def test_corners_come_first_whatever_their_number():
    P, Q = match(SQUARE, examples.regular(40), 6)
    assert set(SQUARE) < set(P.punctures)
    t = 2 * pi * np.arange(120) / 120
    flower = (1 + 0.25 * np.cos(5 * t)) * np.exp(1j * t)
    P, Q = match(examples.shape("pentagon"), flower, 5)
    assert len(P.vertices) == 5 and np.abs(Q.punctures) == pytest.approx(1.25, abs=0.01)


@pytest.mark.parametrize("n", [None, 5, 12])
@pytest.mark.parametrize("theirs", [None, [3, 15, 30, 40], [40, 30, 15, 3], [5, 20, 35]])
def test_the_users_marks_are_kept(theirs, n):
    given = Polygon(ITALY, [30, 45, 2, 12]), Polygon(FRANCE, theirs)
    for order in (1, -1):
        P, Q = match(*given[::order], n)[::order]
        assert len(P.marked) == len(Q.marked) == (n or 4) and P.marks_clockwise == Q.marks_clockwise
        assert set(given[0].punctures) <= set(P.punctures)
        assert not theirs or set(given[1].punctures) <= set(Q.punctures)
        if theirs and len(theirs) == 4:
            assert (P.punctures[0], Q.punctures[0]) == tuple(X.punctures[0] for X in given)


def test_landmarks_are_kept_if_they_have_partners():
    P = Polygon(SQUARE, landmarks=[0.5 + 0.5j])
    assert match(P, Polygon(FRANCE, landmarks=[0]))[1].landmarks.tolist() == [0]
    with pytest.warns(UserWarning, match="one shape has 1 and the other 0"):
        assert not len(match(P, FRANCE)[0].landmarks)


def test_a_slit_and_the_largest_polygon():
    slit = [0, 1, 1 + 0.5j, 1, 2, 2 + 1j, 1j]
    assert teichmuller_map(*match(slit, FRANCE, 12)).error < 1e-9
    assert len(match(outlines.smooth(2000), FRANCE)[0].vertices) == 2000


@pytest.mark.parametrize(
    ("P", "n", "words"),
    [
        (SQUARE, 2, "3 to 64 marks"),
        (SQUARE, 4.5, "3 to 64 marks"),
        (Polygon(ITALY, range(0, 50, 10)), 4, "5 marks were chosen already"),
        (Sphere([0, 1, inf]), 4, "bounded polygons"),
        (Polygon([0, inf, 1j], angles=[pi / 2, 0, pi / 2]), 4, "bounded polygons"),
    ],
)
def test_refusals(P, n, words):
    with pytest.raises(InputError, match=words):
        match(P, FRANCE, n)


def test_a_distance_matrix_can_match_each_pair():
    shapes = [SQUARE, [0, 1, 2, 2 + 1j, 1j], [0, 1j, 8 + 1j, 8]]
    for how in (True, 4):
        K = np.exp(2 * distance_matrix(shapes, progress=False, match=how))
        assert pytest.approx(np.array([[1, 2, 8], [2, 1, 4], [8, 4, 1]])) == K


def test_the_moduli_that_find_a_neck_are_those_of_quadrilaterals():
    P = Polygon([0, 1, 3, 3 + 1j, 1j], [2, 3, 4, 0])
    assert sorted(necks._moduli(P, np.array([[0, 2], [1, 3]]))) == pytest.approx([1 / 3, 3])


def test_a_copy_gets_one_mark_behind_a_neck_that_it_has_changed():
    def flask(width):
        body = 3 * np.exp(1j * np.linspace(0.1, 2 * np.pi - 0.1, 40))
        fork = np.array([3 + width * 1j, 4 + width * 1j, 4 + 0.4j, 6 + 1.5j])
        return np.r_[body, fork.conj(), 5, fork[::-1]]

    P, Q = match(flask(0.02), flask(0.012), 8)
    assert (P.punctures.real > 3.5).sum() == 1 and teichmuller_map(P, Q).K < 1.04
    tips = [0, 10, 20, 43, 45]
    assert teichmuller_map(*(Polygon(flask(w), tips) for w in (0.02, 0.012))).K > 1.4


def test_the_marks_are_the_same_in_either_order():
    rng = np.random.default_rng(1)
    pairs = [(family(rng), FRANCE[::-1]) for family in outlines.FAMILIES[:2]]
    for z, w in [*pairs, (SQUARE, 1j * SQUARE), (Polygon(ITALY, [2, 12, 30, 45]), FRANCE)]:
        (P, Q), (Q2, P2) = match(z, w, 6), match(w, z, 6)
        assert set(zip(P.punctures, Q.punctures)) == set(zip(P2.punctures, Q2.punctures))


def test_a_collection_is_a_metric_space_in_any_order(capsys):
    shapes = {name: examples.shape(name) for name in examples.OUTLINES[:4]} | {"box": SQUARE[::-1]}
    marked = match_all(shapes, 6)
    assert "Matching" in capsys.readouterr().err and list(marked) == list(shapes)
    assert match_all(list(shapes.values())[::-1], 6, progress=False) == [*marked.values()][::-1]
    d = distance_matrix(marked, progress=False)
    assert (d[:, None] <= d[:, :, None] + d + 1e-9).all() and (d + np.eye(5) > 0).all()
    for P, given in zip(marked.values(), shapes.values()):
        assert region(P.vertices).hausdorff_distance(region(Polygon(given).vertices)) < 1e-9


def test_copies_in_a_collection_stay_together_however_they_are_turned():
    rng = np.random.default_rng(0)
    shapes = [outlines.copy_of(z, rng)[0][::3] for z in (ITALY, FRANCE) for _ in range(2)]
    d = distance_matrix(match_all(shapes, progress=False), progress=False)
    assert max(d[0, 1], d[2, 3]) < 0.1 * d[0, 2]


def test_a_collection_of_figures_is_marked_at_its_corners():
    boxes = [SQUARE, [0, 1, 2, 2 + 1j, 1j], [0, 1j, 8 + 1j, 8]]
    for n, count in ((None, 8), (4, 4)):
        marked = match_all(boxes, n, progress=False)
        K = np.exp(2 * distance_matrix(marked, progress=False)[0])
        assert pytest.approx([1, 2, 8], rel=0.01 if n is None else 1e-9) == K
        assert {len(P.marked) for P in marked} == {count}
    assert match_all([]) == [] and len(match_all([ITALY], 3)[0].marked) == 3


def test_a_collection_keeps_the_users_marks():
    given = [Polygon(ITALY, [30, 45, 2, 12]), Polygon(FRANCE, [3, 15, 30, 40]), SQUARE]
    for n in (None, 7):
        marked = match_all(given, n, progress=False)
        places = [
            np.flatnonzero(np.isin(P.punctures, X.punctures)) for P, X in zip(marked, given[:2])
        ]
        assert places[0].tolist() == places[1].tolist() and len(places[0]) == 4
        assert [P.punctures[0] for P in marked[:2]] == [X.punctures[0] for X in given[:2]]
    with pytest.raises(InputError, match="3 chosen marks and some 4"):
        match_all([given[0], Polygon(FRANCE, [0, 9, 20])])
    with pytest.raises(InputError, match="Shape 'ball': Only bounded polygons"):
        match_all({"box": SQUARE, "ball": Sphere([0, 1, inf])})
