"""The surfaces that a SpacePlot shows, and the paths by which an editor holds a point."""

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import tmviz
from tests.curves.samples import DOMAINS, PENTAGON, PILLOW, SQUARE
from tests.geometry.samples import distance, in_half_plane, random_point, random_sphere
from tmviz import Disk, Polygon, Sphere, teichmuller_map
from tmviz.core.numerics.arrays import xy
from tmviz.examples import regular
from tmviz.geometry.choice import slice_through
from tmviz.geometry.paths import paths_of
from tmviz.geometry.planes import half_log_modulus, shear
from tmviz.geometry.slices import identity

TRIANGLE = Polygon(regular(3), landmarks=[regular(3).vertices.mean()])
MORE = {
    "square": Polygon(SQUARE),
    "triangle": TRIANGLE,
    "clockwise triangle": Polygon([0, 2j, 3], landmarks=[0.7 + 0.5j]),
    "L with five marks": Polygon(DOMAINS["L"], marked=[0, 1, 2, 4, 5]),
    "disk": Disk(np.exp(1j * np.arange(5))),
    "four roots": Sphere([1, 1j, -1, -1j]),
}
ALL = DOMAINS | MORE


def slice_of(P):
    return slice_through(identity(P))


@pytest.mark.parametrize("P", ALL.values(), ids=list(ALL))
def test_a_position_leads_to_a_point_that_is_found_there_again(P):
    space = slice_of(P)
    z = space.nearest(space.place(identity(P)).z + 0.25 - 0.15j)
    f = space.point(z)
    assert type(f.target) is type(P) and f.source == P
    again = teichmuller_map(P, f)
    assert space.place(again).inside and abs(space.place(again).z - z) < 1e-7


@pytest.mark.parametrize(("P", "reach"), [(regular(5), 2.2), (TRIANGLE, 1.6)], ids=["5", "3"])
def test_the_plane_is_covered_once_and_its_centre_is_regular(P, reach):
    """Further out, a triangle's landmark comes within 1e-150 of a side."""
    space = slice_of(P)
    assert abs(space.place(identity(P)).z) < 1e-12
    z = np.outer([0.1, 0.5, 1.2, reach], np.exp(2j * np.pi * np.arange(30) / 30)).ravel()
    assert_allclose([space.position(space.differences(point)) for point in z], z, atol=1e-9)


def test_the_position_of_a_pentagon_keeps_its_orientation_everywhere():
    space, u = slice_of(regular(5)), np.sinh(np.linspace(-4, 4, 41))
    z = np.array([[space._sum(half_log_modulus(space._completed(a, b))) for a in u] for b in u])
    areas = (np.diff(z, axis=1)[:-1].conj() * np.diff(z, axis=0)[:, :-1]).imag
    assert (np.sign(areas) == np.sign(areas[0, 0])).all()


def test_renumbering_a_pentagon_rotates_the_picture():
    z, turned = (
        slice_of(P).place(identity(P)).z for P in (PENTAGON, Polygon(np.roll(PENTAGON.vertices, 1)))
    )
    assert_allclose([abs(turned), abs(np.angle(turned / z))], [abs(z), 4 * np.pi / 5])


def test_the_moduli_are_those_of_rectangles():
    s = tmviz.coordinates([0, 3, 3 + 1j, 1j])
    assert_allclose(half_log_modulus(s), np.log(3) / 2)
    assert_allclose(shear(np.log([3]) / 2), s)


def test_a_large_circle_about_the_regular_pentagon_is_whole():
    space = slice_of(R := regular(5))
    circle = space.circle(identity(R), 1.5)
    ring = shapely.LinearRing(xy(circle))
    assert ring.is_simple and np.abs(np.diff(circle)).max() < 0.4
    assert ring.hausdorff_distance(shapely.LinearRing(xy(circle * np.exp(0.4j * np.pi)))) < 0.02
    assert_allclose([space.point(z).distance for z in circle[:: len(circle) // 4]], 1.5, atol=1e-5)


@pytest.mark.parametrize("P", [PENTAGON, PILLOW, DOMAINS["L"], DOMAINS["roots"]], ids=repr)
def test_the_unit_ball_has_speed_one_and_geodesics_have_no_detour(P):
    space, step = slice_of(P), 1e-3
    centre = space.place(identity(P)).z
    f, g = space.point(centre + 0.3j), space.point(centre + 0.4)
    velocity = space.ball(f)[7]
    assert_allclose(distance(f, space.point(centre + 0.3j + step * velocity)), step, rtol=0.02)
    path, length, inside = space.segment(f, g)
    assert_allclose(length, distance(f, g))
    middle = space.point(path[len(path) // 2] if inside else path.mean())
    assert inside == (distance(f, middle) + distance(middle, g) < length + 1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_four_punctures_have_the_distances_of_the_half_plane(seed):
    rng = np.random.default_rng(seed)
    space = slice_of(S := random_sphere(rng, 4))
    f, g = random_point(rng, S), random_point(rng, S)
    assert_allclose(distance(f, g), in_half_plane(space.place(f).z, space.place(g).z))


def test_half_twists_are_the_modular_group_and_tau_belongs_to_the_sphere():
    space = slice_of(PILLOW)
    f = space.point(tau := 0.3 + 0.8j)
    for letter, image in (1, tau + 1), (2, tau / (1 - tau)), (-1, tau - 1):
        moved = teichmuller_map(PILLOW, f @ teichmuller_map(PILLOW, PILLOW, braid=[letter]))
        assert_allclose(space.place(moved).z, image)
    assert_allclose(slice_of(f.target).tau, -1 / tau)  # its place in the fundamental domain


def test_the_slice_stays_until_the_point_leaves_it():
    space = slice_of(S := DOMAINS["roots"])
    inside, outside = space.point(0.3j), teichmuller_map(S, S, braid=[1])
    assert slice_through(teichmuller_map(S, inside), space) is space
    assert not space.place(outside).inside and abs(space.place(outside).z) == pytest.approx(
        outside.k
    )
    assert_allclose(slice_through(outside, space).place(outside).z, outside.k)


@pytest.mark.parametrize("name", ["pillow", "roots", "infinity first", "four roots"])
def test_paths_carry_the_class_of_a_far_point(name):
    space = slice_of(S := ALL[name])
    placed = space.point(complex(space.from_disk(0.5 + 0.6j)))
    for f in placed, tmviz.geodesic(placed.phi, placed.distance):
        assert distance(f, teichmuller_map(S, f.target, paths=paths_of(f).T)) == 0


def test_a_moved_point_keeps_its_kind_of_shape():
    space, disk = slice_of(PENTAGON), MORE["disk"]
    for target in disk, DOMAINS["half-plane"], MORE["L with five marks"]:
        f = space.point(0.3j, like=teichmuller_map(PENTAGON, target))
        assert (
            type(f.target) is type(target) and len(f.target.outline()) <= len(target.outline()) + 5
        )
        assert_allclose(space.position(f.target.model.D), 0.3j, atol=1e-9)


def test_a_position_beyond_floats_is_refused():
    with pytest.raises(tmviz.ConvergenceError, match="too close"):
        slice_of(PILLOW).point(40j)
    with pytest.raises(tmviz.ConvergenceError, match="too close"):
        slice_of(TRIANGLE).point(2j)
