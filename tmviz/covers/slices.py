"""The affine images of a closed surface: a Teichmüller disk, in the form that `SpacePlot` draws.

Importing this module adds the closed surfaces to the functions of geometry/ that choose a slice.
"""

from functools import lru_cache
from typing import Any, cast

import numpy as np

from ..geometry.choice import slice_through
from ..geometry.hyperbolic import DiskSlice, ModularPlane
from ..geometry.slices import Place, Slice, dimension, identity
from .cover import Affine
from .double import DoubleCover
from .gluing import GluedSpace
from .maps import CoverMap
from .tori.torus import Torus


class AffineDisk(DiskSlice):
    """The surfaces to which the map from the base is a multiple of ζ + w conj(ζ)."""

    base: Any

    def __init__(self, base: GluedSpace):
        Slice.__init__(self, base)
        self.title, self.caption = self._names(self.dimension)

    @staticmethod
    def _names(dimension: int) -> tuple[str, str]:
        return (
            "The surface's Teichmüller disk",
            f"The space has {dimension} dimensions. This is one surface in it: the images of the "
            "polygon under z ↦ z + w z̄. It is a hyperbolic plane.",
        )

    @property
    def is_quick(self) -> bool:
        return True

    def _locate(self, f: Any) -> Place:
        """A point off the disk is put in the direction of the affine map that fits it best."""
        z, w = (cover.vectors for cover in f.covers)
        a, b = np.linalg.lstsq(np.column_stack([z, z.conj()]), w)[0]
        inside = bool(f.affine) or abs(abs(b / a) - f.k) < f.error
        return Place(complex(self.from_disk(f.k * (np.sign(b / a) or 1))), inside)

    def point(self, z: complex, like: Any = None) -> Any:
        w, start = self.to_disk(z), cast(DoubleCover, self.base.cover)
        stretch = Affine(*np.array([1, w]) / np.sqrt(1 - abs(w) ** 2))
        f: Any = CoverMap(start, start.toward(start, 1, stretch))
        self._places[f] = Place(z)
        return f


class TorusPlane(AffineDisk, ModularPlane):
    """Tori by their τ. With fewer than two marked points, that is the whole space."""

    def __init__(self, base: Torus, half_plane: bool):
        super().__init__(base)
        self.tau, self.half_plane = base.tau, half_plane

    @staticmethod
    def _names(dimension: int) -> tuple[str, str]:
        tiles = "Tiles of one colour hold the same tori, with other loops for 1 and τ."
        if dimension == 2:
            return "The space of tori", f"This is the whole space: the hyperbolic plane. {tiles}"
        return (
            "The torus's Teichmüller disk",
            "The space has 4 dimensions. In this hyperbolic plane, the marked points keep their "
            "lattice coordinates.",
        )


@identity.register
def _(space: GluedSpace) -> CoverMap:
    return CoverMap(space.cover, space.cover)


@dimension.register
def _(space: GluedSpace) -> int:
    return max(6 * space.genus - 6 + 2 * len(space.punctures), 2)


@slice_through.register
def _(f: CoverMap, present: Slice | None = None, half_plane: bool = True) -> Slice:
    return _disk_of(f.source, half_plane)


@lru_cache(maxsize=8)
def _disk_of(base: GluedSpace, half_plane: bool) -> Slice:
    return TorusPlane(base, half_plane) if isinstance(base, Torus) else AffineDisk(base)
