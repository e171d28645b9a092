"""TRIANG: the canonical mesh, whose triangles grow with their distance from the punctures."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import Delaunay, KDTree

from ...errors import ConvergenceError, InputError, bounded
from ..domains.domain import check_size
from ..domains.model import Model
from ..domains.polygon import DomainLike, as_domain
from ..numerics.anchored import coarse_to_fine, spacing
from ..numerics.arrays import Array, complex_array, cross, xy
from ..numerics.work import Work, run_to_end, subtask
from .mesh import Mesh, lowest_first

MESH_SIZE = 0.2  # about 3,000 triangles for a hexagon, and three digits of k* from INEXT
MAX_TRIANGLES = 500_000  # a step takes about 3 kB for each
CROWDING = 2.5e11  # at this ratio of scales, the shortest edges keep only two or three digits
ROOM = 0.62  # of an edge: a point nearer than this to another puncture's would make a sliver
JITTER = 0.01  # of an edge: it breaks the ties of points on a circle, and nothing else
TRIES = 5  # each with other jitter, in case two windows still break a tie differently
BAND = 300  # the range of scales in a band; with its margins, a window spans 300 · 20 · 25


def triang(domain: DomainLike, size: float = MESH_SIZE, samples: ArrayLike = ()) -> Mesh:
    """TRIANG (§5.2): mesh the domain's model, with rings about each puncture and about infinity.

    Parameters
    ----------
    domain : Domain, or a list of vertices
        The domain whose model is meshed.
    size : float
        An edge's length over its distance from the nearest puncture, from 0.01 to 0.8. The
        canonical triangulation of §5 has such rings too, but one tiny size.
    samples : array_like of complex, optional
        Points of the domain that become vertices too.

    Returns
    -------
    Mesh
        In the model's coordinate. Punctures too crowded for a mesh raise InputError.

    Examples
    --------
    >>> mesh = triang([0, 2, 2 + 1j, 1j])
    >>> bool((mesh.areas > 0).all()), len(mesh.refined().triangles) > 3 * len(mesh.triangles)
    (True, True)
    """
    domain, size = as_domain(domain), bounded(size, "The mesh size", 0.01, 0.8)
    check_size(domain)
    model, given = domain.model, complex_array(samples).ravel()
    check_crowding(model)
    inside = np.array(domain.chart.inverse(given))
    if len(bad := given[np.isnan(inside)]):
        raise InputError(f"The sample {bad[0]:g} is outside the domain. Leave it out.")
    inside = inside[np.isfinite(inside)]
    extent = np.abs(inside - model.positions[0]).max(initial=0)
    return run_to_end(canonical(model, size, extent)).including(inside)


def check_crowding(model: Model) -> None:
    """Raise InputError if the punctures' scales differ too much for a mesh's plain numbers."""
    scale = max(np.abs(model.D).max(), np.abs(model.positions).max())
    if (ratio := scale / spacing(model.D).min()) > CROWDING:
        raise InputError(
            f"Crowding: the punctures' scales differ by {ratio:.0e}, and a mesh holds only "
            f"{CROWDING:.1e}. Use a less elongated shape, or teichmuller_map."
        )


def canonical(model: Model, size: float, extent: float = 0.0) -> Work[Mesh]:
    """The mesh about a model's punctures, reaching at least `extent` from the first."""
    rings, n, half = Rings(model, size), model.unmirrored, model.real > 0
    rings.check_count()
    common, nearest = rings.common(extent), KDTree(xy(rings.punctures))
    points = np.unique(common)
    for done, i in enumerate(coarse_to_fine(model.D[:n, :n], model.real)[0]):
        yield done / n / 2
        z = rings.around(i)
        z = z[np.abs(z - rings.centre) < np.abs(common[0, 0] - rings.centre)]
        radius = np.abs(z - rings.punctures[i])
        own = radius <= nearest.query(xy(z))[0] * (1 + size / 3)  # cells overlap, to leave no gap
        room = KDTree(xy(points)).query(xy(z))[0] / (size * radius)
        points = np.append(points, z[own & (room > ROOM)])
    vertices = np.concatenate([[rings.centre], rings.punctures, points])
    sectors = _sectors(vertices, common[-1], half)
    scale = np.append(rings.inner, nearest.query(xy(points))[0])
    for seed in range(TRIES):
        inner = yield from subtask(_delaunay(vertices[1:], scale, n, size, seed), 1 / 2, 1)
        mesh = Mesh(vertices, lowest_first(np.vstack([sectors, 1 + inner])), 1 + np.arange(n), half)
        if _tiles(mesh):
            return mesh
    raise ConvergenceError("The punctures could not be meshed. Try another mesh size.")


