"""The zeros of a differential that is given as a sum, and the side of the axis that each is on."""

import numpy as np

from ..core.differentials.double import on_model
from ..core.differentials.rational import ROUND_OFF, Factored, LocalBasis, Sum
from ..core.domains.model import Model
from ..core.numerics.anchored import Points, log, spacing
from ..core.numerics.arrays import Array

# Round-off moves a simple zero by about its own size, and splits a double one by its square root.
TO_POLE, TO_ZERO = 1e-11, 1e-6


def factor_sum(phi: Sum, model: Model) -> Factored:
    """Find the zeros of φ, and merge those that only round-off parts from a pole or each other.

    This is done on the double, so that round-off leaves no pole at an auxiliary point.
    """
    if not model.auxiliary:
        return phi.factored().merged(TO_POLE, TO_ZERO)
    return on_model(_sum_on_double(phi, model).factored().merged(TO_POLE, TO_ZERO), model)


def _sum_on_double(phi: Sum, model: Model) -> Sum:
    """Move a sum to the double by its residues: a Möbius map divides each by its derivative."""
    D, punctures, l = model.double.D, model.double_punctures, model.pivot
    near = Points(punctures, np.log(ROUND_OFF * spacing(model.D)[punctures]) + 0j)
    logs = phi.log_value(near) + near.log
    logs += 2 * log(model.D[punctures, l]) if l < len(model.D) else 0
    triples = LocalBasis(D).triples
    poles = Sum(D, -np.eye(len(D), dtype=int), logs - logs.real.max())
    return Sum.of_triples(D, triples, poles.in_triples(triples) * np.exp(logs.real.max()))


def side_of_axis(model: Model, D: Array) -> Array:
    """1, 0 or -1 for above, on or below the axis, for a set that starts with the model's."""
    nearest = D[np.arange(len(D)), np.argmin(np.abs(D[:, : model.real]), axis=1)]
    return np.sign(nearest.imag) * (np.abs(nearest.imag) > 1e-6 * spacing(D))
