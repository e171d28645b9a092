"""`coordinates`: a point of Teichmüller space as a list of logarithms."""

import numpy as np

from ..core.numerics.anchored import log
from ..core.numerics.arrays import Array
from ..maps.points import Point, markings_of


def coordinates(point: Point) -> Array:
    """Coordinates of a point of Teichmüller space, which keep their digits under crowding.

    They are logarithms of cross-ratios, so conformal maps do not change them. Each has an absolute
    error of about the map's `residual`, even if the punctures are too close to be printed apart.

    - With n marks on a boundary, and no landmarks, they are the n - 3 *shear coordinates*. Send the
      last mark to infinity, and let g₀, g₁, … be the gaps between the others, in their order. The
      coordinates are log(g₁ / g₀), log(g₂ / g₁), and so on. Any real values occur, just once.
    - On a sphere, send the punctures 0, 1 and the last to 0, 1 and infinity. The coordinates are
      log(z_i - z_j), for (i, j) = (2, 0), (2, 1), (3, 0), …. That is more than the dimension, since
      any pair may crowd. Their imaginary parts count how the punctures wind around each other under
      the map. So they tell nearby points apart, but not two braids in which all pairs wind alike.
    - With landmarks, they are those of the double. Its punctures are the marks but the last, the
      landmarks, their mirror images, and the last mark.

    Parameters
    ----------
    point : map, Domain, Surface or list of vertices
        A map out of a domain; or a domain, which stands for its identity map.

    Returns
    -------
    array
        Real for marks alone, and otherwise complex.

    Examples
    --------
    >>> import tmviz
    >>> coordinates([0, 50, 50 + 1j, 1j]).round(6).tolist()  # log 16 - 50 π
    [-154.307044]
    >>> S = tmviz.Sphere([0, 1, 2, float("inf")])
    >>> coordinates(tmviz.teichmuller_map(S, S, braid=[2, 2])).round(6).tolist()
    [(0.693147+0j), 6.283185j]
    """
    (marking,), _ = markings_of([point])
    model, track = marking.source.model, marking.track
    if model.real == len(model.D):
        gaps = np.abs(np.diagonal(track[-1], -1))
        return np.diff(np.log(gaps[:: -1 if marking.source.marks_clockwise else 1]))
    i, j = np.tril_indices(len(track[0]), -1)
    ratios = track[:, i[1:], j[1:]] / track[:, 1, :1]
    # A negative ratio starts from the angle π, whatever the sign of its rounding error.
    start = np.where(np.angle(ratios[0]) < 1e-9 - np.pi, np.pi, np.angle(ratios[0]))
    angles, end = start + np.angle(ratios[1:] / ratios[:-1]).sum(axis=0), log(ratios[-1])
    return end + 2j * np.pi * np.round((angles - end.imag) / (2 * np.pi))
