"""A surface's flattening: a homeomorphism onto a polygon or the sphere, linear on each face."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ..core.domains.checks import MAX_VERTICES
from ..core.domains.domain import Domain
from ..core.domains.polygon import Polygon
from ..core.domains.space import Space
from ..core.numerics.arrays import Array
from ..core.numerics.immutable import cached
from ..errors import ConvergenceError, InputError
from . import conformal, dead_ends, long_rim, plane
from .locate import Locator
from .polyhedron import Polyhedron, dot, norm, places_in, unit
from .refine import resolved, without_chords
from .tidy import checked_arrays
from .topology import TopologyCheck, point_text
from .untangle import determinants, needs_untangling, untangled

# How far a face may shrink, against the whole. Images have some 13 digits in the plane, so below
# the first, round trips can miss 1e-6; below the second, floats hardly tell a face's corners apart.
WARN_SCALE, MIN_SCALE = 1e-8, 1e-12
# A point counts as on the surface if it is within this share of the mesh's size, and within half a
# face's side.
REACH = 0.05
MAX_DIFFERENCE = 1e-7  # of its size: two runs of one flattening differ by less, on any machine


@dataclass(frozen=True, eq=False)
class Flattening:
    """A mesh with the images of its vertices, and the map that they define.

    `points` has those images as rows: on the unit sphere, or in the plane at height 1. `mesh` may
    be finer than the surface's own, whose vertices come first. `rounding` is that of the outline,
    as in `conformal.disks`. A long rim has `corners` and `area_moved`, as in `long_rim.Fitted`.
    """

    mesh: Polyhedron
    points: Array
    marked: Array
    landmarks: Array
    rounding: float = 0.0
    corners: Array | None = None
    area_moved: float = 0.0

    @property
    def is_sphere(self) -> bool:
        """Whether the image is the round sphere, and not a polygon."""
        return not len(self.mesh.boundary)

    @property
    def outline(self) -> Array:
        """The numbers of the vertices whose images are the polygon's, in order."""
        return self.mesh.boundary if self.corners is None else self.mesh.boundary[self.corners]

    @cached
    def projection(self) -> plane.Stereographic:
        """The map from the unit sphere to the plane, normalized by the landmarks."""
        return plane.Stereographic(self.points[self.landmarks])

    @cached
    def z(self) -> Array:
        """The images of the vertices, as complex numbers."""
        if not self.is_sphere:
            return self.points[:, 0] + 1j * self.points[:, 1]
        z = self.projection(self.points)
        if len(self.landmarks) >= 3:
            z[self.landmarks] = self.domain.punctures
        return z

    @cached
    def domain(self) -> Domain:
        """The image, as a `Polygon` or a `Sphere` with the marks and landmarks."""
        if self.is_sphere:
            return plane.punctured_sphere(self.points[self.landmarks])
        B = self.outline
        return plane.polygon(self.z[B], places_in(B, self.marked), self.z[self.landmarks])

    @cached
    def _in_space(self) -> Locator:
        return Locator(self.mesh.vertices, self.mesh.faces)

    @cached
    def _in_plane(self) -> Locator:
        return Locator(self.points, self.mesh.faces, self.is_sphere)

    def flatten(self, p: Array) -> Array:
        """Map finite points, of shape (n, 3), to the plane. Those off the surface give NaN."""
        face, weights, distance = self._in_space(p, REACH * self.mesh.size)
        q = self.mesh.interpolated(self.points, face, weights)
        z = self.projection(unit(q)) if self.is_sphere else q[:, 0] + 1j * q[:, 1]
        at = weights.max(axis=1) == 1
        z[at] = self.z[self.mesh.faces[face, weights.argmax(axis=1)][at]]
        reach = np.minimum(self.mesh.lengths[face].max(axis=1) / 2, REACH * self.mesh.size)
        return np.where(distance <= reach, z, complex(np.nan, np.nan))

    def nearest(self, p: Array) -> Array:
        """The nearest points of the surface to points of shape (n, 3) that are within reach."""
        face, weights, _ = self._in_space(p, REACH * self.mesh.size)
        return self.mesh.interpolated(self.mesh.vertices, face, weights)

    def lift(self, z: Array) -> Array:
        """Map points of the plane to the surface. Those outside the polygon give NaN.

        The points must not be NaN and, on a disk, must be finite.
        """
        q = self.projection.inverse(z) if self.is_sphere else at_height_one(z)
        slack = 1e-9 * self.mesh.size  # well over the thickness of a polygon's sides
        face, weights, distance = self._in_plane(q, slack)
        p = self.mesh.interpolated(self.mesh.vertices, face, weights)
        for i in self.landmarks:
            p[z == self.z[i]] = self.mesh.vertices[i]
        return np.where((distance <= slack)[:, None] | self.is_sphere, p, np.nan)

    def fits(self, domain: Space) -> bool:
        """Whether the image is this domain. A sphere's punctures may differ by rounding.

        If they do, the landmarks' images are set to the domain's punctures.
        """
        if not self.is_sphere:
            return self.domain == domain
        if not np.allclose(norm(self.points), 1) or len(domain.punctures) != len(self.landmarks):
            return False
        if same := np.allclose(self.domain.punctures, domain.punctures, rtol=1e-6, atol=0):
            self.z[self.landmarks] = domain.punctures  # so that they still map exactly
        return same

    def to_data(self, given: Polyhedron) -> dict[str, Any]:
        """The flattening as plain lists. Its mesh is left out if that is the `given` one."""
        arrays = {"points": self.points[:, : 3 if self.is_sphere else 2]}
        if len(self.mesh.faces) > len(given.faces):
            arrays["more_vertices"] = self.mesh.vertices[len(given.vertices) :]
            arrays["finer_faces"] = self.mesh.faces
        if self.corners is not None:
            arrays["corners"] = self.corners
        return {name: array.ravel().tolist() for name, array in arrays.items()}

    @staticmethod
    def from_data(
        data: dict[str, Any], given: Polyhedron, marked: Array, landmarks: Array
    ) -> "Flattening":
        """The inverse of `to_data`."""
        mesh, numbers = given, data["points"]
        points = (
            at_height_one(rows_of(numbers, 2) @ [1, 1j])
            if len(given.boundary)
            else rows_of(numbers, 3)
        )
        if "finer_faces" in data:
            every = np.vstack([given.vertices, rows_of(data["more_vertices"], 3)])
            arrays = checked_arrays(every, rows_of(data["finer_faces"], 3))
            mesh = TopologyCheck(*arrays, np.arange(len(every))).oriented()[0]
        same_area = np.isclose(mesh.areas.sum(), given.areas.sum(), rtol=1e-9, atol=0)
        if not (same_area and len(points) == len(mesh.vertices)):
            raise ValueError("a surface's lists do not fit together")
        corners = np.array(data["corners"], int) if "corners" in data else None
        return Flattening(mesh, points, marked, landmarks, corners=corners)

    def fits_mesh(self) -> bool:
        """Whether flattening the mesh again gives these points, except where faces were mended."""
        for points in _layouts(self.mesh, self.landmarks):
            same = norm(points - self.points) <= MAX_DIFFERENCE * norm(np.ptp(points, axis=0))
            if same.all() or (same.mean() > 0.5 and needs_untangling(self.mesh, points).any()):
                return True
        return False

    def flipped(self) -> Array:
        """The numbers of the faces with reversed images; all, if they cover the sphere twice."""
        corners = self.points[self.mesh.faces]
        volumes = determinants(corners)
        if self.is_sphere and (volumes > 0).all():
            areas = 2 * np.arctan2(volumes, 1 + dot(corners, np.roll(corners, 1, 1)).sum(axis=1))
            volumes = volumes * (areas.sum() < 6 * np.pi)
        return np.flatnonzero(~(volumes > 0))


