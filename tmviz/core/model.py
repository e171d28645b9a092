"""A domain as the solvers see it: a half-plane or a sphere, with its last puncture at infinity."""

from dataclasses import dataclass

import numpy as np

from .base import Array
from .charts import Chart
from .points import Points, spacing


@dataclass(frozen=True, eq=False)
class Model:
    """The finite punctures of the sphere, or of the half-plane's double.

    On a half-plane they are the `real` boundary points in increasing order, then the landmarks,
    then the landmarks' mirror images. On a sphere `real` is 0.
    """

    chart: Chart
    real: int
    D: Array
    cross: Array  # the chart's anchors minus the punctures
    positions: Array

    @staticmethod
    def of(chart: Chart, anchors: Array, landmarks: Points | None = None) -> "Model":
        """The model whose punctures are these anchors of the chart, and these landmarks."""
        real, offset = len(anchors) * chart._half, np.zeros(len(anchors), complex)
        if landmarks is not None and len(landmarks.anchor):
            far = landmarks.anchor == len(chart._D)
            home = np.where(far, 0, landmarks.anchor)
            local = np.exp(np.where(far, -landmarks.log, landmarks.log))
            anchors = np.concatenate([anchors, home, home])
            offset = np.concatenate([offset, local, local.conj()])
        D = chart._D[np.ix_(anchors, anchors)] + (offset[:, None] - offset)
        return Model(
            chart, real, D, chart._D[:, anchors] - offset, chart._positions[anchors] + offset
        )

    @property
    def shown(self) -> int:
        """How many finite punctures lie in the domain itself, and not in its mirror image."""
        return (len(self.D) + self.real) // 2 if self.real else len(self.D)

    @property
    def mirror(self) -> Array:
        """On a half-plane, the index of each puncture's mirror image."""
        index = np.arange(len(self.D))
        return np.concatenate(
            [index[: self.real], index[self.shown :], index[self.real : self.shown]]
        )

    def side(self, D: Array) -> Array:
        """1, 0 or -1: above, on or below the axis, for a set that starts with the punctures."""
        nearest = D[np.arange(len(D)), np.argmin(np.abs(D[:, : self.real]), axis=1)]
        return np.sign(nearest.imag) * (np.abs(nearest.imag) > 1e-6 * spacing(D))

    def _cross_to(self, D: Array) -> Array:
        home = np.argmin(np.abs(D[: len(self.D)]), axis=0)
        return self.cross[:, home] + D[home, np.arange(len(D))]

    def enter(self, points: Points, D: Array | None = None) -> Points:
        """From the chart's anchors to the punctures, or to a set D that starts with them."""
        D = self.D if D is None else D
        return points.rebase(D, self._cross_to(D))

    def leave(self, points: Points, D: Array | None = None) -> Points:
        """The inverse of `enter`."""
        return points.rebase(self.chart._D, -self._cross_to(self.D if D is None else D).T)
