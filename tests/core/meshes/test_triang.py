from importlib import import_module

import numpy as np
import pytest

from tmviz import ConvergenceError, HalfPlane, InputError, Polygon, Sphere
from tmviz.core import triang
from tmviz.core.numerics.arrays import cross
from tmviz.core.numerics.work import run_to_end

from ...shapes import inside
from ..reference import L
from .samples import DOMAINS, SPHERE, check_covers


@pytest.mark.parametrize("name", DOMAINS)
@pytest.mark.parametrize("size", [0.8, 0.25])
def test_triang_covers_the_model_with_well_shaped_triangles(name, size):
    mesh = triang(DOMAINS[name], size)
    check_covers(mesh)
    z = mesh.corners[mesh.triangles[:, 0] > len(mesh.punctures)]
    angles = np.angle((np.roll(z, 1, axis=1) - z) / (np.roll(z, -1, axis=1) - z))
    assert np.degrees(angles).min() > 10
    assert (mesh.locate(mesh.centres) == np.arange(len(mesh.triangles))).all()


def test_triang_refines_and_takes_samples():
    P = Polygon(L)
    samples = np.append(inside(P, 30), [1.3, 1e-3 + 1.99j, 2])
    coarse, mesh = triang(P, 0.4), triang(P, 0.4, samples)
    for finer in (mesh, coarse.refined(), coarse.including(coarse.refined().vertices[-9:])):
        check_covers(finer)
    assert np.abs(P.chart(mesh.vertices)[:, None] - samples).min(axis=0).max() < 1e-9
    assert (coarse.refined().vertices[: len(coarse.vertices)] == coarse.vertices).all()
    assert 3.5 < len(triang(P, 0.1).triangles) / len(triang(P, 0.2).triangles) < 5


def test_a_far_sample_is_inside_the_outer_ring():
    mesh = triang(SPHERE, 0.8, [300j])
    check_covers(mesh)
    assert np.abs(mesh.vertices - 300j).min() < 1e-12


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: triang(L, 1e-4), "from 0.01 to 0.8"),
        (lambda: triang(DOMAINS["crowded"], 0.01), "limit is 500000"),
        (lambda: triang(L, samples=[5]), "outside"),
        (lambda: triang(L, 0.8).including([1e3j]), "outside the mesh"),
        (lambda: triang(HalfPlane([0, 1e-12, 1, np.inf])), "Crowding"),
        (lambda: triang(Sphere(np.arange(257))), "256"),
    ],
)
def test_bad_arguments(call, words):
    with pytest.raises(InputError, match=words):
        call()


@pytest.mark.parametrize("turn", [0, 1, 2])
def test_windows_agree_even_where_all_points_lie_on_common_circles(turn):
    """In a polar grid every cell is a tie. Its straight edge invites flat triangles."""
    rays = np.append(np.exp(1j * np.pi * np.arange(8) / 8), -1)
    z = np.append(0, np.outer(1.5 ** -np.arange(50.0), rays)) + turn / 3
    delaunay = import_module("tmviz.core.meshes.triang")._delaunay
    scale = np.maximum(abs(z - z[0]), 1.5**-49) * np.random.default_rng(0).uniform(1, 2, len(z))
    p, q, r = z[run_to_end(delaunay(z, scale, 1, 0.4, 0))].T
    for centre in ((p + q + r) / 3, (3 * p + 2 * q + r) / 6):  # each is in one triangle only
        inside = [cross(b - a, centre[:, None] - a) > 0 for a, b in ((p, q), (q, r), (r, p))]
        assert (np.all(inside, axis=0).sum(axis=1) == 1).all()
    assert len(p) == 8 + 49 * 16


def test_a_triangle_that_the_jitter_flips_is_never_returned(monkeypatch):
    monkeypatch.setattr(import_module("tmviz.core.meshes.triang"), "JITTER", 0.4)
    with pytest.raises(ConvergenceError, match="could not be meshed"):
        triang(SPHERE, 0.8)


def test_a_triangulation_with_a_hole_is_tried_again_and_never_returned(monkeypatch):
    module = import_module("tmviz.core.meshes.triang")
    delaunay, spoilt = module._delaunay, {0}

    def with_a_hole(*args):
        return (yield from delaunay(*args))[args[-1] in spoilt :]

    monkeypatch.setattr(module, "_delaunay", with_a_hole)
    check_covers(triang(SPHERE, 0.8))
    spoilt = range(module.TRIES)
    with pytest.raises(ConvergenceError, match="could not be meshed"):
        triang(SPHERE, 0.8)
