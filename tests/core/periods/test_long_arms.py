"""Letters with long arms: they solve, keep their symmetry, and say where images are uncertain."""

import math
import warnings

import numpy as np
import pytest

import tmviz
from tmviz import ConvergenceError, Disk, HalfPlane, Polygon, Sphere, teichmuller_map
from tmviz.core.differentials.rational import pivot
from tmviz.core.periods import flow as flowing
from tmviz.core.periods import shooting
from tmviz.maps import period_method
from tmviz.plots import Lines

from ...shapes import LETTERS, arms, inside, letter_pair, letter_t, pin_grid

SQUARE = [0, 1, 1 + 1j, 1j]
UNSURE = "cannot be mapped to six digits"
U = LETTERS["U"][0]
quiet = pytest.mark.filterwarnings(f"ignore:.*{UNSURE}")
strict = pytest.mark.filterwarnings("error")


def pins(n, move):
    z = pin_grid(n)
    return [Polygon(SQUARE, landmarks=z + m * (np.arange(n * n) == n * n // 2)) for m in (0, move)]


@quiet
@pytest.mark.parametrize(("letter", "symmetric"), list(zip(LETTERS, [0, 0, 1, 1, 0, 1])))
def test_a_letter_and_its_reverse_agree_within_their_uncertainties(letter, symmetric):
    P, Q = letter_pair(np.random.default_rng(5), letter, symmetric, 16)
    f, g = teichmuller_map(P, Q), teichmuller_map(1j * Q + 0.3, 1j * P + 0.3)
    assert abs(f.K / g.K - 1) <= f.error + g.error
    z = inside(f.source, 20)
    w = g.inverse(1j * z + 0.3)
    assert (np.abs(1j * f(z) + 0.3 - w) <= f.uncertainty(z) + g.uncertainty(w)).all()


def test_a_plain_t_has_the_dilatation_of_its_reverse():
    assert pytest.approx(1.539836924, abs=1e-9) == teichmuller_map(letter_t(2, 6), letter_t(3, 6)).K


@strict
@pytest.mark.parametrize(("a", "b", "stem"), [(2, 3, 9), (2, 4, 12), (2, 4, 16)])
def test_the_axis_of_a_symmetric_t_stays_on_the_axis(a, b, stem):
    f, z = teichmuller_map(letter_t(a, stem), letter_t(b, stem)), -1j * np.linspace(0, stem, 9)
    assert np.abs(f(z).real).max() < 1e-11 and f.uncertainty(z).max() < 1e-6


@strict
def test_twin_arms_keep_their_digits_across_a_light_neck():
    """φ is 1e-20 times as large in the middle of the U as in its arms."""
    f = teichmuller_map(U(2, 2, 15), U(6, 6, 14))
    z = np.linspace(0.5, 16.5, 21) + 0.3j
    assert f(17 - z.conj()) == pytest.approx(16 - f(z).conj(), abs=1e-10)
    assert f.inverse(f(z)) == pytest.approx(z, abs=1e-9)


def test_without_detours_that_flow_would_lose_its_neck(monkeypatch):
    path = teichmuller_map(U(2, 2, 9), U(6, 6, 8)).solution.flow
    halves = flowing.flow(flowing.flow(path.start, path.h / 2).end, path.h / 2).end
    assert pytest.approx(path.end.D, rel=1e-10, abs=0) == halves.D
    monkeypatch.setattr(flowing, "HEAVY", math.inf)
    assert pytest.approx(path.end.D, rel=1e-10, abs=0) != flowing.flow(path.start, path.h).end.D


def rotated(z, fold):
    return (np.exp(2j * np.pi * np.arange(fold) / fold)[:, None] * z).ravel()


@strict
@pytest.mark.parametrize(
    ("make", "symmetry"),
    [
        (
            lambda t: Polygon(
                np.array(LETTERS["H"][0](2 + 5 * t, 9, 2 + 5 * t, 9, 3)) - 2.5 - 0.5j
            ),
            lambda z: -z,
        ),
        (lambda t: Polygon(LETTERS["cross"][0](*[3 + t, 9] * 2)), np.conj),
        (lambda t: Polygon(rotated([1, (0.6 + t / 5) * np.exp(0.4j)], 5)), lambda z: z * 1j**0.8),
        (
            lambda t: Disk(rotated([1], 3), rotated([0.3 + 0.2 * t + 0.1j], 3)),
            lambda z: z * 1j ** (4 / 3),
        ),
        (lambda t: Disk([], [0.5, 0.3j, -0.3j, -0.2 - 0.3 * t]), np.conj),
        (lambda t: HalfPlane([-3 - t, -2, -1, 1, 2, 3 + t, math.inf]), lambda z: -z.conj()),
        (lambda t: Sphere([0, *rotated([1, 2 + t], 3), math.inf]), np.conj),
        (lambda t: Sphere([0, 1, 3 + t, 1 + 1j, 1 - 1j, -2]), np.conj),
    ],
)
def test_a_shared_symmetry_is_solved_on_the_quotient(make, symmetry, monkeypatch):
    P, Q = make(0), make(1)
    with monkeypatch.context() as patch:
        patch.setattr(period_method, "shoot_to_target", pytest.fail)
        f = teichmuller_map(P, Q)
    z = inside(P, 10) + 0j
    assert f.apply(symmetry(z), False) == pytest.approx(symmetry(f.apply(z, False)), abs=1e-11)
    monkeypatch.setattr(period_method, "solve_reduced", lambda *arguments: None)
    assert pytest.approx(f.K, rel=1e-9) == teichmuller_map(P, Q).K


def test_a_symmetry_of_the_marks_alone_is_not_imposed():
    """The slanted end of the stem hardly shows in the model, but the map must follow it."""
    slanted = np.array(letter_t(3, 14)) + 0j
    slanted = np.insert(slanted, 1, 0.3 - 14.3j)
    f = teichmuller_map(letter_t(2, 14), Polygon(slanted, marked=[0, *range(2, 9)]))
    assert f.uncertainty(-13.7j) > 1e-3


@quiet
@pytest.mark.parametrize(
    "pair",
    [
        (arms(12, 13), arms(14, 7)),
        pins(3, 0.05 + 0.02j),
        (Disk([], [0, 0.5, 0.3j]), Disk([], [0, 0.6, 0.2j])),
    ],
)
def test_boundary_points_land_on_the_boundary(pair):
    f = teichmuller_map(*pair)
    z = f.source.outline()
    z = z[::7] if isinstance(f.source, Disk) else (z + np.roll(z, 1) * 3) / 4
    w = f(z)
    if isinstance(f.source, Disk):
        assert np.abs(w) == pytest.approx(1, abs=1e-12)
    else:
        assert np.minimum(*(np.abs(x - np.rint(x)) for x in (w.real, w.imag))).max() < 1e-11


def test_an_unsure_point_warns_once_for_each_map():
    for _ in range(2):
        f = teichmuller_map(arms(12, 13), arms(14, 7))
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            f([0.5 + 0.5j, 0.5 + 5j, 50])
            tmviz.draw(f, "grid", cells=3)
            with pytest.warns(UserWarning, match=rf"{UNSURE}.*K = \d.* is not affected") as caught:
                f(9.5 + 0.5j)
            f(9.5 + 0.5j), f.inverse(11.5 + 0.5j)
        assert [warning.filename for warning in caught] == [__file__]


def test_the_inverse_warns_too():
    with pytest.warns(UserWarning, match=UNSURE):
        teichmuller_map(arms(12, 13), arms(14, 7)).inverse(11 + 0.5j)


@strict
def test_the_uncertainty_covers_the_error_of_a_known_map_and_is_small():
    P = np.array(arms(3, 2))
    for stretch in (1, 2.5):
        f, z = teichmuller_map(P, stretch * P.real + 1j * P.imag), inside(Polygon(P), 30)
        error = np.abs(f(z) - (stretch * z.real + 1j * z.imag))
        assert (error <= f.uncertainty(z)).all() and f.uncertainty(z).max() < 1e-8
    assert f.uncertainty(3) == 0 and math.isnan(f.uncertainty(5))
    assert f.uncertainty(np.ones((2, 3)) * (0.5 + 0.5j)).shape == (2, 3)


@strict
def test_on_a_sphere_the_uncertainty_grows_only_as_the_plane_does():
    S = Sphere([0, 1, 2 + 1j, 3, math.inf])
    f = teichmuller_map(S, S, braid=[1, -2])
    near, far, at_infinity = f.uncertainty([0.5j, 1e9, math.inf])
    assert 0 < near < 1e-7 < far and at_infinity == 0
    assert np.isfinite(f([0.5j, 1e9])).all() and f.warp(np.ones((8, 8)), shape=(5, 5)).all()


def test_a_picture_hatches_the_unsure_region_alone():
    def hatching(f, view):
        plots = tmviz.draw(f, view).plots
        return [[a for a in plot.of(Lines) if "uncertain" in a.label] for plot in plots]

    f = teichmuller_map(arms(12, 13), arms(14, 7))
    for (layer,) in hatching(f, "checkerboard"):
        z = np.concatenate(layer.paths)
        assert z.real.min() > 2 and z.real.max() > 10
    assert hatching(teichmuller_map(arms(2, 3), arms(4, 2)), "checkerboard") == [[], []]


def test_a_saved_map_keeps_its_twin_arms_and_its_uncertainty(tmp_path):
    f, z = teichmuller_map(U(2, 2, 15), U(6, 6, 14)), np.array([0.5 + 2j, 5 + 0.5j, 8.5 + 0.5j])
    f.save(tmp_path / "u.json")
    g = tmviz.load(tmp_path / "u.json")
    assert g(z) == pytest.approx(f(z), abs=1e-10) and g.uncertainty(z).max() < 1e-6


@pytest.mark.parametrize("pair", [(arms(12, 13), arms(14, 7)), (letter_t(2, 12), letter_t(4, 12))])
def test_the_saved_phi_of_a_long_arm_reaches_the_target(pair, tmp_path, monkeypatch):
    teichmuller_map(*pair).save(tmp_path / "long.json")
    monkeypatch.setattr("tmviz.files.saved.maps._solved_again", pytest.fail)
    assert tmviz.load(tmp_path / "long.json").residual < 1e-9


def test_a_grid_of_pins_solves_and_progress_moves():
    fractions = []
    f = teichmuller_map(*pins(5, 0.05), progress=fractions.append)
    assert 0.1118 <= f.k <= 0.1439
    assert fractions == sorted(fractions) and len(set(fractions)) > 3 and 0.5 < fractions[-1] <= 1


def test_a_problem_that_solves_only_backwards_is_solved(monkeypatch):
    pair = arms(2, 3), arms(4, 2.5)
    expected = teichmuller_map(*pair)
    attempts = iter([lambda shooter: None, shooting.shoot_to_target])
    monkeypatch.setattr(period_method, "shoot_to_target", lambda shooter: next(attempts)(shooter))
    f = teichmuller_map(*pair)
    assert pytest.approx(expected.K, rel=1e-10) == f.K
    start = pivot(f.solution.flow.start, f.solution.l)
    assert start.D[:5, :5] == pytest.approx(f.source.model.D)


def test_a_refusal_names_the_landmarks_and_does_not_send_the_user_to_iterate(monkeypatch):
    monkeypatch.setattr(shooting, "MAX_FLOWS", 0)
    with pytest.raises(ConvergenceError, match=r"reverse problem.*landmark [^.]*\b4\b") as caught:
        teichmuller_map(*pins(3, 0.1 + 0.05j))
    assert "iterate" not in str(caught.value)
    with pytest.raises(tmviz.InputError, match=r"289 are landmarks.*Leave out 37"):
        teichmuller_map(*pins(17, 0.01))


def test_the_ray_that_passes_a_light_neck_is_followed():
    a, b = tmviz.basis(tmviz.examples.regular(5))
    f = tmviz.geodesic(-0.8 * a + 0.6 * b, 1.5)
    assert pytest.approx(math.exp(3)) == f.K and f.error < 1e-9


@pytest.mark.parametrize("vertical", [False, True])
def test_each_zero_far_down_an_arm_has_all_its_critical_leaves(vertical):
    phi = teichmuller_map(arms(9, 11), arms(19, 12)).phi
    ends = np.array([leaf[i] for leaf in phi.critical_graph(vertical) for i in (0, -1)])
    assert all((np.abs(ends - zero) < 1e-6).sum() == 1 for zero in phi.zeros)
