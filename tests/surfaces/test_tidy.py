"""Untidy meshes are mended, and other topologies refused with the place."""

from itertools import pairwise

import numpy as np
import pytest

import tmviz
from tests import meshes
from tmviz import InputError, Surface
from tmviz.surfaces import tidy

V, F = meshes.hill(8)
CORNERS, MIDDLE = meshes.corners(8), 40
CLEAN = Surface(V, F, CORNERS, [MIDDLE])


def area(S):
    a, b, c = S.vertices[S.faces].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def test_a_tidy_mesh_stays_as_it_is():
    assert (CLEAN.vertices == V).all() and (CLEAN.faces == F).all()
    assert CLEAN.kept.tolist() == list(range(len(V))) and len(CLEAN.boundary) == 32
    assert (
        Surface(V, F, V[CORNERS] + 0.01, [V[MIDDLE]])
        == CLEAN
        == Surface(V, F, [0, 8, -1, 72], [40])
    )


def test_a_triangle_soup_with_every_fault_is_the_same_surface():
    rng = np.random.default_rng(0)
    points = np.vstack(
        [[np.nan] * 3, [9, 9, 9], V[F].reshape(-1, 3) + 1e-9 * rng.random((F.size, 3))]
    )
    faces = 2 + np.arange(F.size).reshape(-1, 3)
    faces[::5] = faces[::5, ::-1]
    faces = np.vstack([faces, faces[3, ::-1], [2, 2, 3], [7, 7, 7]])
    last = [2 + np.flatnonzero(F.ravel() == i)[-1] for i in [*CORNERS, MIDDLE]]
    S = Surface(points, faces, last[:4], last[4:])
    assert S.vertices.shape == V.shape and S.faces.shape == F.shape
    assert (points[S.kept] == S.vertices).all()
    np.testing.assert_allclose(S.punctures, CLEAN.punctures, atol=1e-8)
    f = tmviz.teichmuller_map(S, CLEAN)
    assert f.K - 1 < f.error < 0.05


def test_a_seam_and_its_poles_close_into_a_sphere_that_faces_outwards():
    points, faces = meshes.capsule(1, 8)
    for winding in (faces, faces[:, ::-1]):
        S = Surface(points, winding)
        assert not len(S.boundary) and len(S.faces) == 2 * len(S.vertices) - 4
        assert np.linalg.det(S.vertices[S.faces]).sum() > 0


def test_an_evenly_split_winding_earns_a_warning():
    with pytest.warns(UserWarning, match="front of the surface is a guess"):
        Surface(V, np.vstack([F[::2], F[1::2, ::-1]]))


@pytest.mark.parametrize("cuts", [1, 3])
def test_flat_faces_that_close_a_t_junction_leave_no_crack(cuts):
    a, b, c = F[27]
    new = len(V) + np.arange(cuts)
    points = np.vstack([V, np.linspace(V[a], V[b], cuts + 2)[1:-1]])
    chain = [a, *new, b]
    fan = [[p, q, c] for p, q in pairwise(chain)]
    flat = [[p, b, q] for p, q in pairwise(chain[:-1])]
    S = Surface(points, np.vstack([np.delete(F, 27, axis=0), fan, flat]))
    assert len(S.boundary) == 32 and len(S.faces) == len(F) + 2 * cuts
    assert area(S) == pytest.approx(area(CLEAN), rel=1e-12)


def test_a_flat_face_that_hangs_loose_is_dropped():
    z, faces = meshes.grid(4)
    S = Surface(meshes.flat(z), np.vstack([faces, [0, 1, 2], [10, 11, 12]]))
    assert sorted(map(sorted, S.faces.tolist())) == sorted(map(sorted, faces.tolist()))


def torus(holes=0):
    t = np.linspace(0, 2 * np.pi, 9)
    points, faces = meshes.revolved(3 + np.cos(t), np.sin(t), 30)
    return points, faces[holes:]


def moebius():
    z, faces = meshes.grid(20, 2)
    t, s = 2 * np.pi * z.real, z.imag - 0.5
    r = 2 + s * np.cos(t / 2)
    return np.c_[r * np.cos(t), r * np.sin(t), s * np.sin(t / 2)], faces


FAR = [(5, 5, 5), (6, 5, 5), (5, 6, 5)]


