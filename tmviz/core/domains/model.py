"""`Model`: the punctured half-plane or sphere that stands for a domain in both solvers."""

from dataclasses import dataclass, replace

import numpy as np

from ..numerics.anchored import Points
from ..numerics.arrays import INFINITY, Array
from .charts import Chart, Mobius, inverted


@dataclass(frozen=True, eq=False)
class Model:
    """A domain's punctures in the half-plane or the sphere, where one more point is at infinity.

    The finite points are those of the double: the `real` boundary points in increasing order, then
    the landmarks, then their mirror images. On a sphere `real` is 0. With fewer than three marks,
    the first `auxiliary` of 0, 1 and infinity are not punctures: see auxiliary.py.
    """

    chart: Chart
    real: int  # the number of finite points on the boundary
    D: Array  # the differences of the finite points
    anchor_offsets: Array  # [i, j] is the chart's anchor i minus the finite point j
    positions: Array  # of the finite points, rounded; under crowding only D tells them apart
    error: float  # a bound on log K of the best map from these computed punctures to the exact ones
    auxiliary: int = 0  # the number of auxiliary points, from 0 to 3
    doubled: Array | None = None  # the `reflection` of a sphere that is a `double`

    @staticmethod
    def of(chart: Chart, anchors: Array, landmarks: Points | None = None) -> "Model":
        """Make the model whose finite points are these anchors of the chart, and the landmarks."""
        real, offset = len(anchors) if chart.half else 0, np.zeros(len(anchors), complex)
        error = chart.model_error(anchors, landmarks)
        if landmarks is not None:
            far = landmarks.anchor == len(chart.D)
            home = np.where(far, 0, landmarks.anchor)
            local = np.exp(np.where(far, -landmarks.log, landmarks.log))
            anchors = np.concatenate([anchors, home, home])
            offset = np.concatenate([offset, local, local.conj()])
        D = chart.D[np.ix_(anchors, anchors)] + (offset[:, None] - offset)
        return Model(
            chart, real, D, chart.D[:, anchors] - offset, chart.positions[anchors] + offset, error
        )

    @staticmethod
    def of_differences(D: Array, real: int = 0) -> "Model":
        """Make the model of no domain, whose finite points have the differences D."""
        return Model(Mobius(D[:, 0], INFINITY, half=real > 0), real, D, D, D[:, 0], 0.0)

    @property
    def unmirrored(self) -> int:
        """The number of finite points that are not mirror images. These come first."""
        return (len(self.D) + self.real) // 2 if self.real else len(self.D)

    @property
    def mirror(self) -> Array:
        """On a half-plane, the index of each puncture's mirror image."""
        index, n = np.arange(len(self.D)), self.unmirrored
        return np.concatenate([index[: self.real], index[n:], index[self.real : n]])

    @property
    def reflection(self) -> Array | None:
        """`mirror`, with infinity numbered last. It is None for a sphere that is no `double`."""
        return np.append(self.mirror, len(self.D)) if self.real else self.doubled

    @property
    def mark_count(self) -> int:
        """On a half-plane, how many of the real points and infinity are the domain's marks."""
        return self.real + 1 - self.auxiliary

    @property
    def few_marks(self) -> bool:
        """Whether the domain has a boundary with fewer than three marks."""
        return self.auxiliary > 0

    @property
    def marks(self) -> slice:
        """Which of those, in the order of the domain's marks, are marks."""
        return slice(self.auxiliary, None)

    @property
    def punctures(self) -> slice:
        """Which of the finite points are punctures, and not auxiliary points."""
        return slice(min(self.auxiliary, 2), None)

    @property
    def pivot(self) -> int:
        """The point that `double` has at infinity: the last finite one if there is no mark.

        Otherwise infinity is a puncture and stays, and this is its own number, len(D). A flow
        chooses its own pivot, among the punctures of `double`.
        """
        return len(self.D) - 1 if self.auxiliary == 3 else len(self.D)

    @property
    def double_punctures(self) -> Array:
        """The finite points that are finite punctures of `double` too."""
        return np.arange(min(self.auxiliary, 2), self.pivot)

    def on_double(self, D: Array) -> Array:
        """Convert differences that are numbered like this model's to those of `double`."""
        return inverted(D, self.pivot)[np.ix_(self.double_punctures, self.double_punctures)]

    @property
    def double(self) -> "Model":
        """The model for the period method, which needs every point to be a puncture.

        With three or more marks that is this model itself, since D already has the mirror images.
        With fewer, it is the sphere that is left without the auxiliary points.
        """
        if not self.auxiliary:
            return self
        images = np.append(self.mirror, len(self.D))[np.append(self.double_punctures, self.pivot)]
        model = Model.of_differences(self.on_double(self.D))
        return replace(model, error=self.error, doubled=images - self.double_punctures[0])

    def anchors_minus(self, D: Array) -> Array:
        """Like `anchor_offsets`, for the differences D of a set that starts with these points."""
        home = np.argmin(np.abs(D[: len(self.D)]), axis=0)
        return self.anchor_offsets[:, home] + D[home, np.arange(len(D))]

    def enter(self, points: Points, D: Array | None = None) -> Points:
        """Anchor points of the chart to the model's points, or to a set that starts with them."""
        D = self.D if D is None else D
        return points.rebase(D, self.anchors_minus(D))

    def leave(self, points: Points, D: Array | None = None) -> Points:
        """The inverse of `enter`."""
        return points.rebase(self.chart.D, -self.anchors_minus(self.D if D is None else D).T)
