"""For spheres in the Explorer: the Braid tab, and the button that goes to a braid's axis."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..braids.axis_solution import solve_axis
from ..braids.classification import why_not_pseudo_anosov
from ..braids.words import word_along
from ..core.homotopy.braids import Word, half_twist_paths
from ..core.numerics.anchored import spacing
from ..core.numerics.arrays import Array
from ..errors import ConvergenceError
from ..maps.pseudo_anosov import AxisMap
from ..plots.braids import braid_picture, spelling
from .controls import Control
from .draft import Draft
from .kinds import drafts_for
from .view import Job
from .views import MapView
from .worker import Progress

# A path that ends this near a starting point was meant to end on it. The unit is the distance from
# that starting point to the nearest other.
SNAP_RADIUS = 0.4
# A handle's width, as a fraction of the size. Closer real parts would be hard to tell apart.
MIN_GAP = 0.08


class BraidView(MapView):
    """The braid diagram of a map between spheres. The Explorer shows it beside the paths."""

    _inputs = ("map",)
    _between_editors = True

    def _job(self) -> Job:
        f = self.map
        return lambda _: braid_picture(f)

    def _preview_job(self) -> Job:
        return self._job()

    def _control_rows(self) -> dict[str, Sequence[Control]]:
        return {"bar": [], "more": []}


class Axis(NamedTuple):
    """The result of `find_axis`: a message and, if there is an axis, its map and their drafts."""

    message: str
    map: AxisMap | None = None
    drafts: tuple[Draft, ...] = ()


def closed_paths(paths: list[Array]) -> list[Array]:
    """Extend each path to the nearest starting point, if all end near different ones.

    Otherwise the paths are returned as they are. Their word then closes the braid as `braid=`
    would: by straight lines, from left to right.
    """
    z, w = np.array(paths).T[[0, -1]]
    nearest = np.abs(w[:, None] - z).argmin(axis=1)
    near = np.abs(w - z[nearest]) < SNAP_RADIUS * spacing(z[:, None] - z)[nearest]
    if near.all() and len(set(nearest)) == len(z):
        return list(np.column_stack([paths, z[nearest]]))
    return paths


def find_axis(paths: list[Array], progress: Progress) -> Axis:
    """Solve for the axis of the braid that the paths make, or explain why there is none."""
    word, n = word_along(np.array(closed_paths(paths)).T), len(paths)
    if n < 3 or (reason := why_not_pseudo_anosov(word, n)):
        return Axis(_no_axis(word, n, reason if n > 2 else None))
    try:
        f = AxisMap(solve_axis(word, n, lambda done: progress(None), MIN_GAP))
    except ConvergenceError as error:
        return Axis(f"{str(error).split(' Try')[0]} Undo some twists, and try again.")
    message = f"This is the axis of {spelling(word)}, where K = λ² is as small as it can be."
    if f.braid != word:
        message += f" Seen from here, the braid reads {spelling(f.braid)}: a conjugate."
    drafts = drafts_for(f.source, f.target, half_twist_paths(f.source.punctures[:-1], f.braid))
    return Axis(message, f, drafts)


def _no_axis(word: Word, n: int, reason: str | None) -> str:
    """The message for a braid with no axis. `reason` is None if there are too few punctures."""
    if reason is None:
        return "No braid of two punctures has an axis. Double-click to add a third, and twist it."
    # With signs that alternate, one twist of each pair of neighbours is always pseudo-Anosov.
    twists = spelling([i if i % 2 else -i for i in range(1, n)])
    remedy = f"For one that has, press {'Untwist and then ' if word else ''}{twists} under ⋯."
    if not word:
        return f"Nothing is twisted yet, and the trivial braid has no axis. {remedy}"
    return f"{reason.replace('The braid', f'The braid {spelling(word)}')} It has no axis. {remedy}"
