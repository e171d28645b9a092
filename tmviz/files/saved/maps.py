"""A Teichmüller map as plain data: its domains, its distance, and φ by its zeros and poles.

A zero or pole at a puncture is labelled with the user's number for that puncture. Positions are
given as the edges of a spanning tree. So the data depend on no order or coordinate that the solver
prefers, and crowded points lose no digits.
"""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from ...core.differentials.double import on_double
from ...core.differentials.rational import Factored, pivot
from ...core.domains.domain import Domain, check_pair
from ...core.domains.polygon import Polygon
from ...core.numerics.arrays import point_data, point_list
from ...core.numerics.threads import one_thread
from ...core.numerics.tree import Tree, shape_mismatch
from ...core.periods.flow import Stalled, flow
from ...core.periods.mirror import symmetrized
from ...core.periods.pivot import heaviest
from ...core.periods.shot import LIMIT
from ...core.periods.solution import Solution
from ...errors import ConvergenceError, InputError, bounded
from ...maps.composition import Composition
from ...maps.domain_map import DomainMap
from ...maps.few_marks import extend_from_double
from ...maps.period_method import solve
from ...maps.teichmuller import TeichmullerMap
from .spaces import domain_data, domain_from_data

# How far rounding in φ can make its geodesic miss the target, as `shape_mismatch` measures it.
# Below this the map is solved again. Damage to the file then shows as a different K.
MAX_ROUNDING_MISS = 1e-4
MAX_DRIFT = 1e-7  # of a zero's spacing; at ten times this, a real zero would count as off the axis


def map_data(f: DomainMap) -> dict[str, Any]:
    """The map as data for JSON. Its "phi" is None if the map is conformal."""
    if len(f.factors) > 1:
        return {"factors": [map_data(factor) for factor in f.factors]}
    if not isinstance(f, TeichmullerMap):
        raise InputError(
            f"A {type(f).__name__} cannot be saved, even as a factor. To keep its class, save "
            "teichmuller_map(f.source, f)."
        )
    return {
        "K": f.K,
        "distance": f.distance,
        "error": f.error,
        "residual": f.residual,
        "source": domain_data(f.source),
        "target": domain_data(f.target),
        "phi": _phi_data(*_start_on_double(f.solution), f.source) if f.solution.flow else None,
    }


def map_from_data(data: dict[str, Any]) -> TeichmullerMap | Composition:
    """The inverse of `map_data`. Call it inside `document.reporting_damage`."""
    if "factors" in data:
        return Composition([extremal_map_from_data(factor) for factor in data["factors"]])
    return extremal_map_from_data(data)


@one_thread()
def extremal_map_from_data(data: dict[str, Any]) -> TeichmullerMap:
    """Rebuild a map from `map_data`, by following the geodesic of its φ for its distance.

    Raises `ValueError` unless that geodesic starts at the source and ends at the target, to within
    what the saved error allows.
    """
    P, Q = domain_from_data(data["source"]), domain_from_data(data["target"])
    check_pair(P, Q)
    h = bounded(data["distance"], "the distance", 0, 350)
    error = bounded(data["error"], "the error", 0, np.inf)
    residual = bounded(data.get("residual", 0), "the residual", 0, np.inf)
    if not abs(np.log(data["K"]) - 2 * h) < 1e-12 or (h == 0) != (data["phi"] is None):
        raise ValueError("its K, distance and φ do not fit together")
    path, l = None, 0
    start = end = P.model.double.D
    if h:
        phi, l = _phi_from_data(data["phi"], P)
        try:
            path = flow(phi, h)
        except (Stalled, np.linalg.LinAlgError):
            raise ValueError("the geodesic along its φ cannot be followed") from None
        start, end = pivot(phi, l).D, pivot(path.end, l).D
    miss = shape_mismatch(start, P.model.double.D) + shape_mismatch(end, Q.model.double.D)
    as_saved = Solution(P, Q, path, l)
    base_error = as_saved.error  # from rounding and the conformal maps alone
    angle = min(_least_angle(P), _least_angle(Q))
    if not miss < 1e-10 + 10 * max(error / angle, base_error, residual):
        if path and miss < MAX_ROUNDING_MISS and (f := _solved_again(as_saved, error)):
            return f
        raise ValueError(f"its map misses the marked points by {miss:.0e}")
    if path and not _is_real(pivot(path.start, l), P) and (f := _solved_again(as_saved, error)):
        return f
    # The saved error holds for the saved residual; what this flow misses beyond that adds to it.
    distance_error = max(error - base_error, 0) / 2 + max(miss - residual, 0)
    found = Solution(P, Q, path, l, max(miss, residual), distance_error)
    f = TeichmullerMap(extend_from_double(found))
    if f.error > LIMIT and f.error > 2 * error:
        message = f"The saved K is good only to {f.error:.0e}. Solve the map again for more digits."
        warnings.warn(message, stacklevel=5)
    return f


