"""Minimum spanning trees, whose edge vectors are the coordinates of a crowded set of points."""

import numpy as np

from .base import Array
from .integrand import Integrand
from .points import Points, log


class Tree:
    """Edge e runs from `tail[e]` to `head[e]`; `path[v, e]` is 1 if e lies between point 0 and v."""

    def __init__(self, tail: Array, head: Array):
        self.tail, self.head = tail, head
        self.path = np.zeros((len(tail) + 1, len(tail)))
        for e, (p, q) in enumerate(zip(tail.tolist(), head.tolist(), strict=True)):
            self.path[q] = self.path[p]
            self.path[q, e] = 1
        self._beyond = self.path[tail] > 0

    @staticmethod
    def spanning(D: Array) -> "Tree":
        """Prim's algorithm. SciPy's costs more in set-up than all of this, and drops tiny edges."""
        distance = np.abs(D).tolist()
        best = {v: (d, 0) for v, d in enumerate(distance[0]) if v}
        tail, head = [], []
        while best:
            q = min(best, key=best.__getitem__)
            tail.append(best.pop(q)[1])
            head.append(q)
            row = distance[q]
            for v, (d, _) in best.items():
                if row[v] < d:
                    best[v] = row[v], q
        return Tree(np.array(tail), np.array(head))

    def edges(self, D: Array) -> Array:
        return D[self.head, self.tail]

    def differences(self, edges: Array) -> Array:
        """D from the edges. Each entry sums only the edges between its two points."""
        one_way = (self.path * edges) @ (1 - self.path).T
        return one_way - one_way.T

    def periods(self, form: Integrand) -> tuple[Array, Array]:
        """log ∫ form along each edge, on the tail's branch, and its Jacobian in the log edges."""
        edges, n = self.edges(form.D), len(self.tail)
        halves = Points(
            np.concatenate([self.tail, self.head]), log(np.append(edges, 0 - edges) / 2)
        )
        ratio, log_form, moments = form.integrate(halves, moments=True)
        total = ratio[:n] + ratio[n:]
        G = moments * form.beta
        both = G[:n] + G[n:]
        # Stretching an edge f moves only the points beyond it: summing over those avoids cancelling.
        J = np.where(self._beyond, both @ (1 - self.path), -both @ self.path)
        side = self.path.T
        own = (G[n:] * (1 - side) - G[:n] * side).sum(axis=1)
        J[np.arange(n), np.arange(n)] = own + 2 / edges
        return log_form[:n] + log(total), J * edges / total[:, None]
