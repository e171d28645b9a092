"""`SurfaceMap`: a Teichmüller map with a surface at either end."""

import warnings
from collections.abc import Callable
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.domains.domain import Domain
from ..core.numerics.arrays import Array, complex_array
from ..core.periods.shot import LIMIT
from ..errors import ConvergenceError, InputError, counted
from ..maps.space_map import SpaceMap
from ..maps.teichmuller import TeichmullerMap
from ..maps.uncertainty import unchecked
from .polyhedron import norm
from .surface import Surface, space_array

MAX_MISS = 1e-6  # of a round trip, relative to the size; a scan in single precision has no more


class SurfaceMap(SpaceMap):
    """The map of least dilatation in its homotopy class, with a `Surface` at one end or both.

    Get one from `teichmuller_map`, and call `f(points)` and `f.inverse(points)`. Points on a
    surface are arrays of shape (..., 3), and those of a plane domain are complex. The map flattens
    a point, applies the `TeichmullerMap` `flat`, and lifts the image. K has only the digits that
    the meshes allow, and `error` says how many. Each call also maps its points back, and
    warns if one misses its place by over 1e-6 of the shape's size.

    Examples
    --------
    >>> import tmviz
    >>> def strip(length):
    ...     corners = [(0, 0, 0), (0, length, 0), (0, length, 1), (0, 0, 1)]
    ...     return tmviz.Surface(corners, [(0, 1, 2), (0, 2, 3)], marked=[0, 1, 2, 3])
    >>> f = tmviz.teichmuller_map(strip(1), strip(2))
    >>> round(f.K, 6), f([0, 0.5, 0.25]).round(6).tolist()
    (2.0, [0.0, 1.0, 0.25])
    >>> f.carry([10, 20, 30, 40]).round(6).tolist()
    [10.0, 20.0, 30.0, 40.0]
    """

    space = Surface
    _preimages: Array | None = None  # of the target's vertices, in the source's plane

    @property
    def surfaces(self) -> tuple[Surface | None, Surface | None]:
        """The source and the target, with None in place of one that is a domain in the plane."""
        S, T = (end if isinstance(end, Surface) else None for end in (self.source, self.target))
        return S, T

    def __call__(self, points: ArrayLike) -> Array:
        images = super().__call__(points)
        _check_round_trip(self.source, points, images, super().inverse)
        return images

    def inverse(self, points: ArrayLike) -> Array:
        preimages = super().inverse(points)
        _check_round_trip(self.target, points, preimages, super().__call__)
        return preimages

    def carry(self, values: ArrayLike) -> Array:
        """Transfer values, such as colours, from the source's vertices to the target's.

        It needs a surface at both ends. For the other way, solve the map from the target.

        Parameters
        ----------
        values : array_like
            A number or a row for each of the source's vertices.

        Returns
        -------
        array
            The same for each of the target's vertices, interpolated linearly at its preimage.
        """
        (S, T), table = self.surfaces, np.asarray(values)
        if S is None or T is None:
            raise InputError(
                "carry needs vertices at both ends. For a plane domain, take its values at "
                "f(S.vertices) or f.inverse(T.vertices)."
            )
        if table.shape[:1] != (len(S.vertices),) or table.dtype.kind not in "biufc":
            raise InputError(
                f"carry takes a number or a row for each of the source's {len(S.vertices):,} "
                f"vertices, not {table.dtype.name} of shape {table.shape}. If the values are for "
                "the mesh before it was tidied, pass values[f.source.kept]."
            )
        if self._preimages is None:
            self._preimages = self.flat.inverse(T.flattening.z[: len(T.vertices)])
        return S.values_at(self._preimages, table)

    def export(self, path: str | PathLike[str]) -> None:
        """Write the source's mesh, with each vertex moved to its image.

        A target in the plane lies at z = 0, and no vertex may go to infinity. This needs the extra
        `tmviz[surfaces]`.

        Parameters
        ----------
        path : str or path
            The file to write. Its ending chooses the format: .ply, .obj, .off or .stl.
        """
        if (S := self.surfaces[0]) is None:
            raise InputError("The source has no mesh to export. Solve the map from the surface.")
        from ..files.mesh_formats import write_mesh  # on first use: it loads the readers

        image = self(S.vertices)
        if image.ndim == 1:
            if not np.isfinite(image).all():
                raise InputError("A vertex goes to infinity. Choose a target without that point.")
            image = np.column_stack([image.real, image.imag, 0 * image.real])
        write_mesh(path, image, S.faces)

    @classmethod
    def solve_flat(cls, P: Domain, Q: Domain, **options: Any) -> TeichmullerMap:
        """Solve between the flattened ends, with errors that advise on surfaces, not polygons."""
        _check_pair(P, Q)
        if all(options.get(name) is None for name in ("paths", "braid", "start")):
            options["paths"] = _default_paths(P, Q)
        try:
            return super().solve_flat(P, Q, **options)
        except ConvergenceError as error:
            name, worst = ("source", P) if P.model.error > Q.model.error else ("target", Q)
            if worst.model.error < LIMIT / 4:
                raise
            raise ConvergenceError(
                f"When the {name} is flat, its marks or landmarks are too crowded for the solver. "
                "That happens over 12 radii down a limb, at a sharp tip, and behind a thin neck. "
                "Move them apart, or nearer to the middle of the surface.",
                error.k_lower,
                error.k_upper,
            ) from None