def rows_of(numbers: list[float], width: int) -> Array:
    """A saved file's flat list of numbers, as rows of this width."""
    return np.array(numbers, float).reshape(-1, width)


def at_height_one(z: Array) -> Array:
    """Complex numbers as rows x, y, 1: points of the plane at height 1."""
    return np.column_stack([z.real, z.imag, np.ones(len(z))])


def flattened(given: Polyhedron, marked: Array, landmarks: Array) -> Flattening:
    """Flatten a tidy mesh: refine it if need be, map its vertices, and mend any flipped faces.

    A disk gets ever rounder outlines until one is simple. Raises ConvergenceError if flipped faces
    remain, or if a limb is too long for floats.
    """
    mesh, where = _mesh_to_flatten(given), "along its boundary"
    B = mesh.boundary
    for rounding, points in zip(conformal.ROUNDING, _layouts(mesh, landmarks)):
        if len(B) and not _is_simple(points[B]):
            continue
        flattening, warning = _one_to_one(Flattening(mesh, points, marked, landmarks, rounding))
        if len(flips := flattening.flipped()):
            where = f"near {_centre(mesh, flips[0])}"
        elif not len(B) or _is_simple(flattening.points[flattening.outline]):
            if warning:
                warnings.warn(warning, stacklevel=2)
            return flattening
    raise ConvergenceError(
        f"The flattened surface folds over itself {where}, and could not be mended. "
        "Smooth it, or remesh it with better-shaped triangles."
    )


