"""The map from which the iteration starts."""

from collections.abc import Callable

import numpy as np

from ..errors import ConvergenceError, InputError
from .adapt import coarse_edges, flipped
from .base import Array, complex_array, listed
from .beltrami import beltrami
from .direct import Barrier, relax
from .domains import Domain
from .mesh import Mesh
from .model import Model
from .motion import Motion, Slide, straight_frames
from .piecewise import PLMap
from .points import log, spacing
from .triang import MAX_TRIANGLES, MESH_SIZE, canonical
from .vectfield import vectfield

STRETCH = [3.0, 0.8, 0.3, 3]


def carried(source: Model, target: Model, motion: Motion, size: float) -> PLMap:
    """Mesh the target, and carry a copy back along the motion, relaxing it on the way."""
    mesh = canonical(target, size)
    n, unit = source.shown, 1 / (motion.length + 1e-9)
    f, s, ds = PLMap(mesh, mesh), 1.0, 0.3 * unit
    while s > 0:
        barrier = Barrier(f, np.inf)
        # A triangle of a fan stands for all the rings that it replaces.
        barrier.linearise(np.where(f.source.triangles[:, 0] <= n, 4 / size, 1))
        while True:
            ds = min(ds, s)
            here = f.source.vertices[mesh.punctures]
            goals = here[0] + motion.at(s - ds)[0][:n, 0]
            goals = np.where(here.imag == 0, goals.real, goals) if source.real else goals
            u = barrier.least_distortion(
                vectfield(f.source, goals).target.vertices - f.source.vertices
            )
            if f.source._first_flip(u) > 1.5:
                break
            ds /= 2
            if ds < 1e-4 * unit or len(f.mu) > MAX_TRIANGLES:
                raise ConvergenceError(
                    f"The mesh tangled {1 - s:.0%} of the way along the motion, at k = {f.k:.4f}. Use "
                    "a smaller mesh_size or a shorter braid, or teichmuller_map, which needs no mesh."
                )
        f, s, ds = f._moved(u), s - ds, min(1.5 * ds, 0.4 * unit)
        f = flipped(f)
        if f.k > STRETCH[1]:
            f = relax(f, STRETCH[2], STRETCH[3])
        f = f._split(
            coarse_edges(f.source, STRETCH[0] * size) | coarse_edges(f.target, STRETCH[0] * size)
        )
    return PLMap(vectfield(f.source, source.positions[:n]).target, f.target)


def interpolated(P: Domain, Q: Domain, h: Callable[[Array], Array], size: float) -> PLMap:
    """The piecewise linear map that agrees with the user's map h at the vertices of a mesh."""
    source, target = P._model, Q._model
    mesh = canonical(source, size)
    _check_punctures(P, Q, h)
    images = np.zeros(0, complex)
    for _ in range(8):
        new = mesh.vertices[len(images) :]
        images = np.append(images, Q.chart.inverse(_apply(h, P.chart(new))))
        images[mesh.punctures] = target.positions[: source.shown]
        images[0] = images[
            mesh.punctures[np.argmax(mesh.vertices[mesh.punctures] == mesh.vertices[0])]
        ]
        off_axis = mesh._on_axis & (
            np.abs(images.imag)
            > 1e-3 * size * np.abs(images[:, None] - target.positions).min(axis=1)
        )
        if not np.isfinite(images).all() or off_axis.any():
            raise InputError(
                "start= does not map the source onto the target, boundary to boundary. "
                "Correct it, or leave it out to get a starting map made for you."
            )
        f = PLMap(mesh, mesh._moved(images))
        marked = coarse_edges(f.target, STRETCH[0] * size)
        marked[mesh._edges[1][f.target.areas <= 0]] = True
        if not marked.any() or len(f.mu) > MAX_TRIANGLES / 10:
            break
        mesh = mesh._split(marked)[0]
    c, p, q = f.target.corners[f.target.outer].T
    if (f.target.areas <= 0).any() or np.angle((q - c) / (p - c)).sum() > 2.5 * np.pi:
        raise InputError(
            "start= folds the mesh, so it is not an orientation-preserving homeomorphism, or it is "
            "too wild for this mesh. Correct it, or use a smaller mesh_size."
        )
    return f


def motion_of(P: Domain, Q: Domain, h: Callable[[Array], Array]) -> Motion:
    """A motion in the class of the map h: solve the Beltrami equation as its μ grows from 0."""
    f, model = interpolated(P, Q, h, MESH_SIZE), P._model
    if model.real == len(model.D):
        return Slide(model.D, Q._model.D)
    frames, t, dt, one = [model.D], 0.0, 0.1, np.eye(len(model.D))
    while t < 1:
        mu = np.sign(f.mu) * np.tanh(min(t + dt, 1) * np.arctanh(np.abs(f.mu)))
        z = beltrami(f.source, mu).target.vertices[f.source.punctures]
        z = np.append(z, z[model.real :].conj()) if model.real else z
        if np.abs((z[:, None] - z + one) / (frames[-1] + one) - 1).max() < 0.3 or dt < 1e-6:
            frames, t, dt = [*frames, z[:, None] - z], t + dt, min(1.5 * dt, 0.1)
        else:
            dt /= 2
    turn = log(Q._model.D[0, 1] / frames[-1][0, 1])
    frames += [frames[-1] * np.exp(s * turn) for s in np.linspace(0, 1, 2 + int(4 * abs(turn)))]
    return Motion(straight_frames(np.array([*frames, Q._model.D]), lambda D: D))


def _apply(h: Callable[[Array], Array], z: Array) -> Array:
    """h on an array, even if it takes only one point at a time."""
    try:
        return complex_array(h(z)).reshape(z.shape)
    except (TypeError, ValueError):
        return complex_array([h(point) for point in z])


def _check_punctures(P: Domain, Q: Domain, h: Callable[[Array], Array]) -> None:
    finite = np.flatnonzero(np.isfinite(P.punctures) & np.isfinite(Q.punctures))
    w = Q.punctures[finite]
    miss = np.abs(_apply(h, P.punctures[finite]) - w)
    if len(bad := finite[~(miss <= 1e-3 * spacing(w[:, None] - w))]):
        raise InputError(
            f"start= does not send marked point {listed(bad)} to its partner. Correct the map.", bad
        )
