"""`Cover`: how one space folds onto its quotient. A map has one for each of its ends."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from ..core.domains.domain import Domain
from ..core.domains.prevertices import EPS
from ..core.numerics.anchored import Points
from ..core.numerics.arrays import Array
from ..core.periods.solution import Solution
from ..maps.teichmuller import TeichmullerMap
from ..trajectories.quadratic_differential import QuadraticDifferential

if TYPE_CHECKING:  # that module imports this one
    from .space import CoveringSpace

Progress = Callable[[float], object] | None
# Relative to their size: two spaces whose points fit an affine map this well differ only by the
# rounding of their coordinates.
AFFINE = 2e-14


class Lifted(NamedTuple):
    """Points of a space: their images in the chart of its quotient, and their sheets.

    A sheet is given by an angle. To add π to it is to change to the other sheet.
    """

    points: Points
    sheet: Array


class Affine(NamedTuple):
    """The map ζ ↦ a ζ + b conj(ζ). Its K is that of the extremal map, to the relative `error`."""

    a: complex
    b: complex
    error: float = 0.0

    @staticmethod
    def fitting(z: Array, w: Array, slack: float = AFFINE) -> "Affine | None":
        """The map that takes the vectors z to w, to `slack` of their size; or None."""
        (a, b), _, _, singular = np.linalg.lstsq(np.column_stack([z, z.conj()]), w)
        miss = np.abs(a * z + b * z.conj() - w).max()
        if not (miss <= slack * np.abs(w).max() and abs(b) < abs(a)):
            return None
        shortest = (abs(a) - abs(b)) * min(singular[-1], np.abs(z).min())
        error = 4 * float(miss + 2 * EPS * np.abs(w).max()) / shortest
        return Affine(complex(a), complex(b) if abs(b) > error / 8 * abs(a) else 0j, float(error))

    @staticmethod
    def of_matrix(matrix: Array) -> "Affine":
        """The map of a real 2 × 2 matrix, which acts on the column (x, y)."""
        u, v = matrix[0] + 1j * matrix[1]
        return Affine(complex(u - 1j * v) / 2, complex(u + 1j * v) / 2)

    def __call__(self, z: Any) -> Any:
        return self.a * z + self.b * np.conj(z)

    @property
    def mu(self) -> complex:
        return self.b / self.a

    @property
    def K(self) -> float:
        return (abs(self.a) + abs(self.b)) / (abs(self.a) - abs(self.b))

    @property
    def inverse(self) -> "Affine":
        determinant = abs(self.a) ** 2 - abs(self.b) ** 2
        return Affine(self.a.conjugate() / determinant, -self.b / determinant, self.error)

    def part(self, t: float) -> "Affine":
        """The map a fraction t along the geodesic. Its rotation and its log area grow evenly."""
        k = abs(self.mu)
        now = np.tanh(t * np.arctanh(k))
        a = self.a**t * np.sqrt((1 - k**2) ** t / (1 - now**2))
        return Affine(complex(a), complex(a * now * np.sign(self.mu)))


class Cover(ABC):
    """A space with its *natural coordinate* ζ, and the map from that to the quotient, `flat`.

    It also fixes a marking of the space. So two covers of one kind determine a homotopy class of
    maps, which is called the *preferred class* here.
    """

    space: "CoveringSpace"
    area: float  # in ζ
    matrix: Array = np.eye(2, dtype=int)  # on a torus, the `matrix=` that gives this marking

    @property
    @abstractmethod
    def flat(self) -> Domain:
        """The quotient."""

    @property
    @abstractmethod
    def error(self) -> float:
        """The share of the relative error of K that is due to `flat`."""

    @property
    def has_own_basis(self) -> bool:
        """Whether its `matrix` is the identity."""
        return np.array_equal(self.matrix, np.eye(2))

    @property
    def zeros(self) -> Array:
        """The zeros of dζ², each repeated as often as its order."""
        return np.zeros(0, complex)

    @abstractmethod
    def natural(self, z: Array) -> Array:
        """ζ at a vector of the space's points. It is NaN at any other point."""

    @abstractmethod
    def place(self, zeta: Array) -> Array:
        """The inverse of `natural`."""

    def checked_place(self, zeta: Array) -> Array:
        """`place`, with a warning if the rounding of ζ shows in a point."""
        return self.place(zeta)

    def log_slope(self, z: Array) -> Array:
        """log dz/dζ at points of the space."""
        return np.zeros_like(z)

    @abstractmethod
    def mirrored(self, zeta: Array) -> Array:
        """The other point that has the same image in the quotient."""

    @abstractmethod
    def pull(self, zeta: Array) -> Lifted:
        """Map values of ζ to the quotient."""

    @abstractmethod
    def push(self, lifted: Lifted) -> Array:
        """The inverse of `pull`."""

    def sheets_along(self, path: Points) -> Array:
        """Sheets on which a finely sampled path of the quotient lifts to a continuous one."""
        return np.zeros(len(path.log))

    @abstractmethod
    def log_coefficient(self, phi: QuadraticDifferential, lifted: Lifted) -> Array:
        """The log of the coefficient of dζ² in a differential of the quotient."""

    @abstractmethod
    def order(self, z: Array, order: Array) -> Array:
        """The order of a differential's lift, given its order at the quotient's points z."""

    # Maps to another cover of the same kind

    @abstractmethod
    def affine_to(self, other: Self) -> Affine | None:
        """The extremal map in ζ, if it is affine."""

    @abstractmethod
    def solve(self, other: Self, warm: Solution | None, progress: Progress) -> Solution:
        """The geodesic between the two quotients."""

    @abstractmethod
    def carry(self, f: TeichmullerMap, lifted: Lifted, inverse: bool) -> Lifted:
        """Apply the lift of a map of quotients, or that of its inverse."""

    @abstractmethod
    def toward(self, other: Self, t: float, f: TeichmullerMap | Affine) -> Self:
        """The cover at which f ends, where f is the fraction t of the extremal map to `other`."""
