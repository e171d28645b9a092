"""A ring as a double cover of a rectangle."""

import warnings
from typing import TYPE_CHECKING, Self

import numpy as np

from ...core.domains.polygon import Polygon
from ...core.numerics.arrays import Array
from ...core.numerics.immutable import cached
from ...core.periods.solution import Solution
from ...maps.period_method import solve
from ...maps.teichmuller import TeichmullerMap
from ...maps.uncertainty import is_checked
from ...trajectories.quadratic_differential import QuadraticDifferential
from ..cover import Affine, Cover, Lifted, Progress
from .form import wrapped

if TYPE_CHECKING:  # that module imports this one
    from .ring import RingSpace

ZETA_ERROR = 1e-14  # the least error of ζ
UNSURE = 1e-6  # of the size: a larger error in an image gets a warning, as between polygons


class RingCover(Cover):
    """The sheet 0 is the half with 0 < Re ζ < π, and the other is its mirror image."""

    space: "RingSpace"

    def __init__(self, ring: "RingSpace", mark: Array):
        """`mark` has the chart's u at the marked point, if there is one."""
        self.space, self.chart, self.H = ring, ring.chart, ring.chart.H
        self.area, self.origin = 2 * np.pi * self.H, float(mark.real.sum())
        self.depths = mark.imag if ring.location == "inside" else mark.imag[:0]

    @cached
    def flat(self) -> Polygon:
        return Polygon([0, np.pi, np.pi + 1j * self.H, 1j * self.H, *1j * self.depths])

    @property
    def error(self) -> float:
        """That of H, and that of a point inside against its distance from the boundary."""
        room = np.minimum(self.depths, self.H - self.depths).min(initial=self.H)
        return float(self.chart.error * (1 + 2 * len(self.depths) * self.H / room))

    def natural(self, z: Array) -> Array:
        return wrapped(self.chart.pull(z) - self.origin)

    def place(self, zeta: Array) -> Array:
        return self.chart.push(zeta + self.origin)

    def checked_place(self, zeta: Array) -> Array:
        z, error = self.place(zeta), ZETA_ERROR + self.chart.error * self.H
        if is_checked():
            shift = np.abs([self.place(zeta + side * error) - z for side in (1, -1)]).max(axis=0)
            if shift.max() > UNSURE * np.ptp(self.space.boundaries()[0].real):
                warnings.warn(
                    f"The image {z[shift.argmax()]:.6g} is uncertain by {shift.max():.0e}. It lies "
                    "in a sharp corner or far down a dead end, where floats cannot tell the "
                    "conformal map's preimages apart. K is not affected.",
                    stacklevel=6,
                )
        return z

    def log_slope(self, z: Array) -> Array:
        return self.chart.log_slope(z)

    def mirrored(self, zeta: Array) -> Array:
        return -zeta.conj()

    def pull(self, zeta: Array) -> Lifted:
        x = wrapped(zeta.real)
        points = self.flat.chart.pull(np.abs(x) + 1j * zeta.imag.clip(0, self.H))
        return Lifted(points, np.pi * (x < 0))

    def push(self, lifted: Lifted) -> Array:
        zeta = self.flat.chart.push(lifted.points)
        return np.where(lifted.sheet, self.mirrored(zeta), zeta)

    def log_coefficient(self, phi: QuadraticDifferential, lifted: Lifted) -> Array:
        value = phi.log_value(lifted.points)
        return np.where(lifted.sheet, value.conj(), value)

    def order(self, z: Array, order: Array) -> Array:
        """The rectangle's corners are regular points of the ring's boundary."""
        return np.where(np.isin(z, self.flat.vertices[:4]), 2 * order + 2, order)

    def affine_to(self, other: Self) -> Affine | None:
        ratio = other.H / self.H
        error = self.error + other.error
        if np.abs(other.depths - ratio * self.depths).max(initial=0) > ZETA_ERROR * other.H:
            return None
        if abs(ratio - 1) < error / 4:
            return Affine(1, 0, 1.25 * error)
        return Affine((1 + ratio) / 2, (1 - ratio) / 2, error)

    def solve(self, other: Self, warm: Solution | None, progress: Progress) -> Solution:
        return solve(self.flat, other.flat, warm=warm, progress=progress)

    def carry(self, f: TeichmullerMap, lifted: Lifted, inverse: bool) -> Lifted:
        return Lifted((f.backward if inverse else f.forward)(lifted.points), lifted.sheet)

    def toward(self, other: Self, t: float, f: TeichmullerMap | Affine) -> Self:
        if isinstance(f, Affine):
            H = self.H * (other.H / self.H) ** t
            depths = self.depths * H / self.H
        else:
            v = f.target.punctures
            H, depths = (np.pi * np.abs((z - v[0]) / (v[1] - v[0])) for z in (v[3], v[4:]))
        depths = {"outer": [0], "inner": [H]}.get(self.space.location, depths)
        return self.space.between(other.space, t, float(H), np.array(depths)).cover  # type: ignore[return-value]