def _solved_again(near: Solution, error: float) -> TeichmullerMap | None:
    """Solve for the map again. Returns None unless the new K agrees with the saved one.

    That is needed in some long polygons, where a zero of φ was saved with fewer digits than its
    geodesic needs; and if φ is not real. `near` is the saved solution, and `error` the
    relative error of its K.
    """
    model = near.source.model
    with suppress(ConvergenceError, InputError):
        warm = near if model.double is model else None  # else `near` is on the double
        f = TeichmullerMap(solve(near.source, near.target, warm=warm))
        return f if abs(f.K / np.exp(2 * near.distance) - 1) <= error + f.error else None
    return None


def _is_real(phi: Factored, P: Domain) -> bool:
    """Whether φ is real on P's boundary. In the first two releases its zeros could drift off it."""
    mirror = P.model.double.reflection
    return mirror is None or shape_mismatch(symmetrized(phi, mirror)[0].D, phi.D) < MAX_DRIFT


def _least_angle(P: Domain) -> float:
    """A polygon's least positive angle, but at most 1; and 1 for any other domain.

    In files from the first release, the saved error can be too small by this factor.
    """
    return float(P.angles[P.angles > 0].min(initial=1)) if isinstance(P, Polygon) else 1.0


def _puncture_labels(P: Domain, l: int | None = None) -> list[dict[str, int]]:
    """The saved label of each puncture of P's double, in the model's order, with infinity last.

    A label is {"puncture": i} or {"mirror": i}, where i is a number in `P.punctures`. If l is
    given, the order is that after `pivot`, which exchanges puncture l and infinity.
    """
    numbers = P.double_numbers.tolist()
    labels = [{"mirror" if i in numbers[:k] else "puncture": i} for k, i in enumerate(numbers)]
    if l is not None:
        labels[l], labels[-1] = labels[-1], labels[l]
    return labels


def _start_on_double(found: Solution) -> tuple[Factored, int]:
    """Return φ on the source's double, with its pivot moved to infinity; and that pivot."""
    assert found.flow
    if not found.source.model.few_marks:
        return found.flow.start, found.l
    phi = on_double(found.ends[0], found.source.model)
    return pivot(phi, l := heaviest(phi)), l


def _phi_data(phi: Factored, l: int, P: Domain) -> dict[str, Any]:
    """φ as data for JSON. It is given in the coordinate in which puncture l is at infinity."""
    (*labels, infinity), tree = _puncture_labels(P, l), phi.tree
    labels += [{}] * (len(phi.D) - phi.m)
    order = [0, *tree.head.tolist()]  # each point comes after its parent in the tree
    points: list[dict[str, Any]] = [labels[b] | {"order": int(phi.order[b])} for b in order]
    for point, tail, edge in zip(points[1:], tree.tail, tree.edges(phi.D)):
        point |= {"from": order.index(tail), "offset": point_data(edge)}
    return {"log_constant": point_data(phi.log_C), "infinity": infinity, "points": points}


def _phi_from_data(data: dict[str, Any], P: Domain) -> tuple[Factored, int]:
    """The inverse of `_phi_data`: φ and l. Raises `ValueError` if φ does not fit the domain."""
    points, l = data["points"], _puncture_labels(P).index(data["infinity"])
    *labels, _ = _puncture_labels(P, l)
    given = [{k: p[k] for k in ("puncture", "mirror") if k in p} for p in points]
    # The saved points in the order that `Factored` needs: the m punctures, and then the zeros.
    index = [i for label in [*labels, {}] for i, other in enumerate(given) if other == label]
    order, m, n = np.array([points[i]["order"] for i in index]), len(labels), len(points)
    tail = np.array([p["from"] for p in points[1:]])
    edges = point_list([p["offset"] for p in points[1:]])
    if not (
        len(index) == n <= 2 * m
        and [given[i] for i in index[:m]] == labels
        and order.dtype.kind == tail.dtype.kind == "i"
        and (order >= np.where(np.arange(n) < m, -1, 0)).all()
        and order.sum() <= -3  # at worst a simple pole at infinity
        and ((tail >= 0) & (tail < np.arange(1, n))).all()
    ):
        raise ValueError("its φ is no integrable differential on the source")
    D = Tree(tail, np.arange(1, n)).differences(edges)[np.ix_(index, index)]
    return Factored(D, order, point_list([data["log_constant"]])[0], m), l
