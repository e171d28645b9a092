"""Fit a map's triangles to both of its ends.

A map of dilatation K turns round triangles into needles of aspect K, on which linear interpolation
is poor. Triangles of aspect √K at both ends do far better.
"""

from dataclasses import replace

import numpy as np

from .base import Array, cross
from .mesh import Mesh, lowest_first
from .piecewise import PLMap
from .points import spacing


def coarse_edges(mesh: Mesh, size: float) -> Array:
    """Which edges are longer than `size` times their distance from the nearest puncture."""
    edges, _ = mesh._edges
    p, q = mesh.vertices[edges].T
    distance = np.abs((p + q)[:, None] / 2 - mesh.vertices[mesh.punctures]).min(axis=1)
    # A spoke of a fan is measured against the gap to the next puncture instead.
    z, spoke = mesh.vertices[mesh.punctures], edges[:, 0] <= len(mesh.punctures)
    distance[spoke] = np.append(np.inf, spacing(z[:, None] - z) / 2)[edges[spoke, 0]]
    return np.abs(q - p) > size * distance


def refined(f: PLMap, defect: Array) -> PLMap:
    """The same map, with the triangles cut in four that make up most of the defect."""
    worst = np.argsort(-defect)
    count = np.searchsorted(np.cumsum(defect[worst]), 0.7 * defect.sum())
    edges, opposite = f.source._edges
    return f._split(np.isin(np.arange(len(edges)), opposite[worst[: max(count, len(worst) // 20)]]))


def flipped(f: PLMap) -> PLMap:
    """Flip edges until they are Delaunay in the sum of the two ends' metrics. Fans stay."""
    for _ in range(20):
        triangles, opposite = f.source.triangles, f.source._edges[1].ravel()
        order = np.argsort(opposite, kind="stable")
        twin = np.flatnonzero(np.diff(opposite[order]) == 0)
        (s, i), (t, j) = np.divmod(order[twin], 3), np.divmod(order[twin + 1], 3)
        quad = np.array(
            [triangles[s, i], triangles[s, i - 2], triangles[t, j], triangles[s, i - 1]]
        )
        weight, allowed = np.zeros(len(s)), quad.min(axis=0) > len(f.source.punctures)
        for mesh in (f.source, f.target):
            a, b, c, d = mesh.vertices[quad]
            weight += _cot(b - a, d - a) + _cot(d - c, b - c)
            allowed &= np.minimum(cross(b - a, c - a), cross(c - a, d - a)) > 0.05 * cross(
                c - a, d - b
            )
        wanted = np.flatnonzero(allowed & (weight < -0.1))
        if not len(wanted):
            break
        # A triangle takes part in one flip at a time: its most urgent one.
        rank, first = np.argsort(np.argsort(weight[wanted])), np.full(len(triangles), len(wanted))
        np.minimum.at(first, np.append(s[wanted], t[wanted]), np.tile(rank, 2))
        go = wanted[(first[s[wanted]] == rank) & (first[t[wanted]] == rank)]
        triangles = triangles.copy()
        triangles[s[go]], triangles[t[go]] = quad[[0, 1, 2]].T[go], quad[[0, 2, 3]].T[go]
        source = replace(f.source, triangles=lowest_first(triangles))
        f = PLMap(source, replace(source, vertices=f.target.vertices))
    return f


def _cot(p: Array, q: Array) -> Array:
    return (p.conj() * q).real / cross(p, q)
