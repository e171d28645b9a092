"""How points of a domain reach a plot: unchanged, through a map, or on a globe."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ..core.numerics.arrays import Array, xy
from .maps import clipped
from .sampling import thinned
from .scene import Layer, Lines, PlaneMap, Plot, with_paths
from .shapes import Shape, lines_of, rings_of, shape_of

MAX_TURN = 0.15  # radians; where the image of a curve turns more at a vertex, points are added
ROUNDS = 2  # of adding such points
FAR = 30  # a curve that runs to infinity is broken off at so many sizes of the shape
# A curve is extended at both ends by this share of the shape's size, which is more than thinning
# moves one, so that it crosses any curve on which it ends.
OVERSHOOT = 1 / 500


@dataclass(frozen=True, eq=False)
class Projection:
    """A map from a domain into a `shape`. `to` is the map, and `back` is its inverse."""

    shape: Shape
    to: PlaneMap = np.asarray
    back: PlaneMap = np.asarray
    slits: Shape | None = None  # the domain's own shape, if its slits have two banks to keep apart

    @staticmethod
    def of(domain: Any) -> "Projection":
        """The identity, onto the domain's own shape."""
        return Projection(shape_of(domain))

    def through(self, f: Any) -> "Projection":
        """Compose this projection of f's target with f, to make a projection of f's source."""
        P = shape_of(f.source)
        to, back = (lambda z: self.to(f(z))), (lambda p: f.inverse(self.back(p)))
        return replace(self, to=to, back=back, slits=None if P.banks is None else P)

    def plot(self, title: str, *layers: Layer, land: bool = True, poles: Any = ()) -> Plot:
        """Make a plot of the shape, with layers that are already projected."""
        return self.shape.plot(title, *layers, land=land, poles=poles).with_source_map(self.to)

    def curves(self, paths: Sequence[Array]) -> list[Array]:
        """Project smooth curves of the domain, and break them where they pass infinity.

        They are not yet cut to the shape.
        """
        if self.slits:
            paths = lines_of(shapely.intersection(_linestrings(paths), self.slits.region))
        if not len(paths):
            return []
        w = _joined(paths) if self.to is np.asarray else _image(self.to, _joined(paths))
        box = self.shape.box
        with np.errstate(invalid="ignore"):
            r = np.abs(w - (box.low + box.high) / 2) / box.size
            # Infinity itself may be an ordinary point, which a curve passes in one step.
            near, step = np.minimum(r[1:], r[:-1]), np.abs(np.diff(w)) / box.size
            unbroken = (np.maximum(r[1:], r[:-1]) < FAR) & ((near < 1) | (step < near))
        return thinned(np.split(w, 1 + np.flatnonzero(~unbroken)), box.size)

    def lines(self, paths: Sequence[Array], style: Lines) -> Layer:
        """Project curves and cut them to the shape, as a layer in this style."""
        return clipped(with_paths(style, self.curves(paths)), self.shape)

    def pieces(self, curves: Sequence[Array]) -> Array:
        """Cut the plane along projected curves and the shape's border, into shapely polygons.

        Filling these is safer than mapping rings, whose images may go around infinity or an inlet.
        """
        overshoot, region = OVERSHOOT * self.shape.box.size, self.shape.region
        ends = [z[[0, -1]] + overshoot * np.sign(z[[0, -1]] - z[[1, -2]]) for z in curves]
        lines = _linestrings([np.r_[a, z, b] for z, (a, b) in zip(curves, ends)])
        noded = shapely.union_all([*lines, region.boundary])
        faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))
        return faces[shapely.area(faces) > overshoot**2]

    def faces(self, curves: Sequence[Array]) -> tuple[list[Array], Array]:
        """The outer rings of the `pieces` within the shape, and a preimage in each."""
        faces = self.pieces(curves)
        circles = shapely.maximum_inscribed_circle(faces, np.sqrt(shapely.area(faces)) / 20)
        centres = shapely.get_coordinates(shapely.get_point(circles, 0)) @ [1, 1j]
        inside = self.shape.holds(centres)
        return rings_of(faces[inside]), np.asarray(self.back(centres[inside]))


def _linestrings(paths: Sequence[Array]) -> list[Any]:
    finite = (path[np.isfinite(path)] for path in paths)
    return [shapely.LineString(xy(path)) for path in finite if len(path) > 1]


def _joined(paths: Sequence[Array]) -> Array:
    """Concatenate polylines, with NaN after each and in place of infinity."""
    z = np.concatenate([np.append(path, np.nan) for path in paths])
    return np.where(np.isinf(z), np.nan, z)


def _image(f: Callable[[Array], Array], z: Array) -> Array:
    """Map a polyline that samples a smooth curve, and add points where the image turns sharply.

    Each new point lies on the arc through its neighbours, and not on their chord.
    """
    w = np.asarray(f(z))
    with np.errstate(all="ignore"):
        for _ in range(ROUNDS):
            before, after = (np.angle(np.diff(x)[1:] / np.diff(x)[:-1]) for x in (z, w))
            sharp = np.pad(np.abs(after) > MAX_TURN, 1) & np.pad(np.abs(before) < 4 * MAX_TURN, 1)
            if not len(i := np.flatnonzero(sharp[1:] | sharp[:-1])):
                break
            chord = np.abs(np.diff(z))
            bend = np.pad(np.nan_to_num(2 * before / (chord[1:] + chord[:-1])), 1)
            sag = (bend[i] + bend[i + 1]) * chord[i] / 16
            middle = z[i] + (z[i + 1] - z[i]) * (0.5 - 1j * sag)
            image = np.asarray(f(middle))
            i, middle, image = (x[np.isfinite(image)] for x in (i, middle, image))
            z, w = np.insert(z, i + 1, middle), np.insert(w, i + 1, image)
    return w
