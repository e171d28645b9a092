"""Dehn twists: as Teichmüller maps, and as paths of the punctures."""

from dataclasses import replace

import numpy as np

from ..braids.tracks import TILT
from ..braids.words import full_twist, inverse, reduced
from ..core.differentials.rational import pivot
from ..core.homotopy.braids import half_twist_paths
from ..core.homotopy.motion import Motion, of_double, straight_frames
from ..core.numerics.anchored import Points
from ..core.numerics.arrays import Array
from ..core.numerics.threads import one_thread
from ..core.numerics.tree import shape_mismatch
from ..core.periods.flow import checked_flow
from ..core.periods.pivot import heaviest
from ..core.periods.solution import Solution
from ..errors import ConvergenceError, InputError
from ..maps.period_method import solve_on_double
from ..maps.teichmuller import TeichmullerMap
from . import dynnikov
from .curve import Curve, checked_curve
from .extremal import jenkins_strebel
from .plane import polyline, read_word, refined

MAX_TWISTS = 50  # half way along n twists, punctures crowd to exp(-πn); the flow fails near 100
MAX_MISS = 1e-6  # of the punctures, by a map that magnifies round-off by K
SHEAR_ERROR = 1e-11  # in the distance: the error of the extremal length, with a margin
CORNERS = 16  # of the polygon on which a point makes one turn
FLATNESSES = 1, 0.5, 0.25, 0.1  # of the ellipses that are tried: the short axis over the long one
ROOM = 1.15  # the other points must be so many times as far from the centre as those that turn
HUDDLE = 0.3  # landmarks twist within this share of their centre's distance from the boundary


@one_thread()
def dehn_twist(curve: Curve, n: int = 1) -> TeichmullerMap:
    """The Teichmüller map from a domain to itself in the class of a Dehn twist.

    The twist turns the punctures inside the curve once counterclockwise, as `braid=[1, 1]` does
    with the first two. On a sphere the map shears the curve's cylinder, and √K - 1 / √K is |n|
    times its extremal length. Beside a boundary it is no shear, and K is smaller.

    Parameters
    ----------
    curve : Curve
        A loop.
    n : int
        The number of turns, from -50 to 50. Negative ones are clockwise.

    Returns
    -------
    TeichmullerMap

    Raises
    ------
    InputError
        If the curve is an arc.
    ConvergenceError
        If K is so large that the images would not have six digits.

    Examples
    --------
    >>> import numpy as np, tmviz
    >>> c = tmviz.Curve.around(tmviz.Sphere([-1, 0, 1, np.inf]), [0, 1])
    >>> round(dehn_twist(c).K, 9), round(3 + 8**0.5, 9)
    (5.828427125, 5.828427125)
    """
    if checked_curve(curve).is_arc:
        raise InputError("An arc has no Dehn twist, as the boundary cannot turn. Take a loop.")
    if not (isinstance(n, int | np.integer) and abs(n) <= MAX_TWISTS):
        raise InputError(f"n must be a whole number from -50 to 50, not {n!r:.40}.")
    P = curve.domain
    if n == 0 or curve.is_boundary:  # a free boundary turns for nothing
        return TeichmullerMap(Solution(P, P))
    if P.has_boundary:
        motion = of_double(_landmarks_motion(curve, n), P.model)
        return TeichmullerMap(solve_on_double(P, P, motion))
    return TeichmullerMap(_shear(curve, n))


def _shear(curve: Curve, n: int) -> Solution:
    """The shear ζ -> ζ + s Im ζ of the cylinder. It is a stretch along a rotated φ."""
    P, differential = curve.domain, jenkins_strebel(curve)
    s, phi = n * differential.cylinders()[0].circumference, differential.factored
    mu = -s / (s + 2j)
    phi = replace(phi, log_C=phi.log_C - 1j * np.angle(mu))
    l = heaviest(phi)
    path = checked_flow(pivot(phi, l), float(np.arcsinh(abs(s) / 2)))
    if not (miss := shape_mismatch(pivot(path.end, l).D, P.model.D)) < MAX_MISS:
        raise ConvergenceError(
            f"This twist has K = {np.exp(2 * path.h):.10g}, which magnifies round-off so much that "
            f"its map misses the punctures by {miss:.0e}. Twist less, or about a shorter curve."
        )
    return Solution(P, P, path, l, miss, SHEAR_ERROR)


