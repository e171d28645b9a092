"""How far a Teichmüller map's images may be from the true ones.

The solver ends a little off its target, and the target itself is rounded. Far down a long arm, so
small a change moves the images a long way. To measure that, we give the punctures a few random
changes of velocity, each larger than those errors, and compare the maps that result. No Jacobian
would do as well: where the images are lost, they are far from linear in the error.
"""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

import numpy as np

from ..core.differentials.double import on_double
from ..core.differentials.rational import Factored, Sum, pivot
from ..core.domains.domain import Domain
from ..core.numerics.anchored import anchored
from ..core.numerics.arrays import Array
from ..core.numerics.immutable import cached
from ..core.numerics.threads import one_thread
from ..core.periods.flow import Stalled, flow
from ..core.periods.infinitesimal import Infinitesimal
from ..core.periods.mirror import with_directions
from ..core.periods.pivot import heaviest
from ..core.periods.solution import Solution
from ..errors import ConvergenceError, counted
from ..evaluation import bounding_box
from ..symmetry.reduction import Lift, solve_reduced
from .domain_map import DomainMap
from .few_marks import extend_from_double

UNSURE = 1e-6  # of the diameter: an image that is less certain gets a warning
CHANGE = 10.0  # of each pairing, over the miss. A miss of 1 in a log edge is a pairing of about π
SAFETY = 3.0  # on the largest difference between the maps
ROUNDING = 1e-12  # of the diameter, times K: what `transport` and the charts leave in any image
PROBES = 300  # points, spread over all scales, that tell if a map has any unsure image
MARGIN = 30  # by which the probes, or the changes of μ, must stay below UNSURE for that
# The quadrature does not resolve a zero on a pole, and splits it by the root of the change, which
# is far too much. If φ has such points, those that have split by less than this are merged again.
SPLIT = 1e-7, 1e-4
FAILURES = ConvergenceError, Stalled, np.linalg.LinAlgError

_checking = ContextVar("checking", default=True)


@contextmanager
def unchecked() -> Iterator[None]:
    """Evaluate maps with no check of their uncertainty, as for a picture that marks it itself."""
    token = _checking.set(False)
    try:
        yield
    finally:
        _checking.reset(token)


def is_checked() -> bool:
    """False inside `unchecked`."""
    return _checking.get()


