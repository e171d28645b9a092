import math

import numpy as np
import pytest

import tmviz
from tmviz import ConvergenceError, Polygon, Sphere, iterate
from tmviz.core import triang
from tmviz.core.homotopy.motion import Motion, pose
from tmviz.core.numerics.work import run_to_end
from tmviz.core.paper import bounds, extremal, starting_map
from tmviz.core.paper.extremal import mesh_bounds
from tmviz.maps import paper_method

from ..reference import CASES, SQUARE

INF = math.inf
ROW = Sphere([0, 1, 2, INF])


def log_K(k):
    return 2 * np.arctanh(k)


def four_point(P, Q, paths=None, braid=None):
    return bounds.four_point(pose(P, Q, paths, braid, None)[2])


def rectangle(width):
    return Polygon([0, width, width + 1j, 1j])


def chart_errors(monkeypatch, P, Q, of_P, of_Q):
    for domain, error in ((P, of_P), (Q, of_Q)):
        monkeypatch.setitem(vars(domain.model), "error", error)


@pytest.mark.parametrize("length", [0, 1, 4, 9, 32])
def test_four_points_give_the_distance_of_their_tori(length):
    """On 0, 1, 2, ∞ we have τ = i, and a braid acts by a matrix M: 2 cosh log K = |M|²."""
    word = np.random.default_rng(length).choice([1, 1, 1, -2, -2, -1, 2], length).tolist()
    M = np.eye(2)
    for i in word:
        M = M @ ([[1, i], [0, 1]] if abs(i) == 1 else [[1, 0], [-i / 2, 1]])
    exact = np.arccosh((M**2).sum() / 2)
    assert exact - 1e-8 <= four_point(ROW, ROW, braid=word) <= exact + 1e-15


@pytest.mark.parametrize("name", CASES)
def test_four_points_bound_the_known_cases(name):
    case = CASES[name]
    bound, exact = four_point(case.source, case.target, case.paths), np.log(case.K)
    share = 1 if len(case.source.punctures) == 4 else 0.6
    assert share * exact - 1e-9 <= bound <= exact + 1e-12


def test_a_sample_of_quadruples_finds_a_twist_among_many_punctures(monkeypatch):
    S = Sphere([*range(30), INF])
    sampled = four_point(S, S, braid=[15] * 4)
    monkeypatch.setattr(bounds, "QUADRUPLES", 10**6)
    assert 1 <= four_point(S, S, braid=[15] * 4) / sampled < 1.1


@pytest.mark.slow
def test_a_very_long_motion_neither_overflows_nor_loses_count():
    there = [path[:-1] for path in tmviz.core.braid_paths([0, 1, 2], [1, -2] * 3)]
    far = [np.append(np.tile(path, 20), path[0]) for path in there]
    assert four_point(ROW, ROW, far) == pytest.approx(120 * np.log((3 + 5**0.5) / 2))
    assert four_point(ROW, ROW, [np.append(path, path[::-1]) for path in far]) < 1e-12


@pytest.mark.slow
def test_a_K_beyond_all_floats_is_refused_too():
    word = pose(ROW, ROW, None, [1, -2] * 3, None)[2].frames[:-1:3]
    with pytest.raises(ConvergenceError, match="beyond the mesh") as caught:
        paper_method._within_reach(ROW, ROW, Motion(np.tile(word, (260, 1, 1))), 40)
    assert 1 - 1e-14 < caught.value.k_lower < 1


def test_rounding_gives_similar_spheres_no_lower_bound():
    z = np.array([0, 1, 3j, 2 + 5j, -4])
    P, Q = Sphere([*z, INF]), Sphere([*z * (3 + 4j), INF])
    assert bounds.k_lower_bound(four_point(P, Q), P, Q) == 0