def twist_paths(curve: Curve, n: int) -> Array:
    """Rows of a sphere's finite punctures, on their way through n twists about the curve."""
    chart, z = curve.domain.chart, curve.domain.punctures
    z, path = z[np.isfinite(z)], polyline(curve.plane.to_chart(curve.path), chart.D)

    def offsets(t: Array) -> Array:
        return chart.push(path(t))[:, None] - z

    # A symmetric geodesic may run through infinity. Either way past it gives the same twist.
    loop = offsets(refined(offsets, np.arange(len(curve.path.log) - 1) + 0.5, halvings=40))
    return _twisted(z, loop, n)


def _twisted(z: Array, loop: Array, n: int) -> Array:
    """Rows of the points z, as they twist about a loop with these offsets from them.

    They circle on ellipses if they can, since those paths are the easiest to read in a picture.
    Otherwise a braid makes the loop round, the points inside it turn, and the braid is undone.
    """
    tangled, winding = _class_of(z, loop), np.angle(np.roll(loop, 1, axis=0) / loop).sum(axis=0)
    turns = np.exp(2j * np.pi * np.linspace(0, n, CORNERS * abs(n) + 1))[:, None]
    for flatness in FLATNESSES:
        ellipse, rows = _on_ellipses(z, np.abs(winding) > np.pi, flatness, turns)
        if len(ellipse) and _class_of(z, ellipse[:, None] - z) == tangled:
            return np.vstack([z, rows[1:-1], z])
    assert tangled
    braid = [letter for slide in dynnikov.untangling(tangled) for letter in slide]
    inside = dynnikov.span(dynnikov.acted_on(tangled, braid))
    turn = full_twist(inside.start + 1, inside.stop)
    word = braid + (turn if n > 0 else inverse(turn)) * abs(n) + inverse(braid)
    return np.array(half_twist_paths(z, reduced(word))).T


def _class_of(z: Array, loop: Array) -> dynnikov.Coordinates | None:
    """A loop's coordinates, with the places numbered as `braid=` numbers them."""
    return dynnikov.coordinates_of(read_word(loop[:, np.argsort(z)] * np.exp(-1j * TILT)), len(z))


def _on_ellipses(z: Array, inside: Array, flatness: float, turns: Array) -> tuple[Array, Array]:
    """An ellipse around the points `inside`, and rows of all points as those turn within it.

    The ellipse is empty if it would come too near another point.
    """
    centre = z[inside].mean()
    axis = np.exp(0.5j * np.angle(((z[inside] - centre) ** 2).sum()))

    def flattened(w: Array) -> Array:
        return centre + axis * (w.real + 1j * flatness * w.imag)

    w = (z - centre) / axis
    w = w.real + 1j * w.imag / flatness
    radius = ROOM * np.abs(w[inside]).max()
    ellipse = flattened(radius * turns[:CORNERS, 0])
    clear = (np.abs(w[~inside]) > radius).all()
    return ellipse if clear else ellipse[:0], np.where(inside, flattened(w * turns), z)


def _landmarks_motion(curve: Curve, n: int) -> Motion:
    """The twist as a motion of the model. The landmarks draw together, to keep off the axis."""
    model = curve.domain.model
    inner, z = slice(model.real, model.unmirrored), model.positions
    points: Points = curve.plane.to_chart(curve.path)
    rows = _twisted(z[inner], points.offsets(model.anchor_offsets)[:, inner], n)
    centre = z[inner].mean()
    rows = centre + (rows - centre) * min(HUDDLE * centre.imag / np.abs(rows - centre).max(), 1)
    states = np.hstack([np.tile(z[: model.real], (len(rows), 1)), rows, rows.conj()])
    frames = states[:, :, None] - states[:, None]
    frames[:, : model.real, : model.real] = model.D[: model.real, : model.real]
    return Motion(straight_frames(np.array([model.D, *frames, model.D]), lambda D: D))
