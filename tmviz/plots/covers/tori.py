"""A torus as its lattice in the plane, and as a doughnut in space."""

import numpy as np

from ...core.numerics.arrays import Array
from ...core.numerics.threads import one_thread
from ...covers.maps import CoverMap
from ...covers.tori.lattice import coordinates
from ...covers.tori.torus import Torus
from ...errors import InputError, bounded
from ..picture import Picture
from ..scene import Box, Dots, Layer, Lines, Plot, Text
from ..shapes import shape_of
from ..solid import Solid, project_solid
from ..style import mark
from ..textures import pattern_tile
from .glued import lattice_counts

BEYOND = 0.55  # of a cell: how far the lattice is drawn beyond the parallelogram, in an editor
AROUND, ACROSS = 72, 56  # faces of a doughnut; each vertex of a target costs one preimage
SLIMMEST = 12  # the greatest ratio of a doughnut's two radii
CAPTION = (
    "The sides a and b have become two loops. The doughnut has the torus's angles only if τ is "
    "imaginary."
)


def lattice_layers(tau: complex, points: Array, beyond: float = BEYOND) -> list[Layer]:
    """The cells around the parallelogram, with the lattice's points and copies of the marks."""
    ends, k = np.array([-beyond, 1 + beyond]), np.arange(-2, 4)
    near = k[np.abs(k - 0.5) < 0.5 + beyond]
    lines = [line for n in near for line in (ends + n * tau, n + ends * tau)]
    layers: list[Layer] = [
        Lines(lines, "soft", 0.8),
        Dots(np.ravel(near + tau * near[:, None]), size=4),
    ]
    for i, place in enumerate(np.transpose(coordinates(points, 1, tau)) % 1):
        columns, rows = (s[np.abs(s - 0.5) < 0.5 + beyond] for s in place[:, None] + k)
        layers.append(Dots((columns + tau * rows[:, None]).ravel(), mark(i), 6, edge="soft"))
    count = 1 if len(points) else 3  # 0 and 1 would be taken for the marks' numbers
    corners, shifts = np.array([[tau, 0, 1], [-15 + 15j, -15 - 15j, 13 - 15j]])[:, :count]
    return [*layers, Text(corners, "τ01"[:count], shifts)]


def lattice_box(tau: complex, beyond: float = BEYOND) -> Box:
    ends = np.array([-beyond, 1 + beyond])
    return Box.around(ends + tau * ends[:, None])


def lattice_picture(torus: Torus) -> Picture:
    """Draw the parallelogram of 1 and τ within its lattice."""
    tau, beyond = torus.tau, 2 * BEYOND
    title = f"τ = {tau.real + 0.0:.4g} + {tau.imag:.4g}i".replace("-", "−")
    layers, box = lattice_layers(tau, torus.points, beyond), lattice_box(tau, beyond)
    plot = shape_of(torus).plot(title, *layers, box=box.padded(-0.07))
    caption = "Points that differ by a vector of the lattice are one point of the torus."
    return Picture([plot.with_source_map()], caption)


def _doughnut(tau: complex, x: Array, y: Array) -> tuple[Array, Array]:
    """The points in the unit ball with these lattice coordinates, and the normals there.

    On a torus of revolution with the radii R and 1, the angle θ round the tube has the conformal
    coordinate ∫ dθ / (R + cos θ). That makes the two periods as 1 to √(R² - 1).
    """
    around, tube = (y, -x) if abs(tau) >= 1 else (x, y)
    R = min(np.hypot(1, max(abs(tau), 1 / abs(tau))), SLIMMEST)
    half, turn = np.pi * tube, np.exp(2j * np.pi * (around - 0.33))
    theta = 2 * np.arctan2(np.sqrt(R + 1) * np.sin(half + 0.3), np.sqrt(R - 1) * np.cos(half + 0.3))
    normals = np.stack([np.cos(theta) * turn.real, np.cos(theta) * turn.imag, np.sin(theta)], -1)
    return (R * np.stack([turn.real, turn.imag, 0 * theta], -1) + normals) / (R + 1), normals


def _solid(torus: Torus, f: CoverMap | None, pattern: str, cells: int) -> Solid:
    """The doughnut with its own pattern; or, as the target of f, with the image of the source's."""
    nx, ny = (ACROSS, AROUND) if abs(torus.tau) >= 1 else (AROUND, ACROSS)
    i, j = np.indices((nx, ny)).reshape(2, -1)
    corners = [((i + a) % nx) * ny + (j + b) % ny for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))]
    faces = np.transpose(corners)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    z, source = i / nx + torus.tau * j / ny, f.source if f else torus
    assert isinstance(source, Torus)
    places = np.stack(coordinates(f.inverse(z) if f else z, 1, source.tau), -1)[faces]
    places -= np.round(places - places[:, :1])  # each face has its own vertices, to be unwrapped
    tiles = lattice_counts(source.gluing.vertices, cells) / (2 if pattern == "checkerboard" else 1)
    paint = np.pad(places.reshape(-1, 2) * tiles, ((0, 0), (0, 1)))
    vertices, normals = (part[faces.ravel()] for part in _doughnut(torus.tau, i / nx, j / ny))
    t = np.linspace(0, 1, 145)
    loops = [_doughnut(torus.tau, *xy)[0] for xy in ((t, 0 * t), (0 * t, t))]
    lines = [Lines([loop], mark(k + 2), 4, label="ab"[k]) for k, loop in enumerate(loops)]
    marks = _doughnut(torus.tau, *coordinates(torus.points, 1, torus.tau))[0]
    own = np.arange(len(vertices)).reshape(-1, 3)
    texture, band = pattern_tile(pattern), (-np.inf, np.inf)
    return Solid(vertices, own, normals, paint, texture, band, lines, marks, marks[:0])


@one_thread()
def doughnut_picture(
    subject: Torus | CoverMap,
    pattern: str = "checkerboard",
    cells: int = 10,
    turn: float = 0,
    tilt: float = 50,
) -> Picture:
    """Draw a torus, or both ends of a map of tori, turned and tilted by these angles in degrees."""
    f: CoverMap | None = subject if isinstance(subject, CoverMap) else None
    if not isinstance(source := f.source if f else subject, Torus):
        raise InputError("Only a torus can be drawn as a doughnut. Choose another view.")
    if pattern not in ("checkerboard", "grid"):
        raise InputError("A doughnut's pattern is checkerboard or grid. Choose one of those.")
    style = pattern, int(bounded(cells, "cells", 2, 60))
    solids = {"Source" if f else "": _solid(source, None, *style)}
    if f and isinstance(f.target, Torus):
        solids[f"Target: K = {f.K:.4f}"] = _solid(f.target, f, *style)
    angles = bounded(turn, "turn", -360, 360), bounded(tilt, "tilt", -180, 180)
    box = Box(-1 - 1j, 1 + 1j)
    plots = [project_solid(Plot(name, box, [], solid=s), *angles) for name, s in solids.items()]
    return Picture(plots, CAPTION, sides=())
