"""What polygons and disks share: landmarks, and a model for any number of marks."""

from abc import abstractmethod
from copy import copy
from dataclasses import replace
from typing import ClassVar, Self

import numpy as np

from ...errors import InputError, counted
from ..numerics.anchored import Points, spacing
from ..numerics.arrays import Array
from ..numerics.immutable import cached
from .auxiliary import default_auxiliary_points
from .charts import Chart
from .domain import Domain
from .extended_chart import ExtendedChart
from .model import Model


class Region(Domain):
    """A polygon or a disk: it has marks on its boundary, and may have landmarks inside.

    With fewer than three marks, its model has auxiliary points. Comparisons ignore them, so a map's
    target equals the target that was asked for.
    """

    _preimages: Points | None = None  # of the landmarks, if known without inverting the chart
    _auxiliary: Points | None = None  # in `base_chart`, if they are not the default ones
    # Whether, with three marks, the chart's `model_error` has the landmarks' spacing in it already.
    _chart_error_has_spacing: ClassVar[bool] = False

    @property
    @abstractmethod
    def base_chart(self) -> Chart:
        """The chart without auxiliary points. The last mark, if there is one, is at infinity."""

    @property
    @abstractmethod
    def _anchors(self) -> Array:
        """The marks among the anchors of `base_chart`."""

    @cached
    def landmark_preimages(self) -> Points | None:
        """The landmarks as anchored points of `base_chart`; None if there are none."""
        if self._preimages is None and len(self.landmarks):
            return self.base_chart.pull(self.landmarks)
        return self._preimages

    def with_preimages(self, preimages: Points | None) -> Self:
        """An equal domain with these `landmark_preimages`, which saves inverting the chart."""
        twin = copy(self)
        twin._preimages = preimages
        return twin

    @property
    def _boundary_points(self) -> Array:
        """The auxiliary points and the marks, three in all, as `ExtendedChart` numbers them."""
        auxiliary = len(self.base_chart.D) + np.arange(1, 4 - len(self._anchors))
        return np.append(auxiliary, self._anchors)

    @cached
    def chart(self) -> Chart:
        if self.landmark_preimages is None or len(self._anchors) >= 3:
            return self.base_chart
        auxiliary = self._auxiliary or default_auxiliary_points(
            self.base_chart, self._anchors, self.landmark_preimages
        )
        return ExtendedChart(self.base_chart, auxiliary, self._boundary_points)

    @cached
    def model(self) -> Model:
        base, chart, inner = self.base_chart, self.chart, self.landmark_preimages
        if inner is None or not isinstance(chart, ExtendedChart):
            model = Model.of(base, np.sort(self._anchors[:-1]), inner)
            if self._chart_error_has_spacing:
                return model
            return replace(model, error=model.error + self._landmark_spacing_error)
        model = Model.of(chart, chart.rank[self._boundary_points[:2]], chart.enter(inner))
        error = base.model_error(np.union1d(self._anchors[:-1], [0]), inner)
        error += self._landmark_spacing_error
        return replace(model, error=error, auxiliary=3 - len(self._anchors))

    @property
    def _landmark_spacing_error(self) -> float:
        """What the chart's error does to the distances between landmarks, in their logs."""
        if len(z := self.landmarks) < 2:
            return 0.0
        return float((self.base_chart.position_error / spacing(z[:, None] - z)).sum())

    def with_auxiliary_points(self, points: Points | None) -> Self:
        if points is None and self._auxiliary is None:
            return self
        twin = copy(self)
        vars(twin).pop("chart", None), vars(twin).pop("model", None)
        twin._auxiliary = points
        return twin


def check_rigid(kind: str, marks: int, landmarks: int) -> None:
    """Raise unless the punctures fix the three real parameters of a disk's conformal self-maps."""
    if (lack := 3 - marks - 2 * landmarks) > 0:
        inside = "2 landmarks" if lack > 2 else "a landmark"
        raise InputError(
            f"With {counted(marks, 'marked point')} and {counted(landmarks, 'landmark')}, "
            f"conformal maps can still move the {kind}: marks + 2 · landmarks must be at least 3. "
            f"Mark {counted(lack, 'more point')}, or add {inside}."
        )
