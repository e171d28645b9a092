"""`extremal_length` and `jenkins_strebel`."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from ..core.differentials.double import on_model
from ..core.differentials.rational import Factored
from ..core.numerics.anchored import with_points
from ..core.numerics.arrays import Array
from ..core.numerics.threads import one_thread
from ..core.periods.flow import Stalled
from ..errors import ConvergenceError, InputError
from ..maps.teichmuller import MERGE
from ..trajectories.quadratic_differential import QuadraticDifferential
from .curve import MAX_STRANDS, Curve, checked_curves
from .cylinders import Cylinder
from .heights import Levels, solve_heights

LIMIT = 1e-9  # the error that is promised, and the largest relative miss of a period
MAX_RATIO = 1e6  # of two heights; the lower cylinder would be lost in the other's round-off

Family = dict[Curve, float]  # distinct, disjoint curves with positive weights


class JenkinsStrebel(QuadraticDifferential):
    """A quadratic differential whose horizontal leaves are closed, or run from side to side.

    Get one from `jenkins_strebel`. It has all that a `QuadraticDifferential` has, and `cylinders`.
    """

    def __init__(self, form: Factored, cylinders: list[Cylinder]):
        super().__init__(cylinders[0].curve.domain, form)
        self._cylinders = cylinders

    def cylinders(self) -> list[Cylinder]:
        """The cylinders that its leaves fill.

        Returns
        -------
        list of Cylinder
            One for each curve, in their order. Each has a `circumference`, a `height` and an
            `outline`. Their areas sum to the norm.
        """
        return list(self._cylinders)


@one_thread()
def extremal_length(
    curves: Curve | Iterable[Curve], weights: Iterable[float] | None = None
) -> float:
    """The extremal length of a curve, or of disjoint curves with weights.

    It is the largest L² / A over all conformal metrics. A is the area of the domain, and L is the
    sum of each weight times the length of the shortest curve in its class.

    Parameters
    ----------
    curves : Curve, or a list of disjoint ones
        They must lie on one domain.
    weights : list of float, optional
        One for each curve, and none negative. By default all are 1.

    Returns
    -------
    float
        The extremal length, with a relative error below 1e-9.

    Raises
    ------
    InputError
        If two of the curves cross.
    ConvergenceError
        If that accuracy is not reached.

    Examples
    --------
    >>> import tmviz
    >>> round(extremal_length(tmviz.Curve.between([0, 3, 3 + 1j, 1j], 1, 3)), 9)
    3.0
    """
    family = weighted(curves, weights, "weights")
    if not family:
        return 0.0
    levels, unit = _solve(family)
    return float(levels.area * unit**2 / (2 if next(iter(family)).domain.has_boundary else 1))


@one_thread()
def jenkins_strebel(
    curves: Curve | Iterable[Curve], heights: Iterable[float] | None = None
) -> JenkinsStrebel:
    """The differential whose horizontal leaves fill one cylinder for each of some disjoint curves.

    There is exactly one with given heights. Its norm is the extremal length of the curves, with the
    heights as weights.

    Parameters
    ----------
    curves : Curve, or a list of disjoint ones
        They must lie on one domain. An arc gets a rectangle in place of a cylinder.
    heights : list of float, optional
        One for each curve, and none negative. By default all are 1. A curve of height 0 gets no
        cylinder, and equal curves share one.

    Returns
    -------
    QuadraticDifferential
        It has one more method, `cylinders()`.

    Raises
    ------
    InputError
        If two of the curves cross.
    ConvergenceError
        If its periods cannot be had to 1e-9.

    Examples
    --------
    >>> import numpy as np, tmviz
    >>> c = tmviz.Curve.around(tmviz.Sphere([-1, 0, 1, np.inf]), [0, 1])
    >>> jenkins_strebel(c, heights=[3]).cylinders()
    [Cylinder(circumference=6, height=3)]
    """
    family = weighted(curves, heights, "heights")
    if not family:
        raise InputError("All heights are 0, which gives no differential. Make one positive.")
    (levels, unit), first = _solve(family), next(iter(family))
    phi = replace(levels.phi, log_C=levels.phi.log_C + 2 * np.log(unit))
    lengths, least = dict(zip(_heights(family), levels.circumferences * unit)), min(family.values())
    traced = phi.merged(*MERGE)
    cylinders = [
        Cylinder(c, float(lengths[c.parts[0]]) / (2 if c.is_arc else 1), height, traced, least)
        for c, height in family.items()
    ]
    return JenkinsStrebel(_on_model(phi, first), cylinders)


def weighted(curves: Any, weights: Any, name: str) -> Family:
    """Check the user's curves and weights. Return the distinct curves that have positive ones."""
    given = checked_curves(curves)
    if not given:
        raise InputError("The list of curves is empty. Give at least one.")
    given = [c.on(given[0].domain) for c in given]
    numbers = _numbers(np.ones(len(given)) if weights is None else weights, len(given), name)
    for (i, c), (j, d) in combinations(enumerate(given), 2):
        if numbers[i] and numbers[j] and (count := c.intersections(d)):
            raise InputError(
                f"Curves {i} and {j} have the intersection number {count}, and must be disjoint. "
                "Take them one at a time."
            )
    family: Family = {}
    for c, number in zip(given, numbers.tolist()):
        family |= {c: family.get(c, 0) + number} if number else {}
    if family and max(family.values()) > MAX_RATIO * min(family.values()):
        raise InputError(f"The {name} differ by a factor of over 1e6. Make the least of them 0.")
    return family


def _numbers(given: Any, count: int, name: str) -> Array:
    numbers = np.atleast_1d(np.array(list(given) if np.iterable(given) else given, object))
    real = all(isinstance(x, int | float | np.integer | np.floating) for x in numbers)
    if not (real and len(numbers) == count and all(0 <= x < np.inf for x in numbers)):
        raise InputError(
            f"{name}= needs a list with one number for each curve, {count} in all. They must be "
            "finite, and none may be negative."
        )
    return numbers.astype(float)


def _heights(family: Family) -> dict[Any, float]:
    """The heights on the double. A loop along the whole boundary is its own mirror image."""
    return {part: h * c.parts.count(part) for c, h in family.items() for part in c.parts}


def _solve(family: Family) -> tuple[Levels, float]:
    """Find φ in the curves' plane. Return it, and the unit in which its heights are measured."""
    for curve in family:
        curve.check_size(MAX_STRANDS, "follow")
        curve.check_chart(LIMIT)
    heights = _heights(family)
    unit = max(heights.values())
    try:
        levels = solve_heights(curve.plane.D, list(heights), np.array([*heights.values()]) / unit)
        if levels.relative_miss < LIMIT:
            return levels, unit
        reached = f"found only to {levels.relative_miss:.0e}, and nine digits are needed"
    except Stalled:
        reached = "not found"
    raise ConvergenceError(
        f"The curve's differential was {reached}. Move one puncture a little, or take a curve "
        "that winds less."
    )


def _on_model(phi: Factored, curve: Curve) -> Factored:
    """Move φ from the curve's plane to the domain's model."""
    model, turn = curve.domain.model, curve.plane.turn
    D = with_points(model.double.D, phi.home, phi.offsets / turn)
    phi = Factored(D, phi.order, phi.log_C + (2 + phi.order.sum()) * np.log(turn), phi.m)
    phi = phi.merged(*MERGE)
    return on_model(phi, model) if model.few_marks else phi