class Rings:
    """Points on circles that all share their radii and angles, so that a cluster's fit together."""

    def __init__(self, model: Model, size: float):
        self.size, self.real, self.punctures = size, model.real, model.positions[: model.unmirrored]
        self.sides = 2 * round(np.pi / size)
        self.step = np.sqrt(3) * np.pi / self.sides  # in log r, for equilateral triangles
        self.unit = np.abs(model.D).max()
        self.centre = self.punctures[np.argmin(np.abs(model.D[: model.real or None]).max(axis=1))]
        self.inner = spacing(model.D)[: model.unmirrored] * size / 2  # of the innermost rings
        # All punctures are within a unit of the centre. Well clear of them, one ring serves all.
        self.clear = (1.6 + 2 * size) * self.unit

    def check_count(self) -> None:
        """Refuse before the memory is taken. Neighbours share rings, by a factor near log₂ n."""
        count = np.log(self.unit / self.inner).sum() / self.step * self.sides
        count /= (2 if self.real else 1) * np.log2(len(self.inner))
        if count > MAX_TRIANGLES:
            raise InputError(
                f"A mesh of size {self.size:g} needs some {count:.0e} triangles here, and the "
                f"limit is {MAX_TRIANGLES}. Choose a larger mesh size."
            )

    def common(self, extent: float) -> Array:
        """The rings about all punctures, one to a row, out to the sectors at 2 / size.

        The last may fall short by a factor of 2, and its chords by more: hence the 3 and the 5.
        """
        reach = max(2 / self.size, 5, 3 * (extent / self.unit + 1)) * self.unit
        return self._circles(self.centre, self.clear, reach, self.real > 0)

    def around(self, i: int) -> Array:
        """One puncture's own points. A landmark's rings stop short of the axis, which gets more."""
        p, reach = self.punctures[i], self.clear + self.unit
        z = self._circles(p, self.inner[i], reach, i < self.real).ravel()
        if 0 < self.real <= i:
            count = np.arcsinh(reach / p.imag) // self.size
            axis = p.real + p.imag * np.sinh(self.size * np.arange(-count, count + 1))
            z = np.append(z[z.imag > self.size * np.abs(z - p) / 2], axis)
        return np.unique(z)

    def _circles(self, about: complex, low: float, high: float, upper_half: bool) -> Array:
        first, last = np.log(np.array([low, high]) / self.unit) / self.step
        level = np.arange(np.floor(first), last)[:, None]
        stagger = level % 2 / 2
        turn = (np.arange(self.sides) + stagger) / self.sides
        if upper_half:
            turn = np.clip((np.arange(self.sides // 2 + 2) - stagger) / self.sides, 0, 0.5)
        direction = np.where(turn == 0.5, -1, np.exp(2j * np.pi * turn))  # exactly on the axis
        return about + self.unit * np.exp(self.step * level) * direction


def _sectors(vertices: Array, last_ring: Array, half: bool) -> Array:
    ring = KDTree(xy(vertices)).query(xy(last_ring))[1]
    ring = ring[np.append(True, np.diff(ring) != 0)]
    return np.column_stack([0 * ring, ring, np.roll(ring, -1)])[: -1 if half else None]


def _tiles(mesh: Mesh) -> bool:
    """Whether the counts of triangles and edges are Euler's for a sphere, or a disk."""
    V, F = len(mesh.vertices), len(mesh.triangles)
    euler = 1 if mesh.half else 2
    return 2 * (V - euler) - mesh.on_axis.sum() == F and V - len(mesh.edges[0]) + F == euler


def _delaunay(z: Array, scale: Array, n: int, size: float, seed: int) -> Work[Array]:
    """Delaunay triangles of points whose spacing is `size` times `scale`; n punctures come first.

    Qhull resolves about six orders of magnitude. So each band of scales is triangulated in
    windows of its own, and a small jitter breaks ties in the same way in all of them. A window
    owns the band's points within 4 of its top scale, and sees 25 out and 20 times finer: enough
    for all their neighbours. A triangle is taken from the window that owns its coarsest corner.
    """
    noise = np.random.default_rng(seed).uniform(-1, 1, (len(z), 2))
    jitter = (noise[:, 0] + 1j * noise[:, 1] * (z.imag != 0)) * (JITTER * size * scale)
    band = np.floor(np.log(scale.max() / scale) / np.log(BAND))
    parts, todo = [], np.ones(len(z), bool)
    while todo.any():
        yield 1 - todo.mean()
        level = band[todo].min()
        top, waiting = scale.max() / BAND**level, todo & (band == level)
        origin = z[np.argmin(np.abs(z[:n] - z[np.argmax(waiting)]))]
        mine = waiting & (np.abs(z - origin) <= 4 * top)
        window = np.flatnonzero((np.abs(z - origin) < 25 * top) & (scale > top / BAND / 20))
        triangles = window[Delaunay(xy((z[window] - origin + jitter[window]) / top)).simplices]
        coarsest = np.lexsort([triangles, scale[triangles]])[:, -1]
        parts.append(triangles[mine[triangles[np.arange(len(triangles)), coarsest]]])
        todo &= ~mine
    triangles = np.vstack(parts)
    p, q, r = z[triangles].T
    return triangles[cross(q - p, r - p) > 0]  # one that is flat or flipped leaves a hole
