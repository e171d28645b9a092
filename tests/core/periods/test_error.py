"""`error` is never below the true error, and what would miss 1e-9 is refused."""

import math
from dataclasses import replace

import numpy as np
import pytest

import tmviz
from tmviz import ConvergenceError, HalfPlane, Polygon, Sphere, TeichmullerMap, teichmuller_map
from tmviz.core.homotopy.motion import pose
from tmviz.core.periods import seed, shooting
from tmviz.core.periods.newton import newton
from tmviz.core.periods.shooter import Shooter
from tmviz.core.periods.shot import Shot
from tmviz.core.periods.solution import Solution
from tmviz.maps import period_method, transport, warm_start

from ...shapes import exact_pair, inside, kite, rectangle, two_rooms, v_notch
from ..reference import CASES, L

pytestmark = pytest.mark.filterwarnings("error")
PENTAGONS = CASES["pentagons"]


def assert_exact(P, Q, K):
    for pair in ((P, Q), (Q, P)):
        f = teichmuller_map(*pair)
        assert abs(f.K / K - 1) <= f.error < 1e-9
        assert pytest.approx(K, rel=1e-10) == f.K


def inaccurate(vertices, error):
    """A polygon whose chart reports this error."""
    P = Polygon(vertices)
    P.__dict__["model"] = replace(P.model, error=error)
    return P


def solved(P, Q):
    """A shooter at Q, and its solution."""
    P, Q, motion = pose(P, Q, None, None, None)
    shooter = Shooter(P.model, motion, lambda done: None)
    return shooter, shooting.shoot_to_target(shooter)


def turned(shooter, shot, size):
    """The shot with one zero moved, and with the h that is then best to first order."""
    phi = shot.by_zeros(size * np.eye(len(shot.step()))[0])
    h = shot.flow.h * (1 + shooter.shoot(phi, shot.l, shot.flow.h, 0).step()[-1])
    return shooter.shoot(phi, shot.l, h, 0)


@pytest.mark.parametrize("K", [1, 3])
@pytest.mark.parametrize(
    "P", [kite(1e-3), kite(1e-4), kite(1e-5), kite(1e-5, 0), v_notch(1e-4, 0.6), v_notch(1e-4)]
)
def test_symmetric_quadrilaterals_with_extreme_angles(P, K):
    assert_exact(P, rectangle(K), K)


@pytest.mark.parametrize(("kind", "number"), [("notches", 0), ("notches", 1), ("necks", 3)])
def test_stretched_notches_and_necks(kind, number):
    assert_exact(*exact_pair(np.random.default_rng(number), kind))


@pytest.mark.slow
def test_a_seed_resolves_a_corridor_where_phi_is_below_rounding():
    assert_exact(*exact_pair(np.random.default_rng([2, 77]), "necks"))


@pytest.mark.parametrize("s", [64, 150, 500])
def test_two_rooms(s):
    P = two_rooms(s)
    assert_exact(P, 2 * P.real + 1j * P.imag, 2)


def test_rectangles_up_to_the_limit_on_crowding():
    assert_exact(np.roll(rectangle(185), 1), np.roll(rectangle(46.25), 1), 4)
    for width in (260, 358):
        with pytest.raises(ConvergenceError, match="crowding"):
            teichmuller_map(rectangle(width), rectangle(1))


@pytest.mark.parametrize("K", [1, 2])
@pytest.mark.parametrize(("way", "end"), [(1, "source"), (-1, "target")])
def test_a_chart_is_refused_before_any_shot(K, way, end):
    with pytest.raises(ConvergenceError, match=rf"of the {end} .* sharpest corner") as caught:
        teichmuller_map(*(kite(1e-8), rectangle(K))[::way], progress=pytest.fail)
    assert caught.value.k_lower <= (K - 1) / (K + 1) <= caught.value.k_upper < 1e-5 + (K > 1)


def test_a_chart_is_refused_before_any_shot_with_landmarks_too():
    P, Q = Polygon(kite(1e-6), landmarks=[0.3]), Polygon(rectangle(2), landmarks=[0.5 + 0.3j])
    with pytest.raises(ConvergenceError, match="conformal map of the source"):
        teichmuller_map(P, Q, progress=pytest.fail)


