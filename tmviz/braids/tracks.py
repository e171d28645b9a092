"""The track of the punctures along a flow, and the braid word of a track."""

from collections.abc import Sequence

import numpy as np

from ..core.differentials.rational import pivot
from ..core.homotopy.braids import Word, crossing_letters
from ..core.numerics.arrays import Array
from ..core.periods.flow import Leg
from ..core.periods.same_class import log_turns

TILT = 1e-9  # radians by which a projection is turned, so that equal real parts go by height


def puncture_track(legs: Sequence[Leg], l: int) -> Array:
    """The punctures' differences in close frames along the legs, with the pivot on l undone."""
    m = legs[0].start.m
    i, j = np.triu_indices(m, 1)
    ratios = np.exp(log_turns(legs, l, m))
    frames = np.tile(pivot(legs[0].start, l).D[:m, :m], (len(ratios), 1, 1))
    frames[:, i, j] *= ratios
    frames[:, j, i] *= ratios
    return frames


def braid_of(frames: Array) -> Word:
    """The braid of points whose differences D[i, j] move straight from one frame to the next."""
    i, j = np.triu_indices(frames.shape[1], 1)
    D = frames[:, i, j]
    return [int(letter) for letter in crossing_letters(np.sign(D), np.log(np.abs(D)), i, j)]


def word_of(frames: Array) -> Word:
    """`braid_of`, where points with equal real parts are ordered by height, as `braid=` has it."""
    return braid_of(frames * np.exp(-1j * TILT))