@pytest.mark.parametrize("seed", range(6))
def test_the_error_of_quadrature_cannot_lift_the_bound(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    mesh = triang(Sphere([0, 1, rng.normal() + 1j * rng.normal(), INF]), 0.8)
    poles = mesh.vertices[mesh.punctures]
    mu = -0.5 * np.sign((mesh.centres - poles[:, None]).prod(axis=0))

    def bound():
        return run_to_end(bounds.reich_strebel(mesh, mu, lambda Z: -1 / Z.prod(axis=0), poles))[0]

    ours = bound()
    monkeypatch.setattr(bounds, "ORDER", 24)
    assert 0.9 * bound() < ours < bound()


def test_every_bound_allows_for_the_error_of_both_charts(monkeypatch):
    P, Q = rectangle(1), rectangle(2)

    def all_bounds(*errors):
        chart_errors(monkeypatch, P, Q, *errors)
        steps = iterate(P, Q, mesh_size=0.8, tol=1e-3, max_steps=0)
        first = next(steps)
        with pytest.raises(ConvergenceError) as caught:
            next(steps)
        coarse = mesh_bounds(*pose(P, Q, None, None, None))
        return log_K([first.k_lower, caught.value.k_lower, caught.value.k_upper, *coarse])

    change = all_bounds(0.01, 0.02) - all_bounds(0, 0)
    assert change == pytest.approx([-0.03, -0.03, 0.03, -0.03, 0.03])


@pytest.mark.parametrize("e", [1e-2, 1e-4, 1e-5])
def test_a_thin_kite_has_the_lower_bound_zero(e):
    """It is conformal to the square, by symmetry."""
    (step,) = iterate([-1, 0.3 - e * 1j, 1, 0.3 + e * 1j], SQUARE, mesh_size=0.5)
    assert step.k_lower == 0 and step.k < 1e-7


@pytest.mark.parametrize("P", [SQUARE, ROW, Polygon([0, 1, 1j]), CASES["star"].target])
def test_the_bounds_meet_for_a_conformal_map(P):
    (step,) = iterate(P, P, mesh_size=0.8)
    assert "bounds meet" in step.stop and step.k_lower == 0 and step.phi is None


@pytest.mark.parametrize("width", [1, 1 + 1e-6])
def test_the_bounds_do_not_meet_if_a_chart_is_inaccurate(width, monkeypatch):
    P, Q = rectangle(1), rectangle(width)
    chart_errors(monkeypatch, P, Q, 1e-5, 0)
    (step,) = iterate(P, Q, mesh_size=0.8)
    assert step.k_lower == 0 and "error of the conformal maps" in step.stop


@pytest.mark.parametrize(
    ("P", "Q", "braid", "K"),
    [
        (ROW, ROW, [1, -2] * 2, (47 + 2205**0.5) / 2),
        (rectangle(7), rectangle(1 / 7), None, 49),
    ],
)
def test_a_K_beyond_the_mesh_is_refused_before_any_work(P, Q, braid, K):
    with pytest.raises(ConvergenceError, match=r"beyond the mesh.*teichmuller_map") as caught:
        iterate(P, Q, braid=braid)
    assert caught.value.k_lower <= (K - 1) / (K + 1) < caught.value.k_lower + 1e-9
    assert caught.value.k_upper == 1
    with pytest.warns(UserWarning, match="teichmuller_map") as warned:
        iterate(P, Q, braid=braid, mesh_size=0.5)
    assert warned[0].filename == __file__


@pytest.mark.filterwarnings("error")
def test_a_moderate_K_is_not_refused_even_on_a_fine_mesh():
    iterate(ROW, ROW, braid=[1] * 4, mesh_size=0.05)
    with pytest.warns(UserWarning, match="at least 27"):
        iterate(ROW, ROW, braid=[1] * 5, mesh_size=0.05)


def test_a_given_start_is_warned_of_but_never_refused():
    with pytest.warns(UserWarning, match="at least 49"):
        iterate(rectangle(1 / 7), rectangle(7), start=lambda z: 49 * z.real + 1j * z.imag)


@pytest.mark.parametrize(("name", "value"), [("SHORTEST", 1), ("MAX_TRIANGLES", 100)])
def test_a_tangled_mesh_is_an_error_with_what_is_known(name, value, monkeypatch):
    monkeypatch.setattr(starting_map, name, value)
    monkeypatch.setattr(starting_map, "STRIDE", 2)
    with pytest.raises(ConvergenceError, match="tangled") as caught:
        next(iterate(ROW, ROW, braid=[1, 1], mesh_size=0.8))
    assert caught.value.k_lower == pytest.approx(0.5**0.5)
    assert mesh_bounds(*pose(ROW, ROW, None, [1, 1], None)) == (caught.value.k_lower, 1)


@pytest.mark.parametrize(
    ("P", "Q", "braid", "K"),
    [
        (ROW, ROW, [1, -1] * 3, 1),
        (rectangle(7), rectangle(1 / 7), None, 49),
        (rectangle(8), rectangle(10), None, 1.25),
        (rectangle(10), rectangle(8), None, 1.25),
    ],
)
def test_where_a_mesh_is_slow_or_crowded_only_four_points_are_asked(P, Q, braid, K, monkeypatch):
    monkeypatch.delattr(extremal, "map_along_motion")
    assert mesh_bounds(*pose(P, Q, None, braid, None)) == pytest.approx(((K - 1) / (K + 1), 1))