@pytest.mark.parametrize(
    ("mesh", "words", "vertices"),
    [
        (
            (V, np.delete(F, 27, axis=0)),
            "2 boundaries: one of 32 edges .* one of 3 edges at vertex 31",
            F[27],
        ),
        (
            (np.vstack([V, FAR]), [*F, [81, 82, 83]]),
            r"2 separate pieces.*1 face at vertex 81 \(5, 5, 5\)",
            [81, 82, 83],
        ),
        (
            (np.vstack([FAR, V]), [*F + 3, [43, 44, 0]]),
            "1 non-manifold edge.* vertex 43 ",
            [43, 44],
        ),
        ((np.vstack([V, FAR]), [*F, [0, 81, 82]]), "1 non-manifold point.* vertex 0 ", [0]),
        (moebius(), "only one side", None),
        (torus(), r"1 handle \(genus 1\). A loop of 8 edges", None),
        (torus(1), "1 handle", None),
    ],
)
def test_other_topologies_are_refused_with_the_place(mesh, words, vertices):
    with pytest.raises(InputError, match=words) as caught:
        Surface(*mesh)
    assert caught.value.vertices
    assert vertices is None or sorted(caught.value.vertices) == sorted(vertices)


def test_the_loop_that_is_named_goes_around_the_handle():
    points, faces = torus()
    with pytest.raises(InputError) as caught:
        Surface(points, faces)
    x, y, z = points[list(caught.value.vertices)].T
    w = np.hypot(x, y) - 3 + 1j * z
    assert abs(np.angle(np.roll(w, 1) / w).sum()) == pytest.approx(2 * np.pi)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((V[:, :2], F), r"shape \(n, 3\)"),
        (("tooth.ply", F), "read_surface"),
        ((V, []), "cloud of points"),
        ((V, [[0, 1, 2], [0, 1]]), "different lengths"),
        ((V, F + 1), "count from 1"),
        ((V, F + 0.5), "whole numbers"),
        ((V * [1, np.nan, 1], F), "NaN"),
        ((0 * V, F), "one point"),
        ((V * [1, 0, 0], F), "No face has any area"),
        ((V, F, [0, 8, 40]), "Vertex 40 is marked, but is not on the boundary"),
        ((V, F, (), [40, 3]), "Vertex 3 is a landmark, but is on the boundary"),
        ((V, F, [0, 80, 8, 72]), "turn back"),
        ((V, F, (), [40, 40]), "chosen twice"),
        ((V, F, (), [81]), "no vertex 81"),
        ((V, F, (), [0.5]), "whole numbers"),
        ((V, F, (), 40), "whole numbers"),
        ((V, F, (), [(0, 0, 9)]), "units"),
        ((np.vstack([V, FAR]), F, (), [82]), "belongs to no face"),
        ((*meshes.ball(30), [0]), "no boundary to mark"),
        ((*meshes.ball(300), (), range(257)), "limit is 256"),
        ((V, np.resize(F, (tidy.MAX_FACES + 1, 3))), "limit is 250,000"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(InputError, match=words):
        Surface(*arguments)


def touching():
    """A sphere that is dented from both sides until its poles touch."""
    points, faces = meshes.ball(200, [(0, 0, 1), (0, 0, -1)])
    x, y, z = points.T
    return np.c_[x, y, z * np.hypot(x, y)], faces


def test_a_sphere_that_touches_itself_is_not_welded():
    points, faces = touching()
    for repair in (False, True):
        S = Surface(points, faces, (), [0, 1, 50], repair=repair)
        assert (S.vertices == points).all() and S.landmarks.tolist() == [0, 1, 50]


def test_a_tube_that_is_cut_open_stays_a_disk():
    tube = meshes.revolved(np.ones(3), np.arange(3) / 2, 8)
    P = Surface(*tube, meshes.corners(8, 2)).flat
    assert tmviz.modulus(P) == pytest.approx(16 * np.sin(np.pi / 8), rel=1e-9)
    with pytest.warns(UserWarning, match="meets itself at 3 vertices.*cut open"):
        assert len(Surface(*tube).boundary) == 20


def test_marks_on_a_seam_keep_it_open():
    assert len(Surface(*torus(), meshes.corners(30, 8)).boundary) == 76
    points, faces = meshes.capsule(1, 8)
    assert len(Surface(points, faces, [0, 18, len(points) - 1]).boundary)
