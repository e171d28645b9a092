"""From rings that may cross to the regions that they enclose, and back to one outline."""

from collections.abc import Sequence

import numpy as np
import shapely

from ...core.numerics.arrays import Array, cross, xy
from ...errors import InputError
from .ring import left_out

MAX_CROSSINGS = 50_000  # each makes a face, and n random edges have about n² / 8 crossings
SAMPLED_EDGES = 200  # edges whose crossings are counted, to estimate those of all


def points_of(geometry: shapely.Geometry) -> Array:
    """The coordinates of a shapely geometry, as complex numbers."""
    return shapely.get_coordinates(geometry) @ np.array([1, 1j])


def signed_area(z: Array) -> float:
    """The area inside the ring z: positive if it runs counterclockwise, and negative if not."""
    return float(cross(z - z[:1], np.roll(z, -1) - z[:1]).sum() / 2)


def from_lower_left(z: Array) -> Array:
    """The ring z, counterclockwise from its lower left vertex."""
    z = z if signed_area(z) > 0 else z[::-1]
    return np.roll(z, -np.argmin(z.real + z.imag))


def diameter(z: Array) -> float:
    """The greatest width of the points in 32 directions, which is within 0.2% of their diameter."""
    directions = np.exp(1j * np.pi * np.arange(32) / 32)
    return max(float(np.ptp((z * direction).real)) for direction in directions)


def edges(paths: Sequence[Array]) -> Array:
    """The segments of all the polylines, as one array of shapely lines."""
    ends = np.concatenate([np.c_[z[:-1], z[1:]] for z in paths])
    return shapely.linestrings(xy(ends))


def check_crossings(paths: Sequence[Array]) -> None:
    """Refuse polylines that cross too often to compute with, judging by a sample of their edges."""
    if sum(map(len, paths)) ** 2 < 2 * MAX_CROSSINGS or not len(sides := edges(paths)):
        return
    tree = shapely.STRtree(sides)
    sample = np.random.default_rng(0).choice(sides, SAMPLED_EDGES)
    crossings = 0.0
    for side in sample:
        crossings += len(tree.query(side, "crosses")) * len(sides) / SAMPLED_EDGES / 2
        if crossings > MAX_CROSSINGS:
            raise InputError(
                f"Its lines cross more often than the limit of {MAX_CROSSINGS:,} times. "
                "Keep only the outline in the file, with its points in order."
            )


def winding_numbers(rings: Sequence[Array]) -> tuple[Array, Array]:
    """The faces into which the rings cut the plane, and the total winding number around each."""
    loops = [np.append(z, z[0]) for z in rings]
    lines = shapely.union_all([shapely.LineString(xy(z)) for z in loops])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(lines)))
    a, b = (np.concatenate([z[ends] for z in loops]) for ends in (np.s_[:-1], np.s_[1:]))
    tree, windings = shapely.STRtree(edges(loops)), []
    for p in points_of(shapely.point_on_surface(faces)):  # count signed crossings to its right
        i = tree.query(shapely.box(p.real, p.imag, a.real.max(), p.imag))
        direction = (b[i].imag > p.imag).astype(int) - (a[i].imag > p.imag)
        windings.append(direction[direction * cross(a[i] - p, b[i] - p) > 0].sum())
    return faces, np.array(windings, int)


def enclosed(rings: Sequence[Array], evenodd: bool = False) -> shapely.Geometry:
    """The region that filling the rings would paint, by SVG's rule "nonzero" or "evenodd"."""
    rings = [z for z in rings if len(z) > 2 and (z != z[0]).any()]
    if len(rings) == 1 and (simple := shapely.Polygon(xy(rings[0]))).is_valid:
        return simple
    faces, windings = winding_numbers(rings) if rings else (np.array([]), np.array([]))
    return shapely.union_all(faces[(windings % 2 if evenodd else windings) != 0])


def pieces(region: shapely.Geometry) -> list[shapely.Polygon]:
    """The region's polygons, by the area inside their outer boundaries, the largest first."""
    parts = [p for p in shapely.get_parts(shapely.get_parts(region)) if p.area > 0]
    return sorted(parts, key=lambda piece: -filled(piece).area)


def filled(piece: shapely.Polygon) -> shapely.Polygon:
    """The polygon without its holes."""
    return shapely.Polygon(piece.exterior)


def largest_hole(region: shapely.Geometry) -> shapely.Polygon:
    """The largest hole of the largest piece. It is empty if there is none."""
    holes = [shapely.Polygon(hole) for piece in pieces(region)[:1] for hole in piece.interiors]
    return max(holes, key=shapely.area, default=shapely.Polygon())


def outer_boundary(region: shapely.Geometry, min_size: float = 0) -> tuple[Array, str]:
    """The vertices of the largest piece's outer boundary, and a note on what that leaves out.

    The note ignores pieces and holes with an area of up to `min_size` squared.
    """
    main, *others = pieces(region)
    whole = filled(main)
    shapely.prepare(whole)
    others = [
        p for p in others if p.area > min_size**2 and not whole.contains(p.point_on_surface())
    ]
    holes = sum(shapely.Polygon(hole).area > min_size**2 for hole in main.interiors)
    lost = sum(piece.area for piece in others)
    return points_of(main.exterior)[:-1], left_out(len(others), lost / (lost + main.area), holes)
