"""Rings of longitudes and latitudes that cross the meridian of 180°, or are cut along it."""

import numpy as np
import shapely

from ...core.numerics.arrays import Array, xy
from . import regions
from .ring import Ring

# An edge that spans more degrees of longitude than these probably goes the short way round.
UNWRAP_SPAN = 270  # for formats that hold degrees; the ring is then unwrapped
WARN_SPAN = 340  # for other formats, which get only a warning
ON_MERIDIAN = 1e-3  # degrees: exports round a cut to 179.9999, or to 180.00000000000006


def unwrapped(ring: Ring) -> Ring:
    """Add 360° to the western longitudes of a ring that crosses the date line.

    That is done only if the format holds degrees, if the ring does not go round a pole, and if as
    it stands it has a very long edge or crosses itself. Other suspicious rings only get a note.
    """
    z = np.array(ring.points, complex)
    if len(z) < 3 or not ((np.abs(z.real) <= 180.001) & (np.abs(z.imag) <= 90.001)).all():
        return ring
    step = np.roll(z.real, -1) - z.real
    jumps = np.sign(step) * (np.abs(step) > 180)
    # An edge from -180° to 180° closes a map of the whole world, or of Antarctica.
    longest = np.abs(step[np.abs(step) < 359.999]).max(initial=0)
    crosses_itself = jumps.any() and not shapely.LinearRing(xy(z)).is_simple
    if longest <= (180 if ring.degrees else WARN_SPAN) and not (ring.degrees and crosses_itself):
        return ring
    if ring.degrees and not jumps.sum() and (longest > UNWRAP_SPAN or crosses_itself):
        z = z - 360 * np.append(0, np.cumsum(jumps)[:-1])
        z += 360 * (z.real.min() < -180.001)
        note = "It crosses the date line, so its western longitudes go on past 180°."
        return ring._replace(points=z).with_notes(note)
    return ring.with_notes(
        "If these are degrees, an edge goes the long way round the globe. "
        "If it should cross the date line, add 360 to the western longitudes."
    )


@np.errstate(all="ignore")
def rejoined(rings: list[Ring]) -> list[Ring]:
    """The pieces of one shape, with those joined that were cut apart along the date line.

    RFC 7946 advises that cut. The western pieces move east by 360°.
    """
    halves = {i: half for i, ring in enumerate(rings) if (half := _moved_to_the_cut(ring))}
    joined, used = [], set[int]()
    for piece in regions.pieces(shapely.union_all(list(halves.values()))):
        across = piece.bounds[0] < 180 < piece.bounds[2]
        if across and (members := [i for i in halves if (piece & halves[i]).area]):
            largest = max((halves[i] for i in members), key=shapely.area)
            notes = dict.fromkeys(note for i in members for note in rings[i].notes)
            joined.append(_joined_ring(piece, largest).with_notes(*notes))
            used.update(members)
    return joined + [ring for i, ring in enumerate(rings) if i not in used]


def _moved_to_the_cut(ring: Ring) -> shapely.Geometry | None:
    """The region of a ring with an edge on just one side of the cut, which is put at +180°."""
    z = np.array(ring.points if ring.degrees else (), complex)
    east, west = (np.abs(z.real - x) <= ON_MERIDIAN for x in (180, -180))
    on_globe = (np.abs(z.real) <= 180 + ON_MERIDIAN) & (np.abs(z.imag) <= 90 + ON_MERIDIAN)
    if east.any() == west.any() or not on_globe.all():
        return None
    z = np.where(east | west, 180, z.real + 360 * west.any()) + 1j * z.imag
    regions.check_crossings([z])
    return regions.enclosed([z]) or None


def _joined_ring(piece: shapely.Polygon, largest: shapely.Geometry) -> Ring:
    """The piece's outer ring. It starts and runs as its `largest` half does, where it can."""
    z, own = (regions.points_of(p.exterior)[:-1] for p in (piece, regions.pieces(largest)[0]))
    z = z if regions.signed_area(z) * regions.signed_area(own) > 0 else z[::-1]
    z = z[~((z.real == 180) & _is_straight(z))]  # those vertices were made by the cut
    z = np.roll(z, -np.argmax(z == own[np.isin(own, z).argmax()]))
    return Ring(z, degrees=True).with_notes(
        "It was cut at the date line. The pieces were joined and their vertices numbered anew, "
        "and its western longitudes go on past 180°."
    )


def _is_straight(z: Array) -> Array:
    """A mask of the vertices at which the ring z does not turn."""
    return np.abs(np.angle((np.roll(z, -1) - z) / (z - np.roll(z, 1)))) < 1e-9