@pytest.mark.parametrize("K", [1, 2])
def test_a_chart_that_leaves_no_room_is_refused_with_bounds_that_allow_for_it(K):
    error = 0.9995e-9
    with pytest.raises(ConvergenceError, match="conformal map of the source") as caught:
        teichmuller_map(inaccurate(rectangle(K), error), inaccurate(rectangle(1), 0))
    low, high = (2 * math.atanh(k) for k in (caught.value.k_lower, caught.value.k_upper))
    assert low <= max(math.log(K) - error, 0) and math.log(K) + error <= high < low + 3 * error


def test_geodesics_carry_the_errors_of_the_charts():
    P, Q = inaccurate(PENTAGONS.source, 2e-10), inaccurate(PENTAGONS.target, 5e-10)
    f = teichmuller_map(P, Q)
    assert f.error > 7e-10 and f.geodesic(0.99).error > 7e-10
    assert tmviz.geodesic(tmviz.basis(inaccurate(L, 1e-3))[0], 0.3).error > 1e-3


def test_a_geodesic_allows_for_the_rounding_of_a_disks_marks():
    """The marks crowd, and floats on the circle hold their gap to a few digits."""
    P = tmviz.Disk(np.exp(1j * (0.7 + np.pi / 2 * np.arange(4))))
    for phi in (tmviz.basis(P)[0], -tmviz.basis(P)[0]):
        f = tmviz.geodesic(phi, 1.45)
        assert 1e-9 < abs(teichmuller_map(P, f.target).K / f.K - 1) <= f.error < 1e-2


def test_a_half_plane_on_a_geodesic_keeps_the_digits_that_its_points_lose():
    P = HalfPlane([1000, 1001, 1002, math.inf])
    for phi in (tmviz.basis(P)[0], -tmviz.basis(P)[0]):
        f = tmviz.geodesic(phi, 1)
        assert abs(teichmuller_map(P, f.target).K / f.K - 1) <= f.error < 1e-9
        assert abs(teichmuller_map(P, HalfPlane(f.target.points)).K / f.K - 1) > 1e-9


def test_a_geodesic_beyond_the_range_of_floats_is_refused():
    phi = tmviz.basis(rectangle(1))[0]
    assert tmviz.geodesic(phi, 2.5).error < 1e-9
    with pytest.raises(ConvergenceError, match="shorter"):
        tmviz.geodesic(phi, 10)
    phi = tmviz.basis(tmviz.Disk([1, 1j, -1, -1j]))[0]
    with pytest.raises(ConvergenceError, match="too close"):
        tmviz.geodesic(phi, 2)


def test_points_cross_a_map_whose_scales_span_most_of_the_floats():
    v = PENTAGONS.source.vertices
    P = Polygon(np.column_stack([v, (v + np.roll(v, -1)) / 2]).ravel(), marked=range(0, 10, 2))
    f = tmviz.geodesic(tmviz.basis(P)[0], 2.5)
    assert np.isfinite(f(inside(P, 3))).all()


def test_a_point_that_cannot_follow_the_flow_is_refused(monkeypatch):
    f = teichmuller_map(*PENTAGONS[:2])
    monkeypatch.setattr(transport, "advect", lambda leg, points: np.linalg.inv([[0.0]]))
    with pytest.raises(ConvergenceError, match="could not follow"):
        f(1 + 1j)


@pytest.mark.parametrize("turns", [1, 2, 5])
def test_the_error_covers_rounding_where_there_is_no_chart(turns):
    S = Sphere([-1, 0, 1, math.inf])
    f = teichmuller_map(S, S, braid=[1] * turns)
    assert abs(f.K / (turns / 2 + math.hypot(1, turns / 2)) ** 2 - 1) <= f.error


@pytest.mark.parametrize("size", [1e-2, 1e-3, 1e-4])
def test_the_error_of_a_shot_is_of_second_order_in_phi_and_first_in_h(size):
    shooter, exact = solved(*PENTAGONS[:2])
    shot = turned(shooter, exact, size)
    assert abs(shot.flow.h - exact.flow.h) <= shot.error < 100 * shot.miss**2
    shot = shooter.shoot(exact.flow.start, exact.l, exact.flow.h + size / 100, 0)
    assert size / 100 <= shot.error < size / 50


