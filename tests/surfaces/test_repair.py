"""repair=True gives back the surface that was spoilt, with the user's vertex numbers."""

import numpy as np
import pytest

import tmviz
from tests import meshes
from tests.surfaces.test_tidy import torus, touching
from tmviz import InputError, Surface
from tmviz.surfaces.polyhedron import Polyhedron
from tmviz.surfaces.spanning import spanning_triangles

pytestmark = pytest.mark.filterwarnings("ignore:tmviz (removed|filled|parted)")
Z, GRID = meshes.grid(12)
CORNERS = meshes.corners(12)


def without(cells):
    """The grid's faces, but for those in the squares with these lower left corners."""
    return GRID[~np.isin(GRID[:, 0], [13 * y + x for x, y in cells])]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("closed", [False, True])
def test_a_spoilt_surface_is_restored(closed, seed):
    V, F = meshes.ball(1500) if closed else meshes.hill(40)
    landmarks = [300, 560, 900, 1250]
    clean = Surface(V, F, (), landmarks)
    points, faces = meshes.spoilt(V, clean.faces, np.random.default_rng(seed), protect=landmarks)
    with pytest.raises(InputError, match="repair=True"):
        Surface(points, faces)
    with pytest.warns(UserWarning, match="non-manifold edges.*smaller pieces.*holes"):
        S = Surface(points, faces, (), landmarks, repair=True)
    assert (points[S.kept] == S.vertices).all() and S.kept.max() < len(V)
    assert S.kept[S.boundary].tolist() == clean.boundary.tolist()
    assert tmviz.teichmuller_map(S, clean).K < 1.005


@pytest.mark.parametrize(
    "cells",
    [
        [(5, 5)],
        [(4, 4), (5, 5), (6, 4)],  # holes that touch at corners
        [(x, y) for x in range(2, 9) for y in range(2, 9) if not (3 < x < 7 and y > 3)],  # a U
        [(4, 5), (6, 5), (5, 4), (5, 6)],  # around a square that hangs by its corners
    ],
)
def test_holes_in_a_flat_square_are_filled_exactly(cells):
    S = Surface(meshes.flat(Z), without(cells), CORNERS, repair=True)
    assert S.mesh.areas.sum() == pytest.approx(1) and len(S.boundary) == 48
    assert tmviz.modulus(S.flat) == pytest.approx(1, abs=1e-9)


def test_a_hole_that_touches_the_rim_is_no_notch():
    faces = GRID[~(GRID == [5, 19, 18]).all(axis=1)]
    assert Surface(meshes.flat(Z), faces, repair=True).mesh.areas.sum() == pytest.approx(1)


def test_an_open_t_junction_is_closed():
    a, b, c = GRID[60]
    faces = np.vstack([np.delete(GRID, 60, axis=0), [[a, len(Z), c], [len(Z), b, c]]])
    S = Surface(meshes.flat(np.append(Z, (Z[a] + Z[b]) / 2)), faces, CORNERS, repair=True)
    assert tmviz.modulus(S.flat) == pytest.approx(1, abs=1e-9)


def test_a_small_rim_is_a_hole_unless_it_is_marked():
    V, F = meshes.ball(300)
    F = Surface(V, F).faces
    assert not len(Surface(V, F[1:], repair=True).boundary)
    assert len(Surface(V, F[1:], F[0], repair=True).boundary) == 3
    assert len(Surface(V, F[V[F, 2].max(axis=1) < 0.8], repair=True).boundary)


def test_a_soup_that_touches_itself_is_parted_there():
    V, F = touching()
    with pytest.warns(UserWarning, match="parted 1 non-manifold point"):
        S = Surface(V[F].reshape(-1, 3), np.arange(F.size).reshape(-1, 3), repair=True)
    assert len(S.vertices) == len(V) and len(S.faces) == len(F)


@pytest.mark.parametrize("marked", [(), [0, 1, 2]])
def test_a_handle_stays_refused_and_repair_is_not_advised(marked):
    V, F = torus(1)
    soup = V[F].reshape(-1, 3), np.arange(F.size).reshape(-1, 3)
    for repair in (False, True):
        with pytest.raises(InputError, match="1 handle") as caught:
            Surface(*soup, marked, repair=repair)
        assert "repair" not in str(caught.value)


@pytest.mark.filterwarnings("error")
def test_a_sound_mesh_is_left_alone():
    assert Surface(*meshes.hill(8), repair=True) == Surface(*meshes.hill(8))


def test_a_filling_avoids_edges_that_exist_and_spans_a_twisted_hole():
    square = meshes.flat(np.array([0, 1, 1 + 1j, 1j]))
    for taken in ({0, 2}, {1, 3}):
        faces = spanning_triangles(square, lambda a, b, taken=taken: {a, b} == taken)
        assert not any(taken <= set(face) for face in faces.tolist())
    t = 2 * np.pi * np.arange(40) / 40
    twisted = np.c_[np.sin(t), np.sin(2 * t), 0.3 * np.cos(t)]
    assert Polyhedron(twisted, spanning_triangles(twisted)).boundary.tolist() == list(range(40))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_random_faces_give_a_surface_or_an_input_error():
    rng, repaired = np.random.default_rng(0), 0
    for _ in range(150):
        V, F = rng.integers(4, size=(14, 3)), rng.integers(14, size=(rng.integers(1, 40), 3))
        try:
            S = Surface(V, F, repair=True)
        except InputError:
            continue
        repaired += (V[S.kept] == S.vertices).all() and (S.mesh.areas > 0).all()
    assert repaired > 50
