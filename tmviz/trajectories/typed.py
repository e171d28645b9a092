"""`differential`: the quadratic differential that a user has typed as a function."""

from collections.abc import Callable

import numpy as np

from ..core.differentials.basis import inext_basis
from ..core.differentials.rational import Factored, Sum
from ..core.domains.domain import Domain, check_size
from ..core.domains.polygon import DomainLike, as_domain
from ..core.numerics.anchored import Points, log, spacing, with_points
from ..core.numerics.arrays import Array
from ..core.numerics.threads import one_thread
from ..errors import InputError
from ..evaluation import user_values
from .quadratic_differential import QuadraticDifferential

# The samples around each puncture, relative to its spacing. They lie on no line or circle.
AROUND = np.array([0.13, 0.37, 0.21, 0.44, 0.29]) * np.exp(1j * np.array([0.4, 1.1, 1.7, 2.3, 2.9]))
FIT = 1e-8  # the largest misfit, relative to the values; the conformal map's error is far less
MERGED = 1e-1, 1e-3, 1e-6  # zeros this close, relatively, are tried as one
EXACT_FIT = 1e-11  # and stay so, if no sample changes by more


@one_thread()
def differential(
    domain: DomainLike, function: Callable[[Array], Array] | complex
) -> QuadraticDifferential:
    """The quadratic differential φ(z) dz², for a function φ that you give.

    The function is sampled, and fitted by the domain's own differentials. So the result also has
    zeros, leaves, a norm and a geodesic.

    Parameters
    ----------
    domain : Domain or list of vertices
        The domain on which it lives.
    function : callable or number
        φ, as a function of z in the domain's own coordinate. A number is a constant φ.

    Returns
    -------
    QuadraticDifferential

    Raises
    ------
    InputError
        If the fit misses the function by over 1e-8, so that it is no differential of the domain.

    Examples
    --------
    >>> import numpy as np, tmviz
    >>> S = tmviz.Sphere([-1, 0, 1, 1j, np.inf])
    >>> phi = differential(S, lambda z: (z - 2) / ((z**3 - z) * (z - 1j)))
    >>> np.round(phi.zeros.real, 9).tolist()
    [2.0]
    >>> round(differential([0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j], 1).norm, 9)  # dz² on an L
    3.0
    """
    domain = as_domain(domain)
    check_size(domain)
    if not (callable(function) or isinstance(function, int | float | complex | np.number)):
        raise InputError(
            f"φ must be a number or a function of z, not a {type(function).__name__}. "
            "For example, give lambda z: 1 / (z**3 - z)."
        )
    model = domain.model
    if len(model.double.D) < 3:
        raise InputError("This domain has no differential but 0. Give it one more puncture.")
    z = _samples(domain)
    points, given = domain.chart.pull(z), user_values(function, z, "φ")
    if not np.isfinite(given).all():
        where = z[~np.isfinite(given)][0]
        raise InputError(
            f"φ is not finite at z = {where:.4g}. It may have poles only at punctures."
        )
    offsets, basis = points.offsets(model.anchor_offsets), inext_basis(model)
    near = np.abs(offsets).min(axis=1)  # times its square, φ is a density of area
    values = given * np.exp(2 * (domain.chart.log_derivative(points) + np.log(near)))
    columns = (basis.terms(offsets.T / near) / near).T @ basis.mix
    x = np.linalg.lstsq(np.vstack([columns.real, columns.imag]), [*values.real, *values.imag])[0]
    if not _fits(columns @ x, values):
        raise _misfit(domain, _fits(columns @ np.linalg.lstsq(columns, values)[0], values))
    form = Sum.of_triples(model.D, basis.triples, basis.mix @ x)
    exact = _with_multiple_zeros(form, model.enter(points)) if x.any() else None
    return QuadraticDifferential(domain, exact or form)


@np.errstate(all="ignore")
def _with_multiple_zeros(form: Sum, samples: Points) -> Factored | None:
    """The sum as a product, if it fits the samples with some of its zeros merged.

    Round-off splits a zero of order k by its k-th root, and typed differentials often have one.
    """
    found, logs = form.factored(), form.log_value(samples)
    for radius in MERGED:
        phi = found.merged(radius, radius)
        if len(phi.D) == len(found.D):
            break
        for _ in range(3):  # Newton's method, for log C and the zeros that are left
            Z = samples.offsets(phi.D[: phi.m])
            miss = np.exp(logs - phi.log_C - log(Z) @ phi.order) - 1
            rates = np.column_stack(
                [-phi.order[phi.m :] * phi.scales / Z[:, phi.m :], 1 + 0 * miss]
            )
            if not np.isfinite(miss).all() or np.abs(miss).max() < EXACT_FIT:
                break
            *moves, growth = np.linalg.lstsq(rates, miss)[0]
            D = with_points(found.D[: phi.m, : phi.m], phi.home, phi.offsets + moves * phi.scales)
            phi = Factored(D, phi.order, phi.log_C + growth, phi.m)
        if np.abs(miss).max() < EXACT_FIT:
            return phi
    return None


def _samples(domain: Domain) -> Array:
    """Points of the domain around each puncture, at its own scale."""
    model = domain.model
    D, count = model.D, model.unmirrored
    radii = np.append(spacing(D)[:count], 0.4 / np.abs(D[0]).max())
    offsets = radii[:, None] * AROUND
    offsets[-1] = offsets[-1].conj()  # infinity's coordinate turns the half-plane over
    anchors = np.repeat([*range(count), len(D)], len(AROUND))
    z = model.chart.push(model.leave(Points(anchors, log(offsets.ravel()))))
    return z[np.isfinite(z)]


def _fits(fitted: Array, values: Array) -> bool:
    return bool(np.abs(fitted - values).max() <= FIT * np.abs(values).max())


def _misfit(domain: Domain, fits_if_complex: bool) -> InputError:
    """The error for a function that is not a differential of the domain."""
    if fits_if_complex:
        return InputError(
            "φ dz² is not real along the boundary, as a differential of this domain must be. "
            "Change its constants, so that the boundary is made of horizontal and vertical leaves."
        )
    if domain.has_boundary:
        rule = "φ dz² must be real along the boundary, which at a corner fixes the power of φ"
    elif np.isinf(domain.punctures).any():
        rule = "it must decay like 1 / z³ or faster, since infinity is a puncture"
    else:
        rule = "it must decay like 1 / z⁴ or faster, since infinity is no puncture"
    return InputError(
        "This function is no differential of the domain. It must be holomorphic, but for simple "
        f"poles at the punctures, and {rule}. tmviz.basis(domain) spans all that there are."
    )
