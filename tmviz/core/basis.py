"""A basis of quadratic differentials that stays well conditioned under crowding."""

import numpy as np

from .base import Array
from .model import Model
from .points import coarse_to_fine


class LocalBasis:
    """Real combinations `mix` of the terms 1 / ((z - a)(z - b)(z - c)), for `triples` of punctures.

    Taken from coarse to fine, each puncture joins its two nearest earlier ones, so every scale
    has a term of its own. The paper's terms all share the poles 0 and 1, and become nearly
    dependent. On a half-plane the combinations are real on the axis.
    """

    def __init__(self, D: Array, real: int = 0, mirror: Array | None = None):
        n = (len(D) + real) // 2 if real else len(D)
        order, _ = coarse_to_fine(D[:n, :n], real)
        rank = np.argsort(order)
        if mirror is not None:
            rank = np.append(rank, rank[real:] + 0.5)
        distance = np.where(rank < rank[order[2:], None], np.abs(D[order[2:]]), np.inf)
        triples = np.column_stack([order[2:], np.argsort(distance, axis=1)[:, :2]])
        a, b, c = triples.T
        # This scale gives each term a norm of the order of 1.
        unit = np.diag(np.maximum(np.abs(D[a, c]), np.abs(D[b, c])))
        inside = a >= real
        self.triples, self.mix = triples, np.hstack([unit, 1j * unit[:, inside]])
        if mirror is not None:
            self.triples = np.vstack([triples, mirror[triples[inside]]])
            self.mix = np.vstack([self.mix, self.mix[inside].conj()])

    @staticmethod
    def of(model: Model) -> "LocalBasis":
        return LocalBasis(model.D, model.real, model.mirror if model.real else None)

    def terms(self, offsets: Array) -> Array:
        """Each term's values, from the offsets z - z_j, with the punctures along the first axis."""
        inverse, (a, b, c) = 1 / offsets, self.triples.T
        return inverse[a] * inverse[b] * inverse[c]