class Uncertainty:
    """The uncertainty of the map that `make` makes of a solution whose miss is at most `miss`."""

    def __init__(self, solution: Solution, miss: float, make: Callable[[Solution], DomainMap]):
        self._solution, self._make, self._warned = solution, make, False
        self._miss = miss + solution.source.model.error + solution.target.model.error

    def at(self, z: Array, w: Array, inverse: bool = False) -> Array:
        """The uncertainty of the images w of z, under the map or its inverse."""
        found = self._solution
        P, Q = (found.source, found.target)[:: -1 if inverse else 1]
        size = scale(Q, w)
        charts = P.chart.position_error / scale(P, z) + Q.chart.position_error / size
        result = size * math.exp(2 * found.distance) * (ROUNDING + SAFETY * charts)
        if not found.flow:  # the true map's μ is at most the miss
            result = result + size * CHANGE * self._miss
        for other in self._others:
            with np.errstate(invalid="ignore"):
                apart = np.abs(other.apply(z, inverse) - w) if other else size
            result = np.maximum(result, np.fmin(SAFETY * apart, size))
        exact = np.isin(z, P.punctures) | np.isinf(z) & np.isinf(P.punctures).any()
        return np.where(exact, 0, np.where(np.isnan(w), np.nan, result))

    def unsure(self, z: Array, w: Array, inverse: bool = False) -> Array:
        """Which of the images are uncertain by over UNSURE. This is cheap for most maps."""
        if not self.may_be_unsure:
            return np.zeros(z.shape, bool)
        Q = self._solution.source if inverse else self._solution.target
        return self.at(z, w, inverse) > UNSURE * scale(Q, w)

    def check(self, z: Array, w: Array, inverse: bool) -> None:
        """Warn, once, if any of these images is unsure."""
        if self._warned or not is_checked() or not (bad := self.unsure(z, w, inverse)).any():
            return
        self._warned = True
        worst = self.at(z[bad], w[bad], inverse)
        warnings.warn(
            f"Of {counted(z.size, 'point')}, {bad.sum():,} cannot be mapped to six digits: the "
            f"image of {z[bad][worst.argmax()]:.4g} may be off by {worst.max():.1g}. So far down a "
            "long arm, or so far from where the shapes differ, the problem itself hardly fixes the "
            f"map. K = {math.exp(2 * self._solution.distance):.10g} is not affected. "
            "The map's `uncertainty(z)` gives the error of each image.",
            stacklevel=4,
        )

    @cached
    def may_be_unsure(self) -> bool:
        """Whether any image may be unsure: first by the changes of μ, and then at some probes."""
        found, K = self._solution, math.exp(2 * self._solution.distance)
        if not found.flow:
            return CHANGE * self._miss > UNSURE
        if self._whole.change_of_mu * K * MARGIN < UNSURE:
            return False
        z = _probes(found.source)
        w = self._make(found).apply(z, False)
        return bool((self.at(z, w) * MARGIN > UNSURE * scale(found.target, w)).any())

    @cached
    def _whole(self) -> "_Changes":
        found = self._solution
        phi, model = on_double(found.ends[0], found.source.model), found.source.model.double
        return _Changes(Infinitesimal(model), phi, found.distance, self._miss)

    @cached
    @one_thread()
    @np.errstate(all="ignore")
    def _others(self) -> list[DomainMap | None]:
        """The maps for the changed velocities, with None for one that cannot be made.

        The true map of a symmetric problem is symmetric, so its changes are too.
        """
        found = self._solution
        if not found.flow:
            return []
        reduced = solve_reduced(found.source, found.target, lambda done: None)
        if reduced and abs(reduced.h - found.distance) < found.error + self._miss:
            changes = _Changes(Infinitesimal(reduced.model), reduced.phi, reduced.h, self._miss)
            return [end and self._along(*end, reduced.lift) for end in changes.ends]
        return [end and self._along(*end, lambda phi: phi) for end in self._whole.ends]

    def _along(self, terms: Sum, h: float, lift: Lift) -> DomainMap | None:
        """The map along a changed φ, between the same two domains."""
        P, Q, own = self._solution.source, self._solution.target, self._solution.ends[0]
        with suppress(*FAILURES):
            phi = lift(terms.factored())
            if len(own.merged(*SPLIT).D) - own.m < len(phi.D) - phi.m:
                phi = phi.merged(*SPLIT)
            phi = with_directions(phi, P.model.double.reflection)[0]
            l = heaviest(phi)
            return self._make(extend_from_double(Solution(P, Q, flow(pivot(phi, l), h), l)))
        return None


class _Changes:
    """φ and h for three changes of the velocity. They add up to 0, so each part has both signs."""

    @one_thread()
    @np.errstate(all="ignore")
    def __init__(self, problem: Infinitesimal, phi: Factored, h: float, miss: float):
        first, second = np.random.default_rng(0).normal(size=(2, problem.basis.mix.shape[1]))
        self.ends: list[tuple[Sum, float] | None] = []
        self.change_of_mu = 0.0
        for change in (first, second, -first - second):
            try:
                terms, new_h, turn = problem.corrected(phi, h, CHANGE * miss * change)
                self.ends.append((terms, new_h))
            except FAILURES:
                self.ends.append(None)
                turn = 1.0
            self.change_of_mu = max(self.change_of_mu, math.tanh(h) * turn)


def scale(domain: Domain, z: Array) -> Array:
    """The domain's diameter. If it is unbounded, that of its window, but larger far outside it."""
    low, high = bounding_box(domain)
    size = abs(high - low)
    if not domain.window():
        return np.full(z.shape, size)
    with np.errstate(over="ignore"):
        return size * np.fmax((2 * np.abs(z - (low + high) / 2) / size) ** 2, 1)


def _probes(domain: Domain) -> Array:
    """Points of the domain at every scale of its model."""
    model = domain.model
    nodes = Infinitesimal(model).nodes
    nodes = nodes[np.random.default_rng(0).permutation(len(nodes))[:PROBES]]
    z = domain.chart.push(model.leave(anchored(nodes, model.D)))
    return z[np.isfinite(z)]
