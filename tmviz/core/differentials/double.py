"""Convert differentials between a model with auxiliary points and `Model.double`, which has none.

The double's coordinate differs from the model's by a Möbius map that is known from the punctures.
"""

from dataclasses import replace

import numpy as np

from ..domains.charts import inverted
from ..domains.domain import Domain
from ..domains.model import Model
from ..domains.prevertices import EPS
from ..numerics.anchored import AT_ANCHOR, Points, with_points
from ..numerics.arrays import Array
from .rational import Factored, pivot


def on_double(phi: Factored, model: Model, keep_auxiliary: bool = False) -> Factored:
    """Move φ from the model to its double. Auxiliary points, if kept, follow the punctures."""
    phi, m = pivot(phi, model.pivot), len(model.D)
    punctures = model.double_punctures
    extra = np.setdiff1d(np.arange(m), punctures)
    extra = extra if keep_auxiliary else extra[phi.order[extra] > 0]  # a zero may lie just there
    index = np.concatenate([punctures, extra, np.arange(m, len(phi.D))])
    return Factored(phi.D[np.ix_(index, index)], phi.order[index], phi.log_C, len(punctures))


def on_model(phi: Factored, model: Model) -> Factored:
    """Move φ to the model from a similar copy of its double. Auxiliary points get the order 0."""
    frame, punctures, m = inverted(model.D, model.pivot), model.double_punctures, len(model.D)
    far = np.abs(phi.D[0, : phi.m]).argmax()
    scale = frame[punctures[0], punctures[far]] / phi.D[0, far]
    D = with_points(frame, punctures[phi.home], scale * phi.offsets)
    # A zero that rounds onto an auxiliary point moves off it, by about that rounding.
    nudge = EPS * np.append(np.zeros(m), scale * phi.offsets) * ((D == 0).sum(axis=1) > 1)
    order = np.append(np.zeros(m, int), phi.order[phi.m :])
    order[punctures] = phi.order[: phi.m]
    log_C = phi.log_C - (2 + phi.order.sum()) * np.log(scale + 0j)
    phi = pivot(Factored(D + (nudge[:, None] - nudge), order, log_C, m), model.pivot)
    # Back on the model's own differences, whose imaginary parts have all their digits.
    return replace(phi, D=with_points(model.D, phi.home, phi.offsets))


def with_model_like(domain: Domain, D: Array) -> Domain:
    """Return the domain with the auxiliary points that make its model's D similar to this D."""
    model, chart, m = domain.model, domain.chart, len(D)
    if not model.auxiliary:
        return domain
    placed = on_model(on_double(Factored(D, np.zeros(m, int), 0, m), model, True), model)
    auxiliary = Points(m + np.arange(model.auxiliary), np.full(model.auxiliary, AT_ANCHOR + 0j))
    return domain.with_auxiliary_points(chart.leave(model.leave(auxiliary, placed.D)))