def _check_round_trip(
    end: Any, points: ArrayLike, images: Array, back: Callable[[Array], Array]
) -> None:
    """Warn if the map `back` does not return the images of points of this end to their places."""
    with unchecked():  # the user did not ask for these values, so their uncertainty is not needed
        returned = back(images)
    misses = np.where(_is_nan(returned) & ~_is_nan(images), 1, _misses(end, points, returned))
    if count := int((misses > MAX_MISS).sum()):
        worst = np.asarray(points)[np.unravel_index(np.nanargmax(misses), misses.shape)]
        warnings.warn(
            f"Mapped there and back, {counted(count, 'point')} missed by up to "
            f"{np.nanmax(misses):.0e} of the shape's size, the worst at {np.round(worst, 4)}. "
            "The map crowds a sharp tip or a long limb there beyond the digits of a float. "
            "Put a mark or a landmark on it, or cut it off.",
            stacklevel=3,
        )


def _is_nan(points: Array) -> Array:
    """A mask of the NaN among points of the plane, or of space."""
    return np.isnan(points if np.iscomplexobj(points) else points[..., 0])


@np.errstate(invalid="ignore")  # at infinity
def _misses(end: Any, points: ArrayLike, returned: Array) -> Array:
    """How far each point is from where it returned to, relative to the size of its end."""
    if end.in_plane:
        z, finite = complex_array(points), end.punctures[np.isfinite(end.punctures)]
        shape = end.outline() if end.has_boundary else finite
        size = max(np.ptp(shape.real), np.ptp(shape.imag))
        far = np.maximum(np.abs(z - shape.mean()) / size, 1)  # as in the spherical metric
        return np.array(np.abs(returned - z) / (size * far**2))
    p, size = space_array(points), np.ptp(end.vertices, axis=0).max()
    misses = np.array(norm(returned - p) / size)
    # A point that is only near the surface returns to the nearest one on it.
    if (off := misses > MAX_MISS).any():
        misses[off] = norm(returned[off] - end.flattening.nearest(p[off])) / size
    return misses


def _check_pair(P: Domain, Q: Domain) -> None:
    """Raise an InputError, in words that suit surfaces, unless the punctures correspond."""
    if P.has_boundary != Q.has_boundary:
        closed, other = ("target", "source") if P.has_boundary else ("source", "target")
        raise InputError(
            f"The {closed} is closed and the {other} has a boundary, so no map joins them. "
            "Fill the hole in one, or cut a hole in the other."
        )
    counts = [(len(D.punctures), len(D.landmarks)) for D in (P, Q)]
    if counts[0] != counts[1]:
        a, b = (f"{n - m} marks and {m} landmarks" for n, m in counts)
        if not P.has_boundary:
            a, b = (f"{n} landmarks" for n, _ in counts)
        raise InputError(f"The source has {a}, and the target has {b}. Give both as many.")
    if P.marks_clockwise != Q.marks_clockwise:
        raise InputError(
            "Opposite orientations: seen from the front, the marks run one way around the source "
            "and the other way around the target. Reverse one list of marks, or turn one surface "
            "over with faces[:, ::-1]."
        )


def _default_paths(P: Domain, Q: Domain) -> Array | None:
    """The punctures' paths between two spheres, if the user has chosen no homotopy class.

    A flattened surface has its first two landmarks at 0 and 1, but a `Sphere` at the other end need
    not. So the source is first rotated and scaled until those two fit, and then all go straight.
    None where the solver's default does that already.
    """
    z, w = P.punctures[:-1], Q.punctures[:-1]
    if P.has_boundary or not np.isinf([P.punctures[-1], Q.punctures[-1]]).all():
        return None
    if np.array_equal(z[:2], w[:2]):
        return None
    t = np.linspace(0, 1, 9)[:, None]  # chords of an eighth of the turn
    turned = (z - z[0]) * ((w[1] - w[0]) / (z[1] - z[0])) ** t + z[0] + t * (w[0] - z[0])
    return np.vstack([turned, w]).T
