import numpy as np
import pytest

from tmviz import HalfPlane, Polygon, Sphere, basis, examples
from tmviz.core.differentials import rational
from tmviz.core.differentials.rational import Factored, Sum, aberth
from tmviz.core.numerics.anchored import Points

from ..reference import L

INF = np.inf
Z = np.array([0, 1, 3, 1j, -2, -1j])
POLES = Factored(Z[:, None] - Z, np.full(6, -1), 0, 6)


def value(phi):
    return np.exp(Sum.of(phi).log_value(Points(np.array([0]), np.log([0.3 + 0.4j]))))[0]


def with_zeros(*zeros):
    z = np.append(Z, zeros)
    return Factored(z[:, None] - z, np.repeat([-1, 1], [6, len(zeros)]), 0, 6)


def test_a_cluster_of_zeros_merges_with_an_error_of_second_order():
    errors = []
    for d in (1e-2, 1e-3):
        phi = with_zeros(2 + 2j, 2 + 2j + 3 * d, 2 + 2j + 1.5 * d)  # a chain: the ends are far
        merged = phi.merged(1e-9, d)
        assert merged.order[6:].tolist() == [3]
        errors.append(abs(value(merged) / value(phi) - 1))
    assert errors[0] / errors[1] == pytest.approx(100, rel=0.05)


def test_zeros_cancel_poles_and_that_at_infinity_too():
    phi = with_zeros(1 + 1e-10, 1e11j, 2j)
    merged = phi.merged(1e-9, 1e-5)
    assert merged.all_orders.tolist() == [-1, 0, -1, -1, -1, -1, 1, 0]
    assert value(merged) == pytest.approx(value(phi), rel=1e-9)


def test_a_double_zero_that_has_split_about_a_pole_leaves_a_simple_one():
    phi = with_zeros(1 + 1e-8j, 1 - 1e-8j, 2j)
    assert (merged := phi.merged(1e-11, 1e-6)).order.tolist() == [-1, 1, -1, -1, -1, -1, 1]
    assert value(merged) == pytest.approx(value(phi), rel=1e-14)
    assert len(with_zeros(1 + 1e-8j, 1 + 2e-8j, 2j).merged(1e-11, 1e-6).D) == 9


@pytest.mark.parametrize("c", [1, -1, 0.3, -7])
@pytest.mark.parametrize("name", ["pentagon", "hexagon", "L"])
def test_adding_nothing_leaves_the_zeros_and_poles(name, c):
    members = basis(examples.shape(name))
    for phi in members:
        total = c * phi + 0 * sum(members)
        assert np.allclose(total.poles, phi.poles) and np.allclose(total.zeros, phi.zeros)


def test_zeros_merge_only_if_close_on_the_scale_of_both():
    assert len(with_zeros(10j, 7j, 2).merged(1e-9, 0.4).D) == 9


def test_aberth_finds_roots_at_every_scale():
    roots = np.array([1e-40j, 1e-20, -0.5, 2 + 2j])
    z = np.array([0, 3e-40, 3e-20j, 1])

    def log_slope(anchor, offset):
        return (1 / (z[anchor, None] - roots + offset[:, None])).sum(axis=1)

    start = np.array([1e-40, 1e-20, 0.3, 1]) * np.exp(1j * np.arange(1, 5))
    anchor, offset = aberth(z[:, None] - z, np.arange(4), start, log_slope, 1e-9)
    assert sorted(z[anchor] + offset, key=abs) == pytest.approx(roots, rel=1e-13, abs=0)


def test_a_root_on_a_puncture_stays_a_point_of_its_own():
    z, one = np.array([0, 1, 2j]), np.array([1])
    _, offset = aberth(z[:, None] - z, one, np.array([0.25 + 0j]), lambda a, s: 1 / s, 1e-9)
    assert 0 < abs(offset[0]) < 1e-15


@pytest.mark.parametrize("root", [1, INF])
def test_aberth_does_not_chase_a_double_root_on_a_puncture(root):
    z, sweeps = np.array([0, 1, 2j]), []

    def log_slope(anchor, offset):
        sweeps.append(offset)
        return 0 * offset if root == INF else 2 / (z[anchor] - root + offset)

    start = np.array([0.3j, 0.2])
    anchor, offset = aberth(z[:, None] - z, np.array([0, 1]), start, log_slope, 1e-9)
    # The convergence is linear, by a factor of 3 in each sweep.
    assert len(sweeps) < 40
    assert (
        (abs(offset) > 1e14).all() if root == INF else (abs(z[anchor] - 1 + offset) < 1e-14).all()
    )


@pytest.mark.parametrize(
    "domain", [Polygon(L), HalfPlane([-2, -1, 0, 1, 2, INF]), Sphere([0, 1, -1, 1j, -1j, INF])]
)
def test_a_sum_that_is_an_element_has_its_poles_and_no_zeros(domain):
    for phi in basis(domain):
        double = phi + phi
        assert set(double.poles) == set(phi.poles) and not len(double.zeros)
        assert double.norm == pytest.approx(2, rel=1e-10)


def test_a_real_sum_has_zeros_off_the_axis(monkeypatch):
    monkeypatch.setattr(rational, "MAX_SWEEPS", 15)  # too few for round-off to break the symmetry
    x = np.arange(5.0)
    D = x[:, None] - x + 0j
    # (z² - 4z + 5) / Π (z - x_j), in partial fractions over the poles 0, 1 and x_j.
    c = np.array([1 / 2, -2, 5 / 2])
    phi = Sum.of_triples(D, np.array([[0, 1, 2], [0, 1, 3], [0, 1, 4]]), c + 0j).factored()
    assert sorted(phi.D[5:, 0], key=np.imag) == pytest.approx([2 - 1j, 2 + 1j], abs=1e-12)


def test_a_sum_that_cancels_to_round_off_is_zero():
    phi = basis(L)[0]
    assert (0.1 * phi + 0.2 * phi - 0.3 * phi).norm == 0
    assert (phi - (1 - 1e-9) * phi).norm == pytest.approx(1e-9, rel=1e-4)


def test_a_pole_stays_simple_where_the_offset_underflows():
    logs = Sum.of(POLES).log_value(Points(np.array([1, 1]), np.array([-100 + 1j, -2000 + 1j])))
    assert logs[1] - logs[0] == pytest.approx(1900)


def test_values_hold_in_sharp_corners_and_at_vertices():
    (phi,) = basis([0, 3, 3 + 1j, 1j])
    assert phi(np.array([0, 3, 3 + 1j, 1j])) == pytest.approx(1 / 3)
    # In a half-strip, φ falls as exp(-π y) towards the pole at infinity.
    (phi,) = basis(Polygon([0, 0.5, 1, INF], angles=np.pi * np.array([0.5, 1, 0.5, 0])))
    (psi,) = basis(Polygon([INF, 0, 0.5, 1], angles=np.pi * np.array([0, 0.5, 1, 0.5])))
    for each in (phi, psi):
        assert abs(each(0.5 + 101j) / each(0.5 + 100j)) == pytest.approx(np.exp(-np.pi))