def test_the_error_of_a_shot_whose_zeros_are_wrongly_merged():
    Q = CASES["L"].target.vertices
    merged = solved(L, Q)[1]
    shooter, exact = solved(L, Q + 1e-4 * (np.arange(6) == 3))
    shot = shooter.shoot(merged.phi.merged(1e-6, 1e-3), 5, merged.flow.h, 0)
    for _ in range(3):
        shot = shooter.by_zeros(shot, shot.step(), 0)
    assert 1e-8 < abs(shot.flow.h - exact.flow.h) <= shot.error


def test_the_error_of_a_coarse_flow():
    shooter, exact = solved(*PENTAGONS[:2])
    shot = exact
    for _ in range(5):
        shot = shooter.by_zeros(shot, shot.step(), 1e-4)
    miss = np.linalg.norm(shot.r)
    f = TeichmullerMap(Solution(*PENTAGONS[:2], shot.flow, shot.l, miss, miss))
    assert 1e-10 < abs(f.K / math.exp(2 * exact.flow.h) - 1) <= f.error
    assert newton(shooter, shot, 1e-11).flow.h == pytest.approx(exact.flow.h, abs=1e-11)


def test_the_residual_of_a_warm_start_covers_the_flow_that_it_only_predicted(monkeypatch):
    monkeypatch.setattr(warm_start, "FLOOR", 4e-10)  # so that it predicts from further off
    f = teichmuller_map(*PENTAGONS[:2])
    for size in np.geomspace(1e-3, 0.1, 25):
        Q = f.target.vertices + size * (np.arange(5) == 2)
        g, (shooter, _) = teichmuller_map(f.source, Q, warm=f), solved(f.source, Q)
        assert (
            shooter.shoot(g.solution.flow.start, g.solution.l, g.distance, 0).miss
            <= 1.01 * g.residual + 1e-13
        )


@pytest.mark.parametrize("size", [1e-2, 1e-5])
def test_a_shot_that_stalls_is_refused(size, monkeypatch):
    """With the smaller miss K has ten digits, but the images would not have six."""
    shooter, exact = solved(*PENTAGONS[:2])
    shot = turned(shooter, exact, size)
    monkeypatch.setattr(shooting, "converge", lambda shooter, near: shot)
    monkeypatch.setattr(period_method, "_shoot_backwards", lambda shooter, target: None)
    with pytest.raises(ConvergenceError, match="Newton's method came within") as caught:
        teichmuller_map(*PENTAGONS[:2])
    low, high = caught.value.k_lower, caught.value.k_upper
    assert low <= math.tanh(exact.flow.h) <= high < low + 10 * size


@pytest.mark.parametrize("factor", [1e30, 1e300, math.nan])
def test_a_bad_step_costs_only_a_flow(factor, monkeypatch):
    factors, move = iter([factor] * 2), Shot.by_zeros
    monkeypatch.setattr(Shot, "by_zeros", lambda shot, x: move(shot, x * next(factors, 1)))
    assert pytest.approx(PENTAGONS.K, rel=1e-10) == teichmuller_map(*PENTAGONS[:2]).K


def test_a_shot_that_stalls_once_is_tried_again(monkeypatch):
    finishes = iter([lambda shooter, near: near, shooting.converge])
    monkeypatch.setattr(shooting, "converge", lambda *arguments: next(finishes)(*arguments))
    assert pytest.approx(PENTAGONS.K, rel=1e-10) == teichmuller_map(*PENTAGONS[:2]).K


@pytest.mark.parametrize("limit", [(shooting, "MAX_FLOWS"), (seed, "LONGEST")])
def test_a_failure_carries_bounds(limit, monkeypatch):
    monkeypatch.setattr(*limit, 0)
    with pytest.raises(ConvergenceError, match=r"got 0% of the way.* It is known that") as caught:
        teichmuller_map(*PENTAGONS[:2])
    assert 0.17 < caught.value.k_lower <= PENTAGONS.k <= caught.value.k_upper < 0.3
