"""Minimum spanning trees, whose edge vectors are the coordinates of a crowded set of points."""

import numpy as np

from .anchored import Points, log
from .arrays import Array
from .product_form import Integrand

CROWDED = 1e10  # with scales this far apart, too few digits are left to compare distances
OBTUSE = 1e-6  # a cosine that is negative beyond rounding; a grid's right angles do not count


class Tree:
    """A spanning tree of a set of points, rooted at point 0. Parents' edges come first.

    Edge e runs from `tail[e]` to `head[e]`. `path[v, e]` is 1 if e lies between the root and v.
    """

    def __init__(self, tail: Array, head: Array):
        self.tail, self.head = tail, head
        self.path = np.zeros((len(tail) + 1, len(tail)))
        for e, (p, q) in enumerate(zip(tail.tolist(), head.tolist(), strict=True)):
            self.path[q] = self.path[p]
            self.path[q, e] = 1
        self._rest, self._beyond = 1 - self.path, self.path[tail] > 0
        self._ends = np.concatenate([tail, head])

    @staticmethod
    def spanning(D: Array) -> "Tree":
        """Find a minimum spanning tree of the points with differences D, by Prim's algorithm.

        SciPy's costs more in set-up than all of this, and drops tiny edges.
        """
        distance = np.abs(D).tolist()
        best = {v: (d, 0) for v, d in enumerate(distance[0]) if v}
        tail, head = [], []
        crowded = max(distance[0]) > CROWDED * min(sorted(row)[1] for row in distance)
        while best:
            q = min(best, key=best.__getitem__)
            p = best[q][1]
            # Distances to a far cluster round alike. A true edge's diametral disk is empty.
            # Each exchange shortens the edge; but a bad guess's D may fit no points, so cap them.
            for _ in range(len(D) if crowded else 0):
                cosines = (np.sign(D[p]) * np.sign(D[q]).conj()).real
                if not len(inside := np.flatnonzero(cosines < -OBTUSE)):
                    break
                p, q = (p, int(inside[0])) if inside[0] in best else (int(inside[0]), q)
            del best[q]
            tail.append(p)
            head.append(q)
            row = distance[q]
            for v, (d, _) in best.items():
                if row[v] < d:
                    best[v] = row[v], q
        return Tree(np.array(tail), np.array(head))

    def edges(self, D: Array) -> Array:
        """Return the entry [head, tail] of a matrix for each edge. For D, that is its vector."""
        return D[self.head, self.tail]

    def differences(self, edges: Array) -> Array:
        """Return D from the edges' vectors. Each entry sums only those between its two points."""
        one_way = (self.path * edges) @ self._rest.T
        return one_way - one_way.T

    def periods(self, form: Integrand) -> tuple[Array, Array]:
        """log ∫ form along each edge, on the tail's branch, and its Jacobian in the log edges."""
        edges, n = self.edges(form.D) + 0j, len(self.tail)
        halves = Points(self._ends, np.log(np.concatenate([edges, 0 - edges]) / 2))
        ratio, log_form, G = form.integrate(halves, moments=True)
        total = ratio[:n] + ratio[n:]
        G *= form.beta
        # Stretching an edge moves only the points beyond it. Sum over those, to avoid cancellation.
        whole = (G[:n] + G[n:]).T.copy().view(float)  # so that the products are real
        near, far = ((side.T @ whole).view(complex).T for side in (self._rest, self.path))
        J = np.where(self._beyond, near, -far)
        J.flat[:: n + 1] = (G[n:] * self._rest.T - G[:n] * self.path.T).sum(axis=1) + 2 / edges
        return log_form[:n] + np.log(total), J * edges / total[:, None]


def shape_mismatch(D: Array, goal: Array) -> float:
    """Measure how far the first points of D are from a similar copy of `goal`, in log edges."""
    tree = Tree.spanning(goal)
    ratio = tree.edges(D) / tree.edges(goal)
    logs = log(ratio / ratio[0])
    return float(np.linalg.norm(logs - logs.mean()))