def _one_to_one(raw: Flattening) -> tuple[Flattening, str]:
    """Fit a long rim to a polygon, and try to mend flipped faces. Also returns any warning."""
    mesh, B = raw.mesh, raw.mesh.boundary
    warning = _check_crowding(mesh, raw.points)
    if len(B) > MAX_VERTICES or dead_ends.is_thin(mesh):
        punctures = raw.marked, raw.landmarks
        z, corners, area, squeezed = long_rim.fitted(mesh, raw.z, *punctures, long_rim.CORNERS)
        if len(B) > MAX_VERTICES or squeezed:
            raw = replace(raw, points=at_height_one(z), corners=corners, area_moved=area)
        if squeezed:
            warning += (
                f" The surface is too long for floats, so the flattening squeezes its dead ends "
                f"from {dead_ends.DEPTH} widths on, with {squeezed / len(B):.0%} of the boundary. "
                "K is not affected, but the images of points in there mean nothing."
            )
    fixed = B[:0] if raw.corners is None else B  # they must stay on the polygon's sides
    points = untangled(mesh, raw.points, np.append(B, raw.landmarks), fixed)
    return replace(raw, points=points), warning.strip()


def _mesh_to_flatten(given: Polyhedron) -> Polyhedron:
    """The mesh, refined unless that alone would make its rim too long for a polygon."""
    if (count := len(given.boundary)) > long_rim.MAX_RIM:
        raise InputError(
            f"The boundary has {count:,} vertices, and the limit is {long_rim.MAX_RIM:,}. "
            "Decimate the surface, or trim it along a smoother curve."
        )
    mesh = resolved(given)
    if count <= MAX_VERTICES < len(mesh.boundary):
        mesh = given
    # A face with all corners on one side of a fitted polygon would have no area.
    return without_chords(mesh) if count > MAX_VERTICES or dead_ends.is_thin(mesh) else mesh


def _layouts(mesh: Polyhedron, landmarks: Array) -> Iterator[Array]:
    """The vertices' conformal images, in which faces may be flipped: a disk's for each rounding."""
    if not len(mesh.boundary):
        points = conformal.sphere(mesh, landmarks)
        limb = _shrinking(mesh, points) <= MIN_SCALE
        return iter([conformal.sphere(mesh, landmarks, limb) if limb.any() else points])
    return (at_height_one(_rotated_upright(mesh, z)) for z in conformal.disks(mesh))


def _centre(mesh: Polyhedron, face: int) -> str:
    return point_text(mesh.vertices[mesh.faces[face]].mean(axis=0))


def _is_simple(outline: Array) -> bool:
    """Whether the rows of `outline` run once counterclockwise around a polygon."""
    if len(outline) > MAX_VERTICES:
        ring = shapely.LinearRing(outline[:, :2])
        return bool(ring.is_simple and ring.is_ccw)
    try:
        return not Polygon(outline[:, 0] + 1j * outline[:, 1], [0, 1, 2]).clockwise
    except InputError:
        return False


def _shrinking(mesh: Polyhedron, points: Array) -> Array:
    """The size of each face's image, against the whole, over the same on the surface."""
    return mesh.scales(points) * mesh.size / norm(np.ptp(points, axis=0))


def _check_crowding(mesh: Polyhedron, points: Array) -> str:
    """Refuse a limb too long for floats. Return a warning's text if one nearly is, or else ""."""
    scale = _shrinking(mesh, points)
    least = scale.min()
    factor = f"{least:.0e}" if least > MIN_SCALE else f"under {MIN_SCALE:g}"
    cause = (
        f"The flattening shrinks the surface near {_centre(mesh, int(scale.argmin()))} to "
        f"{factor} of its size, as in a long limb"
    )
    if not least > MIN_SCALE:
        raise ConvergenceError(f"{cause}, and floats cannot hold that. Cut the limb shorter.")
    return f"{cause}. Points there are mapped with few digits." if least < WARN_SCALE else ""


def default_view(mesh: Polyhedron) -> Array:
    """The unit vectors right, up and front of the default view, as rows.

    A disk faces the viewer, and the z axis, or else the y axis, points upwards.
    """
    front = mesh.vector_areas.sum(axis=0) / mesh.areas.sum()
    front = unit(front) if norm(front) > 0.05 else np.array([0.0, -1, 0])
    right = unit(np.cross([0, 1, 0] if abs(front[2]) > 0.7 else [0, 0, 1], front))
    return np.array([right, np.cross(front, right), front])


def _rotated_upright(mesh: Polyhedron, z: Array) -> Array:
    """The flattened vertices z, rotated to stand as the surface does when seen from the front."""
    right, up, _ = default_view(mesh)
    seen = (mesh.vertices - mesh.vertices.mean(axis=0)) @ (right + 1j * up)
    return z * np.exp(1j * np.angle(np.vdot(z, seen)))
