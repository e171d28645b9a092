"""From the user's arrays to a disk or a sphere: weld, tidy, repair if asked, and check.

Two vertices at one place may be a seam, which should close, or parts that merely touch. So a mesh
can be read in two ways, welded or as given. `Surface` takes the first `Reading` that it can use.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.numerics.arrays import Array
from ..errors import InputError, counted
from . import tidy
from .polyhedron import Polyhedron
from .repair import Repaired, repaired
from .topology import GenusError, TopologyCheck

# A reading is dropped if its repair changes this much more of the area than the other's does.
# Unwelded, a triangle soup would be repaired to one triangle.
MAX_EXTRA_CHANGE = 0.05


class Prepared(NamedTuple):
    """A mesh that is a disk or a sphere, and how it relates to the given one."""

    mesh: Polyhedron
    kept: Array  # the given number of each vertex
    number: Array  # the number here of each given vertex, or -1 if it was dropped
    tidied: list[str]  # phrases for what is done to any mesh
    repaired: list[str]  # and for what only repair=True does
    turned: float  # the share of the faces that were turned over


class Reading:
    """A mesh in which each vertex is replaced by `copies` of it, and no face is empty."""

    def __init__(self, V: Array, F: Array, copies: Array, repair: bool, marked: bool):
        self.V, self.copies = V, copies
        nonempty = tidy.without_empty_faces(V, copies[F])
        self.empty = max(len(F) - len(nonempty), 0)
        self.unused = len(V) - self._welded - np.count_nonzero(np.bincount(nonempty.ravel()))
        as_it_is = Repaired(nonempty, np.arange(len(V)), [])
        self.result = repaired(V, nonempty, marked) if repair else as_it_is

    @property
    def _welded(self) -> int:
        return int(((self.copies >= 0) & (self.copies != np.arange(len(self.V)))).sum())

    def checked(self) -> Prepared:
        """Drop unused vertices and wind the faces one way; or refuse the topology."""
        F, origin, done, turned_before, _ = self.result
        used = np.flatnonzero(np.bincount(F.ravel()))
        number = np.full(len(origin) + 1, -1)  # the last is for the -1 of an unused vertex
        number[used], kept = np.arange(len(used)), origin[used]
        mesh, mask = TopologyCheck(self.V[kept], number[F], kept).oriented()
        turned = abs(int(mask.sum()) - turned_before)
        counts = {
            "welded": counted(self._welded, "duplicate vertex", "duplicate vertices"),
            "dropped": counted(int(self.unused), "unused vertex", "unused vertices"),
            "removed": counted(self.empty, "empty or repeated face"),
            "turned over": counted(turned, "face"),
        }
        tidied = [f"{how} {what}" for how, what in counts.items() if not what.startswith("0")]
        return Prepared(mesh, kept, number[self.copies], tidied, done, turned / len(F))


def prepared(V: Array, F: Array, repair: bool, marked: bool) -> Iterator[Prepared]:
    """Yield each reading that is a disk or a sphere, the likelier first.

    If there is none, raise the first one's InputError. `marked` says whether the user has marked a
    boundary. If not, seams that close into a handle mean a handle, and not a disk that is cut open.
    """
    errors, found = [], False
    for reading in _readings(V, F, repair, marked):
        try:
            result = reading.checked()
        except InputError as error:
            errors.append(error)
            if isinstance(error, GenusError) and not marked:
                break
        else:
            found = True
            yield result
    if not found:
        curable = not repair and _is_repairable(V, F, marked)
        hint = " Or pass repair=True, which cures this." if curable else ""
        raise InputError(f"{errors[0]}{hint}", errors[0].vertices)


def _readings(V: Array, F: Array, repair: bool, marked: bool) -> Iterator[Reading]:
    """The mesh welded, and then as given. With `repair`, the one that needs less comes first."""
    options = [welded := tidy.first_copies(V, F)]
    if (welded[F] != F).any():
        options.append(tidy.joined_copies(V, F))
    readings = (Reading(V, F, copies, repair, marked) for copies in options)
    if not repair:
        return readings  # lazily, as the first usually serves
    ranked = sorted(readings, key=lambda reading: round(reading.result.change, 7))
    most = ranked[0].result.change + MAX_EXTRA_CHANGE
    return (reading for reading in ranked if reading.result.change <= most)


def _is_repairable(V: Array, F: Array, marked: bool) -> bool:
    """Whether `repair=True` would make the mesh a disk or a sphere."""
    try:
        return bool(next(prepared(V, F, True, marked)))
    except InputError:
        return False
