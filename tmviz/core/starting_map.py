"""The map from which the iteration starts, made from a motion of the punctures."""

import numpy as np

from ..errors import ConvergenceError
from .adapt import STRETCH, coarse_edges, flipped
from .base import Array
from .direct import Barrier, relax
from .model import Model
from .motion import Motion
from .piecewise import PLMap
from .triang import MAX_TRIANGLES, canonical
from .vectfield import vectfield


def carried(source: Model, target: Model, motion: Motion, size: float) -> PLMap:
    """Mesh the target, and carry a copy back along the motion in steps of least distortion."""
    mesh = canonical(target, size)
    f, s, unit = PLMap(mesh, mesh), 1.0, 1 / (motion.length + 1e-9)
    ds = 0.3 * unit
    while s > 0:
        barrier = Barrier(f, np.inf)
        # A triangle of a fan stands for all the rings that it replaces.
        barrier.linearise(np.where(f.source.triangles[:, 0] <= source.shown, 4 / size, 1))
        while (u := _displacement(barrier, motion.at(max(s - ds, 0))[0])) is None:
            ds /= 2
            if ds < 1e-4 * unit or len(f.mu) > MAX_TRIANGLES / 5:
                raise ConvergenceError(
                    f"The mesh tangled {1 - s:.0%} of the way along the motion, at k = {f.k:.4f}. "
                    "Use a smaller mesh_size or a shorter braid; teichmuller_map needs no mesh."
                )
        f, s, ds = flipped(f._moved(u)), s - ds, min(1.5 * ds, 0.4 * unit)
        if f.k > 0.85:  # left alone, the distortion would pile up until triangles flip
            f = relax(f, 0.5 if f.k < 0.9 else 0.2)  # the higher K, the less slack a mesh can bear
        f = f._split(
            coarse_edges(f.source, STRETCH * size) | coarse_edges(f.target, STRETCH * size)
        )
    return PLMap(vectfield(f.source, source.positions[: source.shown]).target, f.target)


def _displacement(barrier: Barrier, D: Array) -> Array | None:
    """Take the punctures to the differences D; None if that comes near to flipping a triangle."""
    mesh = barrier.f.source
    here = mesh.vertices[mesh.punctures]
    goals = here[0] + D[: len(here), 0]
    bumps = vectfield(mesh, np.where(mesh._on_axis[mesh.punctures], goals.real, goals))
    u = barrier.least_distortion(bumps.target.vertices - mesh.vertices)
    return u if mesh._first_flip(u) > 1.5 else None
