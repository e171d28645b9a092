"""Curves on a shape that is being edited: read from a stroke, carried along, and saved."""

from contextlib import suppress
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from ..core.domains.domain import Domain
from ..core.homotopy.motion import pose
from ..core.numerics.arrays import Array, xy
from ..curves import dynnikov
from ..curves.curve import MAX_DRAWN, MAX_STRANDS, Curve
from ..curves.extremal import Family, weighted
from ..curves.plane import plane_of
from ..curves.reading import polyline_words
from ..errors import ConvergenceError, InputError
from ..maps.marking import track_through
from ..plots.shapes import shape_of
from .draft import Draft

REACH = 0.07  # of the shape's size: a stroke that ends this near the boundary was meant to reach it


class Source(NamedTuple):
    """A draft of the source, and the history's `epoch`, which tells unrelated shapes apart."""

    draft: Draft
    epoch: int


class DraftCurves:
    """Weighted curves that were made on one draft, and follow it to later and earlier ones."""

    def __init__(self, source: Source, family: Family, earlier: "DraftCurves | None" = None):
        """The curves that were `earlier` on unrelated shapes stay on those."""
        self._last = source, family
        # Each draft's epoch and curves, so that Undo brings back those that an edit has destroyed.
        known = list(earlier._known.items()) if earlier else []
        self._known: WeakKeyDictionary[Draft, tuple[int, Family]] = WeakKeyDictionary(
            (draft, entry) for draft, entry in known if entry[0] != source.epoch
        )
        self.note(source, family)

    def note(self, source: Source, family: Family) -> None:
        """Record that these are the curves on this draft."""
        self._known[source.draft] = source.epoch, family

    def on(self, source: Source) -> Family:
        """The curves on this draft. An unrelated shape has none."""
        if source.draft not in self._known:
            (draft, _), family = self._last
            self.note(
                source, _after_edit(family, draft, source.draft) if self.exist(source) else {}
            )
        if found := self._known[source.draft][1]:
            self._last = source, found
        return found

    def exist(self, source: Source) -> bool:
        """Whether `on` is likely to find any. This takes no time."""
        if source.draft in self._known:
            return bool(self._known[source.draft][1])
        (_, epoch), family = self._last
        return bool(family) and source.epoch == epoch


def _after_edit(family: Family, old: Draft, new: Draft) -> Family:
    """The curves after the points have moved, as the Explorer's map would take them along."""
    if not new.domain.in_plane:
        return {}
    try:
        same = old.has_paths and new.has_paths and old.frames.shape[1] == new.frames.shape[1]
        paths = list(np.vstack([old.frames[::-1], new.frames]).T) if same else None
        motion = pose(old.domain, new.domain, paths, None, None)[2]
    except (InputError, ConvergenceError):  # mostly, points were added or removed
        return _redrawn(family, new.domain)
    assert motion
    track = track_through(old.domain, motion.frames, new.domain)
    return {curve.moved(new.domain, track): w for curve, w in family.items()}


def _redrawn(family: Family, domain: Domain) -> Family:
    """Those of the curves whose geodesics are disjoint curves of another domain too."""
    kept = Family()
    for curve, weight in family.items():
        with suppress(InputError, ConvergenceError):
            if not any(map((new := read_stroke(domain, curve.geodesic())).intersections, kept)):
                kept[new] = kept.get(new, 0) + weight
    return kept


def read_stroke(domain: Domain, z: Array) -> Curve:
    """The curve that a hand has drawn. It may overlap itself, or stop short of the boundary."""
    if domain.has_boundary:
        shape, ends = shape_of(domain), z[[0, -1]]
        border = shapely.MultiLineString(list(map(xy, shape.edges)))
        lines = shapely.shortest_line(shapely.points(xy(ends)), border)
        to_border = shapely.get_coordinates(lines)[1::2] @ [1, 1j] - ends
        gaps, reach = np.abs(to_border) * domain.contains(ends), REACH * shape.box.size
        if gaps.max() < reach and abs(ends[1] - ends[0]) > gaps.sum():
            beyond = ends + np.sign(to_border) * (gaps + reach / 10) * (gaps > 0)
            z = np.concatenate([beyond[:1], z, beyond[1:]])
    return Curve.of_words(domain, polyline_words(plane_of(domain.model), domain, z))


def family_data(family: Family) -> list[dict[str, Any]]:
    """The curves as JSON data. The keys are part of the saved format: never rename one."""
    return [
        {"parts": [list(map(list, part)) for part in curve.parts], "weight": weight}
        for curve, weight in family.items()
    ]


def family_from_data(domain: Domain, data: list[dict[str, Any]]) -> Family:
    """The inverse of `family_data`. It raises ValueError for what is no curve of the domain."""
    curves = [_curve_from_data(domain, entry["parts"]) for entry in data]
    return weighted(curves, [entry["weight"] for entry in data], "weights") if data else {}


def _curve_from_data(domain: Domain, data: list[Any]) -> Curve:
    parts = tuple(tuple((int(x), int(y)) for x, y in part) for part in data)
    counts = [dynnikov.strand_counts(part) for part in parts]
    size = len(domain.model.double.D) + 1
    if not (
        1 <= len(parts) <= 1 + domain.has_boundary
        and all(len(n) == size and n[-1] == 0 == min(n) and sum(n) <= MAX_STRANDS for n in counts)
    ):
        raise ValueError("a curve does not fit the source")
    curve = Curve.of_words(domain, list(map(dynnikov.word_of, parts)))
    if domain.has_boundary and curve.strands <= MAX_DRAWN:
        with suppress(ConvergenceError):  # only a curve that is symmetric comes back unchanged
            curve = curve.sampled(domain, lambda z: z)
    if curve.parts != parts:
        raise ValueError("a curve does not fit the source")
    return curve
