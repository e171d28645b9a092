"""`pseudo_anosov`: the Teichmüller map of a braid, from a sphere on its axis to itself."""

from collections.abc import Callable, Iterable

import numpy as np

from ..braids.axis_solution import AxisSolution, solve_axis
from ..braids.classification import why_not_pseudo_anosov
from ..core.domains.domain import MAX_PUNCTURES
from ..core.homotopy.braids import Word, checked_word
from ..errors import InputError
from .teichmuller import TeichmullerMap

# The least distance between two punctures' real parts, relative to their spread, at which the
# user's own word is kept. A smaller difference would have under ten digits.
GAP = 1e-6


class AxisMap(TeichmullerMap):
    """A pseudo-Anosov map: a `TeichmullerMap` from a sphere on a braid's axis to itself."""

    def __init__(self, solution: AxisSolution):
        super().__init__(solution)
        self._word = solution.word

    @property
    def braid(self) -> Word:
        """The word that the map performs, as `braid=` of `teichmuller_map` reads it."""
        return list(self._word)

    @property
    def _miss_of_phi(self) -> float:
        return self.residual / self.K  # φ is exact but for rounding, which the flow magnifies

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, braid={self._word})"


def pseudo_anosov(
    braid: Iterable[int], strands: int, *, progress: Callable[[float], object] | None = None
) -> AxisMap:
    """The pseudo-Anosov map of a braid: a Teichmüller map from a sphere to itself.

    The sphere lies on the braid's axis, which is the geodesic that the braid slides along itself.
    So K = λ², where λ is the braid's stretch factor, and `psi` is `phi`, whose trajectories are the
    two invariant foliations.

    Parameters
    ----------
    braid : list of int
        A word of at most 128 letters, such as `[1, -2]`. The letter i swaps the punctures in places
        i and i + 1 counterclockwise, and -i swaps them clockwise.
    strands : int
        The number of finite punctures, from 3 to 255. The sphere has one more, at infinity.
    progress : callable, optional
        As for `teichmuller_map`. The fraction starts again in each round of the search.

    Returns
    -------
    TeichmullerMap
        Its `source` has the finite punctures numbered from the left. It also has `braid`, the word
        that acts on this sphere. That is yours, if some sphere on the axis allows it, and otherwise
        a conjugate.

    Raises
    ------
    InputError
        If the braid is periodic or reducible, and so has no such map. The message says which.
    ConvergenceError
        If the axis is not found, as when λ is over 10,000.

    Examples
    --------
    >>> import tmviz
    >>> f = tmviz.pseudo_anosov([1, -2], strands=3)
    >>> round(f.K**0.5, 12), f.source.points.real.round(12).tolist()
    (2.61803398875, [-1.0, 0.0, 1.0, inf])
    """
    if not (isinstance(strands, int | np.integer) and 3 <= strands < MAX_PUNCTURES):
        raise InputError(
            f"strands must be a whole number from 3 to {MAX_PUNCTURES - 1}, not {strands!r:.40}. "
            "It counts the finite punctures, and no braid on fewer is pseudo-Anosov."
        )
    word = checked_word(braid, int(strands))
    if reason := why_not_pseudo_anosov(word, int(strands)):
        raise InputError(
            f"{reason} So it has no pseudo-Anosov map. Try a braid such as "
            f"{[k if k % 2 else -k for k in range(1, min(strands, 7))]} on {min(strands, 7)} "
            "strands, or give this one to teichmuller_map as braid=."
        )
    return AxisMap(solve_axis(word, int(strands), progress or (lambda done: None), GAP))
