"""`Composition`: the map g @ f."""

from collections.abc import Sequence
from itertools import pairwise
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.domains.domain import Domain
from ..core.domains.extended_chart import ExtendedChart
from ..core.numerics.anchored import Points, spacing
from ..core.numerics.arrays import Array, complex_array
from ..core.numerics.immutable import cached
from ..core.numerics.threads import one_thread
from ..core.periods.shot import LIMIT
from ..errors import InputError
from .crowded import with_differences
from .domain_map import DomainMap
from .marking import renumbered
from .teichmuller import TeichmullerMap
from .uncertainty import unchecked

if TYPE_CHECKING:  # that package imports this one
    from ..curves.curve import Curve

# The search for the largest |μ|. It starts from rings around the punctures, and then looks ever
# more closely around the best few points. At a smooth maximum its error is about 1e-7.
RINGS, ANGLES, BEST, ROUNDS, ZOOM = 7, 12, 4, 8, 0.4


class Composition(DomainMap):
    """One map after another. Get one from `g @ f`, which applies f first.

    It maps points, curves and images as any other map does, and is a point of Teichmüller space.
    As a rule it is not extremal: `teichmuller_map(h.source, h)` is the best map in its class.

    Examples
    --------
    >>> import numpy as np, tmviz
    >>> S = tmviz.Sphere([-1, 0, 1, np.inf])
    >>> f, g = (tmviz.teichmuller_map(S, S, braid=word) for word in ([1], [-2]))
    >>> round(tmviz.teichmuller_map(S, g @ f).K, 6)
    6.854102
    """

    def __init__(self, factors: Sequence[DomainMap]):
        self._factors = tuple(factors)
        # _numbers[n][i] is the number that factor n has for the image of the source's puncture i.
        self._numbers = [np.arange(len(factors[0].source.punctures))]
        for f, g in pairwise(factors):
            self._numbers.append(_numbers_in(g.source, f.target)[self._numbers[-1]])

    @property
    def factors(self) -> tuple[DomainMap, ...]:
        """The maps, in the order in which they are applied."""
        return self._factors

    @property
    def source(self) -> Domain:  # type: ignore[override]
        """The domain that is mapped."""
        return self.factors[0].source

    @cached
    def target(self) -> Domain:  # type: ignore[override]
        """The last factor's target. Its punctures are renumbered if a braid has permuted them."""
        Q, numbers = self.factors[-1].target, self._numbers[-1]
        if (np.diff(numbers) > 0).all():
            return Q
        z, D = Q.punctures, renumbered(Q.model.D[None], numbers)[0]
        # Sending another finite puncture to infinity scales the model by the square of their gap.
        gap = z[numbers[-1]] - z[-1] if np.isfinite(z[[numbers[-1], -1]]).all() else 0
        return with_differences(z[numbers], D / (gap**2 or 1))

    @cached
    @one_thread()
    def _search(self) -> list[float]:
        """The largest |μ| that has been found after each round."""
        (z, step), found = _rings(self.source), []
        around = np.exp(2j * np.pi * np.arange(ANGLES) / ANGLES) * np.resize([1, 0.5], ANGLES)
        for _ in range(ROUNDS):
            values = np.nan_to_num(np.abs(self.mu(self.source.chart.images(z))))
            best = np.argsort(-values)[:BEST]
            z = (z[best, None] + step[best, None] * np.append(0, around)).ravel()
            step = np.repeat(ZOOM * step[best], ANGLES + 1)
            found.append(float(values[best[0]]))
        return found

    @property
    def k(self) -> float:
        """The largest |μ| that a search finds."""
        return self._search[-1]

    @property
    def error(self) -> float:
        """An estimate of K's relative error: what the second half of the search has added to it.

        The search is no proof, as it may miss a narrow peak.
        """
        return float(2 * (np.arctanh(self.k) - np.arctanh(self._search[ROUNDS // 2])) + LIMIT)

    @property
    def K(self) -> float:
        """The largest dilatation that a search finds. It is at most the product of the factors'."""
        return (1 + self.k) / (1 - self.k)

    def __repr__(self) -> str:
        return " @ ".join(map(repr, self.factors[::-1]))

    @unchecked()
    def mu(self, z: ArrayLike) -> complex | Array:
        """The Beltrami coefficient, by the chain rule.

        Parameters
        ----------
        z : complex or array_like of complex
            Points of the source.

        Returns
        -------
        complex or array of complex
            μ, in the shape of `z`. It is NaN outside the source.
        """
        z, (*inner, last) = complex_array(z), self.factors
        places = [z.ravel()]
        for f in inner:
            places.append(f.apply(places[-1], False))
        mu = last.coefficient(places[-1])
        with np.errstate(invalid="ignore"):  # NaN stays NaN
            for f, before, after in zip(inner[::-1], places[-2::-1], places[::-1]):
                own, turned = f.coefficient(before), mu * f.rotation(before, after) ** -2
                mu = (own + turned) / (1 + own.conj() * turned)
        return mu.reshape(z.shape)[()]

    def forward(self, points: Points) -> Points:
        here = self.source
        for f in self.factors:
            points, here = f.forward(_change_chart(points, here, f.source)), f.target
        return _change_chart(points, here, self.target)

    def backward(self, points: Points) -> Points:
        here = self.target
        for f in self.factors[::-1]:
            points, here = f.backward(_change_chart(points, here, f.target)), f.source
        return points

    def _checked(self, z: ArrayLike, inverse: bool) -> Any:
        """Each factor also maps the points by itself, to warn of images that are uncertain."""
        if self._may_be_unsure:
            w = z
            for f in self.factors[:: -1 if inverse else 1]:
                w = f.inverse(w) if inverse else f(w)
        return self.apply(z, inverse)

    @cached
    def _may_be_unsure(self) -> bool:
        return any(isinstance(f, TeichmullerMap) and f.errors.may_be_unsure for f in self.factors)

    @cached
    def track(self) -> Array:
        if self.source.has_boundary:
            return np.concatenate([f.track for f in self.factors])
        return np.concatenate([renumbered(f.track, n) for f, n in zip(self.factors, self._numbers)])

    def push(self, curve: "Curve") -> "Curve":
        for f in self.factors:
            curve = f.push(curve)
        return curve.on(self.target)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the map to a JSON file, which `tmviz.load` reads. Its factors must be extremal.

        Parameters
        ----------
        path : str or path
            The file to write.
        """
        from ..files.saved import save_map  # imported late: that package imports this one

        save_map(self, path)


def _numbers_in(new: Domain, old: Domain) -> Array:
    """The number in `new` of each puncture of `old`. Only spheres may be numbered differently."""
    z, w = old.punctures, new.punctures
    if new == old:
        return np.arange(len(z))
    if not (old.has_boundary or new.has_boundary) and len(z) == len(w):
        same = z[:, None] == w
        if (same.sum(axis=0) == 1).all() and (same.sum(axis=1) == 1).all():
            return same.argmax(axis=1)
    raise InputError(
        f"In g @ f, the map g must start where f ends. But f ends on {old!r:.120}, and g starts "
        f"on {new!r:.120}. Check the order, or solve for g from f.target."
    )


def _change_chart(points: Points, old: Domain, new: Domain) -> Points:
    """Points of one domain's chart, as points of the chart of an equal or a renumbered domain."""
    if old.chart is new.chart:
        return points
    if old != new:
        return new.chart.pull(old.chart.push(points))
    points = old.chart.leave(points)  # the two may have different auxiliary points
    return new.chart.enter(points) if isinstance(new.chart, ExtendedChart) else points


def _rings(domain: Domain) -> tuple[Array, Array]:
    """Points of the model around each puncture, at all scales, and the distances between them."""
    model = domain.model
    near, far = spacing(model.D)[: model.unmirrored] / 8, 4 * np.abs(model.D).max()
    radii = np.geomspace(near, far, RINGS)[:, :, None]
    turns = np.exp(2j * np.pi * (np.arange(ANGLES) + 0.37) / ANGLES)  # off any axis of symmetry
    z = model.positions[: model.unmirrored, None] + radii * turns
    return z.ravel(), np.broadcast_to(radii * np.pi / ANGLES, z.shape).ravel()
