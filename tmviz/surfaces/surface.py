"""`Surface`: a triangle mesh in space, with the vertices that must correspond."""

import hashlib
import warnings
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ..core.domains.domain import Domain
from ..core.domains.region import check_rigid
from ..core.domains.space import Space
from ..core.numerics.arrays import Array, complex_array, frozen
from ..core.numerics.immutable import cached
from ..core.numerics.threads import one_thread
from ..errors import InputError, bounded, counted, listed
from . import tidy
from .accuracy import mesh_error
from .flattening import Flattening, flattened, rows_of
from .locate import Locator
from .preparing import Prepared, Reading, prepared
from .punctures import VertexList, as_array, located

UNDECIDED = 1 / 3  # if so many of a disk's faces are wound against the rest, its front is a guess


class Surface(Space):
    """A triangle mesh in space that is a topological disk or a sphere.

    Give it to `teichmuller_map` as either end. To be mapped, a disk needs marks + 2 · landmarks ≥
    3, and a sphere three landmarks.

    The mesh is tidied first: vertices at one place are welded, unused vertices and faces of no area
    are dropped, and all faces are wound one way. The attributes describe the tidy mesh, and `kept`
    has the given number of each of its vertices. A mesh that welding would spoil is not welded.

    Parameters
    ----------
    vertices : array_like of shape (n, 3)
        A row x, y, z for each vertex.
    faces : array_like of shape (m, 3)
        Three vertex numbers for each face, counted from 0.
    marked : list of int, or of points in space
        Vertices of the boundary, in cyclic order. A point stands for the nearest such vertex.
    landmarks : list of int, or of points in space
        Vertices inside. A point stands for the nearest vertex.
    repair : bool
        Whether to keep only the largest piece, remove non-manifold fins and points, and fill every
        hole but a disk's rim. A warning says what was done. Handles are still refused.

    Raises
    ------
    InputError
        If the mesh is neither a disk nor a sphere, or a mark or a landmark cannot be used. The
        message says where.

    Examples
    --------
    >>> import tmviz
    >>> corners = [(0, 0, 0), (3, 0, 4), (3, 1, 4), (0, 1, 0)]
    >>> strip = tmviz.Surface(corners, [(0, 1, 2), (0, 2, 3)], marked=[0, 1, 2, 3])
    >>> float(abs(strip.flatten(corners[1]) - strip.flatten(corners[0])).round(9))
    5.0
    >>> strip.lift(strip.flatten([1.5, 0.5, 2])).round(9).tolist()
    [1.5, 0.5, 2.0]
    """

    kind = "surface"

    def __init__(
        self,
        vertices: ArrayLike,
        faces: ArrayLike,
        marked: VertexList = (),
        landmarks: VertexList = (),
        *,
        repair: bool = False,
    ):
        mesh = self._take_first_usable(vertices, faces, marked, landmarks, repair)
        if notes := self._notes(mesh, mesh.repaired):
            warnings.warn(notes, stacklevel=2)

    @classmethod
    def with_notes(cls, *arguments: Any) -> tuple["Surface", str]:
        """Like the constructor, but it returns the text of a warning on all that was changed."""
        S = cls.__new__(cls)
        mesh = S._take_first_usable(*arguments)
        return S, S._notes(mesh, mesh.tidied + mesh.repaired)

    def _take_first_usable(
        self, vertices: ArrayLike, faces: ArrayLike, marked: Any, landmarks: Any, repair: bool
    ) -> Prepared:
        """Become the first reading of the mesh on which the marks and landmarks are valid."""
        V, F = tidy.checked_arrays(vertices, faces)
        tidy.check_face_count(len(F))
        marked, landmarks = as_array(marked), as_array(landmarks)
        errors = []
        for mesh in prepared(V, F, repair, bool(marked.size)):
            try:
                self._take(mesh, marked, landmarks)
                return mesh
            except InputError as error:
                errors.append(error)
        raise errors[0]

    def _take(self, given: Prepared, marked: Array, landmarks: Array) -> None:
        self.mesh, self._kept = given.mesh, frozen(given.kept)
        self._vertices, self._faces = frozen(self.mesh.vertices), frozen(self.mesh.faces)
        self._marked, self._landmarks = map(frozen, located(given, marked, landmarks))

    def _notes(self, given: Prepared, changes: list[str]) -> str:
        """The text of a warning on these changes, and on any guess that was made; or ""."""
        notes = [f"tmviz {listed(changes)}."] if changes else []
        if self.has_boundary and given.turned > UNDECIDED:
            notes.append(
                f"{given.turned:.0%} of the faces were wound against the rest, so the front of "
                "the surface is a guess. If tmviz.draw shows its back, use its faces[:, ::-1]."
            )
        rim = self.vertices[self.boundary]
        if len(rim) and not len(self.marked) and (twice := tidy.duplicate_count(rim)):
            notes.append(
                f"The boundary meets itself at {counted(twice, 'vertex', 'vertices')}. "
                "It was left open there, so the surface is a disk that has been cut open."
            )
        return " ".join(notes)

    @property
    def vertices(self) -> Array:
        """The vertices of the tidy mesh, as rows x, y, z."""
        return self._vertices

    @property
    def faces(self) -> Array:
        """Rows of three vertex numbers, counterclockwise from the front: a sphere's outside."""
        return self._faces

    @property
    def marked(self) -> Array:
        """The numbers of the marked vertices of the boundary."""
        return self._marked

    @property
    def landmarks(self) -> Array:
        """The numbers of the vertices that are landmarks."""
        return self._landmarks

    @property
    def kept(self) -> Array:
        """The number that each vertex had as given: `values[S.kept]` fits the tidy mesh."""
        return self._kept

    @property
    def boundary(self) -> Array:
        """The boundary's vertices in turn, with the surface on their left; none on a sphere."""
        return frozen(self.mesh.boundary)

    @property
    def punctures(self) -> Array:
        """The points in space that must correspond: the marks, and then the landmarks."""
        return self.vertices[np.append(self.marked, self.landmarks)]

    @cached
    @one_thread()
    def flattening(self) -> Flattening:
        """The conformal map to the plane. It is computed on first use."""
        return flattened(self.mesh, self.marked, self.landmarks)

    @property
    @one_thread()
    def flat(self) -> Domain:
        """The conformally equivalent `Polygon` or `Sphere`, with the same marks and landmarks."""
        if len(self.boundary):
            check_rigid("surface", len(self.marked), len(self.landmarks))
        elif len(self.landmarks) < 3:
            raise InputError(
                f"A closed surface needs 3 landmarks to be mapped, and this has "
                f"{len(self.landmarks)}: conformal maps can still move it. Add some."
            )
        return self.flattening.domain

    @cached
    @one_thread()
    def error(self) -> float:
        """An estimate from above of the mesh's share in the relative error of any map's K."""
        self.flat  # noqa: B018 (it raises if there are too few punctures)
        return float(np.expm1(mesh_error(self.mesh, self.flattening)))

    @property
    def flattening_error(self) -> float:
        return self.error

    @property
    def has_boundary(self) -> bool:
        return bool(len(self.boundary))

    def flatten(self, points: ArrayLike) -> Array:
        """Map points of the surface to `flat`, conformally.

        Parameters
        ----------
        points : array_like of shape (..., 3)
            A point near the surface stands for the nearest one on it.

        Returns
        -------
        array of complex, of shape (...)
            It is NaN for a point that is over half a face's side away, or 5% of the mesh's size.
        """
        p = space_array(points)
        z = _where(tidy.in_range(p), self.flattening.flatten, p, complex(np.nan, np.nan))
        return z[()]

    def lift(self, z: ArrayLike) -> Array:
        """Map points of `flat` to the surface. This is the inverse of `flatten`.

        Parameters
        ----------
        z : complex or array_like of complex
            Points of `flat`.

        Returns
        -------
        array of shape (..., 3)
            The points in space. A point outside `flat` gives NaN.
        """
        z = complex_array(z)
        good = np.abs(z) < tidy.RANGE if len(self.boundary) else np.isinf(z) | ~np.isnan(z)
        return _where(good, self.flattening.lift, z, np.full(3, np.nan))

    def values_at(self, z: Array, values: Array) -> Array:
        """Interpolate values given at the vertices, at the points z of `flat`; NaN outside it."""
        p = self.lift(z)
        face, weights, _ = Locator(self.vertices, self.faces)(np.nan_to_num(p), 0)
        weights[np.isnan(p[:, 0])] = np.nan
        return self.mesh.interpolated(values, face, weights)

    def to_data(self) -> dict[str, Any]:
        """The surface as plain data. It has the flattening, so that every release loads one map.

        There is no `kind`: in a saved file, an end that has none is a surface.
        """
        names = "marked", "landmarks", "kept", "vertices", "faces"
        lists = {name: getattr(self, name).ravel().tolist() for name in names}
        error = self.error if np.isfinite(self.error) else None
        head = {"error": error, "checksum": self._checksum()}
        return head | lists | self.flattening.to_data(self.mesh)

    def _checksum(self) -> str:
        """A digest of the meshes and the flattening, however a file may write their numbers."""
        finer = self.flattening.mesh
        arrays = self.kept, self.faces, finer.vertices, finer.faces, self.flattening.points
        values = np.concatenate([a.ravel() + 0.0 for a in arrays])  # adding 0 turns -0 into 0
        return hashlib.sha256(values.astype("<f8").tobytes()).hexdigest()

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Surface":
        V, F = tidy.checked_arrays(rows_of(data["vertices"], 3), rows_of(data["faces"], 3))
        tidy.check_face_count(len(F))
        S, kept = cls.__new__(cls), np.array(data["kept"], int)
        unwelded = Reading(V, F, np.arange(len(V)), repair=False, marked=False).checked()
        S._take(unwelded, as_array(data["marked"]), as_array(data["landmarks"]))
        if not kept.shape == (len(V),) == S.kept.shape:
            raise ValueError("a surface's lists do not fit together")
        flattening = Flattening.from_data(data, S.mesh, S.marked, S.landmarks)
        error = np.inf if data["error"] is None else bounded(data["error"], "the error", 0, np.inf)
        vars(S).update(_kept=frozen(kept), flattening=flattening, error=error)
        # Early files of version 2 have no checksum.
        if data["checksum"] != S._checksum() if "checksum" in data else not flattening.fits_mesh():
            raise ValueError("a surface was changed after it was flattened")
        return S

    def has_flat(self, flat: Space) -> bool:
        return not len(self.flattening.flipped()) and self.flattening.fits(flat)

    def __iter__(self) -> NoReturn:
        """Explain the mistake to a call that expects a polygon, and reads this as its vertices."""
        raise InputError(
            "This takes a domain in the plane, not a Surface. Give it the surface's flat; "
            "for maps in space, use teichmuller_map and SurfacePlot."
        )

    def _value(self) -> tuple[bytes, ...]:
        return tuple(a.tobytes() for a in (self.vertices, self.faces, self.marked, self.landmarks))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._value() == other._value()

    def __hash__(self) -> int:
        return hash((len(self.faces), self.punctures.tobytes()))

    def __repr__(self) -> str:
        kind = "disk" if len(self.boundary) else "sphere"
        lists = {"marked": self.marked.tolist(), "landmarks": self.landmarks.tolist()}
        more = "".join(f", {name}={values}" for name, values in lists.items() if values)
        return f"Surface(a {kind} of {counted(len(self.faces), 'face')}{more})"


def space_array(points: ArrayLike) -> Array:
    """The points as a float array of shape (..., 3), or an InputError."""
    try:
        if (p := np.asarray(points)).shape[-1:] == (3,) and p.dtype.kind in "iuf":
            return p.astype(float)
    except ValueError:
        pass
    raise InputError("Points on a surface are rows x, y, z. Give a real array of shape (..., 3).")


def _where(
    good: Array, function: Callable[[Array], Array], x: Array, blank: complex | Array
) -> Array:
    """`function` at the entries of x that are `good`, and `blank` at the others."""
    values = np.full(np.shape(good) + np.shape(blank), blank)
    if good.any():
        values[good] = function(x[good])
    return values
