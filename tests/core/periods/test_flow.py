"""The flow and the shots on it, where a guess is bad."""

import math
from dataclasses import replace

import numpy as np
import pytest

import tmviz
from tmviz.core.differentials.rational import Factored
from tmviz.core.domains.model import Model
from tmviz.core.homotopy.motion import Slide, pose
from tmviz.core.numerics.tree import Tree
from tmviz.core.periods import flow as flowing
from tmviz.core.periods.flow import Stalled, flow
from tmviz.core.periods.mirror import with_directions
from tmviz.core.periods.same_class import in_class
from tmviz.core.periods.seed import seed
from tmviz.core.periods.shot import Shot

from ...shapes import two_rooms

pytestmark = pytest.mark.filterwarnings("error")


def factored(poles, zeros=(), angle=0.0):
    z, m = np.array([*poles, *zeros], complex), len(poles)
    return Factored(z[:, None] - z, np.where(np.arange(len(z)) < m, -1, 1), 1j * angle, m)


def scattered(number):
    rng = np.random.default_rng(number)
    z = rng.normal(size=(7, 2)) @ [1, 1j]
    return factored(z[:5], z[5:], rng.uniform(0, 2 * math.pi))


@pytest.mark.parametrize("number", [0, 1, 2, 25, 32])
def test_legs_that_are_too_long_are_cut(number, monkeypatch):
    phi = scattered(number)
    turns = flow(phi, 1.2).turns
    monkeypatch.setattr(flowing, "TURN", math.inf)
    assert flow(phi, 1.2).turns == pytest.approx(turns, abs=1e-10)


@pytest.mark.parametrize(("height", "turn"), [(0.1, 1.45), (0.9, 1.95)])
def test_no_period_is_taken_with_a_point_on_an_edge_or_across_it(height, turn):
    solver = flowing.LegSolver(factored([0, 1, 1 + height * 1j]), 1e-6)
    solver._periods = lambda *arguments: pytest.fail("integrated")
    assert solver.solve(0.1, np.array([0, turn * 1j]), 0.0) is None


@pytest.mark.parametrize("tol", [1e-6, 1e-8])
def test_a_flow_keeps_its_tolerance_in_a_neck_between_heavy_parts(tol):
    P = two_rooms(500)
    exact = tmviz.teichmuller_map(P, 2 * P.real + 1j * P.imag).solution.flow
    assert flow(exact.start, exact.h, tol).turns == pytest.approx(exact.turns, abs=tol)


@pytest.mark.parametrize("tol", [1e-4, 1e-7, 1e-11])
def test_each_leg_keeps_its_tolerance(tol):
    for phi in map(scattered, range(8)):
        path = flow(phi, 0.2, tol)
        assert path.turns == pytest.approx(flow(phi, 0.2).turns, abs=4 * tol * len(path.legs))


def test_a_flow_and_its_reverse_cancel():
    there = flow(scattered(0), 1.0)
    assert flow(there.end, -1.0).turns == pytest.approx(-there.turns, abs=1e-11)


def test_flows_that_cannot_end_stall(monkeypatch):
    with pytest.raises(Stalled):
        flow(factored([0, 1, 2, 3], [math.nan]), 0.1)
    monkeypatch.setattr(flowing, "MAX_LEGS", 2)
    with pytest.raises(Stalled):
        flow(scattered(0), 1.5)


def test_a_shot_that_overflowed_is_no_shot():
    phi = scattered(0)
    path, tree = flow(phi, 0.1, 1e-6, with_directions(phi, None)[1]), Tree.spanning(phi.D[:5, :5])
    with pytest.raises(np.linalg.LinAlgError):
        Shot(replace(path, tangent=path.tangent * math.nan), 5, tree, np.zeros(4))


@pytest.mark.parametrize("factor", [-30, 30])
def test_a_step_changes_h_by_a_factor_of_three_at_most(factor):
    phi = scattered(0)
    path, tree = flow(phi, 0.1, 1e-6, with_directions(phi, None)[1]), Tree.spanning(phi.D[:5, :5])
    shot = Shot(path, 5, tree, factor * tree.edges(path.turns))
    assert 1 + shot.step()[-1] == pytest.approx(3.0 ** np.sign(factor))


def test_no_seed_comes_from_a_chord_that_is_far_from_any_geodesic():
    D = factored([0, 1, 2]).D
    tree, model = Tree.spanning(D), Model.of_differences(D, 3)
    assert seed(model, tree, np.array([0.01, -0.01]))[1] == pytest.approx(
        0.01 * math.pi / math.gamma(0.25) ** 4 * 4 * math.pi, rel=0.03
    )
    with pytest.raises(Stalled):
        seed(Model.of_differences(D), tree, np.array([20j * math.pi, 0]))


def test_points_of_the_axis_must_not_leave_it():
    D = factored([0, 1, 2]).D
    for angle in (0, math.pi / 2):
        legs = flow(factored([0, 1, 2], angle=angle), 1.0).legs
        assert in_class(legs, 3, Slide(np.array([D, D]))) == (angle == 0)


@pytest.mark.parametrize("word", [[1, 1], [1, 1, 2, 2], [1, 1, 2, 2, -1, -1, -2, -2], [1, -1]])
def test_standing_still_is_in_the_class_of_trivial_braids_alone(word):
    S = tmviz.Sphere([-1, 0, 1, math.inf])
    assert in_class((), 3, pose(S, S, None, word, None)[2]) == (word == [1, -1])


def test_a_tree_joins_the_nearest_points_of_clusters_that_tie():
    D = tmviz.Polygon([0, 20, 20 + 0.3j, 20 + 0.6j, 20 + 1j, 1j, 0.5j]).model.D
    for way in (1, -1):
        tree = Tree.spanning(D[::way, ::way])
        assert (np.abs(tree.head - tree.tail) == 1).all()


def test_a_tree_is_found_for_differences_that_fit_no_points():
    rng = np.random.default_rng(0)
    for _ in range(20):
        D = np.triu(rng.normal(size=(6, 6, 2)) @ [1, 1j], 1)
        D[4, 5] *= 1e-20
        assert sorted(Tree.spanning(D - D.T).head) == [1, 2, 3, 4, 5]
