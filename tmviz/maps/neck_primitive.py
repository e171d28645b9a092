"""ζ = ∫ √φ dz at points in a light neck, measured from a branch point that is light too.

From the nearest branch point, which may lie in a heavy cluster, ζ would have lost the digits that
place the point. See core/periods/necks.py.
"""

from typing import NamedTuple

import numpy as np

from ..core.numerics.anchored import Points, log, log_abs
from ..core.numerics.arrays import Array, blockwise
from ..core.numerics.primitive import primitive
from ..core.numerics.product_form import Integral, Integrand
from ..core.periods.necks import follow, neck_ends

NODES = 90  # about as many as a half turn takes
LOSS = 1e4  # ζ may be this many times the form at the point; its image then has 12 digits


class Origins(NamedTuple):
    """For each point, the branch point from which its ζ is measured; -1 stands for its anchor.

    The path leads half way to the anchor, where log s is `middle`; about the anchor to the point's
    own Im log s; and along that ray.
    """

    point: Array
    middle: Array

    @staticmethod
    def choose(form: Integrand, points: Points, integral: Integral) -> "Origins":
        """Where ζ is lossy, take the lighter of the nearest ends of necks, inside and outside."""
        (a, L), n = points, len(form.D)
        origins = Origins(np.full(len(a), -1), np.zeros(len(a), complex))
        lossy = (np.abs(integral.ratio) > LOSS) & (a < n)
        for anchor in np.unique(a[lossy]):
            own, ends = np.flatnonzero(lossy & (a == anchor)), neck_ends(form.D, anchor)
            middles = log(form.D[ends, anchor] / 2)
            level = form.log_form(Points(np.full(len(ends), anchor), middles)).real
            outside = np.searchsorted(middles.real, L[own].real)
            inside, outside = np.maximum(outside - 1, 0), np.minimum(outside, len(ends) - 1)
            best = np.where(level[inside] < level[outside], inside, outside)
            gain = integral.log_form[own].real + log_abs(integral.ratio[own]) - level[best]
            turns = np.rint((L[own] - middles[best]).imag / (2 * np.pi))
            origins.point[own] = np.where(gain > np.log(LOSS) / 2, ends[best], -1)
            origins.middle[own] = middles[best] + 2j * np.pi * turns
        return origins

    def take(self, which: Array) -> "Origins":
        return Origins(self.point[which], self.middle[which])

    def moved(self, anchors: Array, turns: Array) -> "Origins":
        """The same origins at the end of a leg with these `turns`."""
        return Origins(self.point, self.middle + turns[self.point, anchors % len(turns)])

    def primitive(self, form: Integrand, points: Points, known: Integral | None = None) -> Integral:
        """ζ at the points. `known` is its value from their anchors, if that is at hand."""
        integral, own = known or primitive(form, points), np.flatnonzero(self.point >= 0)
        if len(own):
            part = lambda i: self.take(own[i])._ratios(form, points.take(own[i]))  # noqa: E731
            integral.ratio[own] = blockwise(part, len(own), NODES * len(form.D))
        return integral

    def _ratios(self, form: Integrand, points: Points) -> Array:
        """ζ over the form at each point."""
        (a, L), middle = points, self.middle
        angle = L.imag - middle.imag
        ray = form.integrate(points, middle + 1j * angle)
        growth = np.exp(form.log_form(Points(a, middle + 1j * angle)) - ray.log_form)
        terms, _, end = follow(form, Points(a, middle), 1j * angle)
        inwards = form.integrate(Points(self.point, log(form.D[a, self.point] / 2))).ratio
        return ray.ratio + growth * (terms.sum(axis=1) - inwards) / end
